"""A grid over scenario keys, times replications, with the same seeds at every grid point."""

import logging
import os
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from simulator.results import sweeps
from simulator.results.availability import TARGET_FIGURES
from simulator.results.days import BATTERY_FIGURES
from simulator.results.files import write_record, write_text
from simulator.results.rows import FORMAT, SCENARIO, SWEEP, is_mesh
from simulator.results.summary import FIGURES, binned, unserved_share
from simulator.runner import run
from simulator.scenario.grid import Grid
from simulator.scenario.ground import reseeded
from simulator.scenario.model import Scenario, as_yaml
from simulator.studies.batch import Options, Progress, run_batch

BINS = 60


@dataclass(frozen=True)
class SweepResult:
    """The rows of runs.csv and summary.csv, and a line for each run that failed."""

    runs: list[dict[str, Any]]
    summary: list[dict[str, Any]]
    failures: list[str]


def sweep(
    scenario: Scenario,
    out: str | os.PathLike[str],
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
    progress: Progress | None = None,
) -> SweepResult:
    """Run the scenario's `sweep` into the folder `out`, or resume it there.

    `jobs` is the number of local workers, one per core by default; `scheduler` is the address of
    a Dask scheduler to use instead. `progress` is told (runs finished, runs in all).
    """
    from simulator.results.plots.sweeps import plot_sweep

    folder, grid = Path(out), Grid(scenario)
    points, units = grid.axes()
    record = {
        "format": FORMAT,
        "name": scenario.settings.name,
        "keys": grid.keys,
        "points": points,
        "units": units,
        "rate_unit": grid.rate_unit,
        "seeds": [point.scenario.settings.seed for point in grid.points],
        "replications": grid.replications,
        "fingerprint": grid.fingerprint(),
    }
    targets = [point.scenario.settings.target for point in grid.points]
    if any(targets):
        record["targets"] = [target and target.availability for target in targets]
    work = {
        sweeps.run_key(index, replication): partial(replicate, point.scenario, replication)
        for replication in range(grid.replications)
        for index, point in enumerate(grid.points)
    }
    files = [file for point in grid.points for file in point.scenario.files]
    options = Options(jobs, scheduler, force, progress)
    results = run_batch(
        folder, sweeps.OWN_FILES, record, dict(work), options, files, grid.outdated()
    )
    failures = [
        f"{sweeps.label(grid.keys, point.values)}, replication {replication}: {outcome}"
        for index, point in enumerate(grid.points)
        for replication in range(grid.replications)
        if isinstance(outcome := results[sweeps.run_key(index, replication)], BaseException)
    ]
    warn_once(list(results.values()))
    write_text(folder / SCENARIO, as_yaml(grid.settings))
    saved = sweeps.SweepFolder(folder)
    saved.write_tables()
    write_record(folder / SWEEP, record | {"status": "complete", "failures": failures})
    plot_sweep(saved, "png")
    return SweepResult(saved.runs, saved.summary, failures)


def replicate(scenario: Scenario, replication: int) -> dict[str, Any]:
    """One run's figures, and its mean congestion and unserved share over time."""
    settings = scenario.settings
    result = run(reseeded(scenario, settings.seed + replication))
    trace, edges = result.trace, np.linspace(0, result.trace.time_s[-1], BINS + 1)
    names = *FIGURES, *TARGET_FIGURES, *BATTERY_FIGURES
    return {
        "figures": {name: result.summary[name] for name in names if name in result.summary},
        "warnings": result.summary["warnings"],
        "mesh": is_mesh(result.summary),
        "duration_s": settings.duration,
        "congestion": binned(trace, trace.congestion, edges).tolist(),
        "unserved": binned(trace, unserved_share(trace), edges).tolist(),
    }


def warn_once(outcomes: list[Any]) -> None:
    warned: dict[str, list[str]] = {}
    for outcome in outcomes:
        for topic, message in outcome["warnings"].items() if isinstance(outcome, dict) else ():
            warned.setdefault(topic, []).append(message)
    for messages in warned.values():
        logging.getLogger("relaysim").warning(
            f"in {len(messages)} of {len(outcomes)} runs, for example: {messages[0]}"
        )
