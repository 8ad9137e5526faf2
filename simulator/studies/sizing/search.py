"""A sweep over the number of relays that goes upward, and stops at the first that will do."""

import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from simulator.inputs import limits
from simulator.inputs.errors import InputError
from simulator.results import sweeps
from simulator.results.availability import reaches
from simulator.results.files import write_record, write_text
from simulator.results.rows import FORMAT, SCENARIO, SWEEP
from simulator.scenario.model import Scenario, as_yaml
from simulator.scenario.schema import Target
from simulator.studies.batch import Options, Progress, run_batch
from simulator.studies.sizing import fleets
from simulator.studies.sizing.obstacles import diagnose
from simulator.studies.sizing.trials import Trial, answer, best_of, unproven
from simulator.studies.sweep import replicate, warn_once
from simulator.studies.workers import Job


@dataclass(frozen=True)
class SizeResult:
    """What size.json holds."""

    relays: int | None
    """None if no count that was tried will do."""
    tried: list[dict[str, Any]]
    answer: str
    obstacles: list[dict[str, Any]]
    target: dict[str, float]
    replications: int


def size(
    scenario: Scenario,
    out: str | os.PathLike[str],
    *,
    most: int = 20,
    jobs: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
    progress: Progress | None = None,
) -> SizeResult:
    """Find the least `relays.count`, up to `most`, that meets the scenario's `target`.

    The other arguments are those of `sweep`, and the folder `out` resumes as a sweep's does.
    """
    from simulator.results.plots.size import plot_size

    folder, target = Path(out), _checked_target(scenario, most)
    study = _Study(scenario, folder, most, Options(jobs, scheduler, force, progress))
    trials = study.search(target.availability)
    best = best_of(trials, target.availability)
    is_met = best.meets(target.availability)
    if is_met:
        obstacles = []
    elif reaches(best.mean, target.availability):
        obstacles = [unproven(best)]
    else:
        obstacles = study.diagnose(trials[-1])
    result = SizeResult(
        relays=best.relays if is_met else None,
        tried=[trial.row() for trial in trials],
        answer=answer(best, most, target),
        obstacles=obstacles,
        target=target.model_dump(),
        replications=study.replications,
    )
    saved = study.close(trials, best)
    write_record(folder / sweeps.SIZE, {"format": FORMAT} | asdict(result))
    plot_size(saved, result.relays, result.answer, folder / sweeps.SIZE_PLOT)
    return result


def _upward(results: Mapping[str, Any], most: int, runs: int, target: float) -> list[Trial] | None:
    """Each count from 0 to the first that will do, or None while a run of those is missing.

    More relays are not always better, so no count is skipped.
    """
    trials = []
    for count in range(most + 1):
        outcomes = [results.get(sweeps.run_key(count, each)) for each in range(runs)]
        if None in outcomes:
            return None
        trials.append(Trial(count, [_sound(run, count)["figures"] for run in outcomes]))
        if trials[-1].meets(target):
            break
    return trials


def _sound(outcome: Any, count: int) -> Any:
    """A count with a failed run can be neither chosen nor passed over."""
    if isinstance(outcome, BaseException):
        raise ChildProcessError(
            f"a run with relays.count = {count} failed: {outcome}; the same command resumes"
        )
    return outcome


def _checked_target(scenario: Scenario, most: int) -> Target:
    settings, located = scenario.settings, scenario.document.located
    if settings.target is None:
        message = "is required to find the number of relays, as in target: {availability: 99.9%}"
        raise InputError(located(("target",), message))
    if not scenario.layers:
        message = "is required to find the number of relays: with no demand, nothing is unserved"
        raise InputError(located(("traffic",), message))
    if settings.controller.algorithm == "none" and not scenario.code.algorithm:
        message = "none places no relays, so their number changes nothing; choose another"
        raise InputError(located(("controller", "algorithm"), message))
    if not 0 <= most <= limits.RELAYS.most:
        raise InputError(f"most: must be from 0 to {limits.RELAYS.most:,} relays, got {most}")
    return settings.target


class _Study:
    """The runs, in a sweep folder whose grid point k has k relays."""

    def __init__(self, scenario: Scenario, folder: Path, most: int, options: Options) -> None:
        self._scenario, self._folder, self._most, self._options = scenario, folder, most, options
        self.replications = fleets.replications(scenario)
        if (runs := (most + 1) * self.replications) > limits.RUNS.most:
            raise InputError(
                f"{runs:,} is past the limit of {limits.RUNS.most:,} {limits.RUNS.unit}; "
                "lower --most or sweep.replications"
            )
        self._fingerprint = fleets.fingerprint(scenario)

    def search(self, target: float) -> list[Trial]:
        work: dict[str, Job] = {}
        for count in range(self._most + 1):
            fleet = fleets.with_relays(self._scenario, count)
            for replication in range(self.replications):
                work[sweeps.run_key(count, replication)] = partial(replicate, fleet, replication)
        upward = partial(_upward, most=self._most, runs=self.replications, target=target)
        results = run_batch(
            self._folder,
            sweeps.OWN_FILES,
            self._record(self._most + 1),
            work,
            self._options,
            self._scenario.files,
            enough=lambda results: upward(results) is not None,
        )
        trials = upward(results)
        assert trials
        return trials

    def diagnose(self, trial: Trial) -> list[dict[str, Any]]:
        """Of its worst replication. This is one more job, so it is saved as the runs are."""
        key = f"obstacles-{sweeps.run_key(trial.relays, trial.worst)}"
        fleet = fleets.with_relays(self._scenario, trial.relays)
        work: dict[str, Job] = {key: partial(diagnose, fleet, trial.worst)}
        options = replace(self._options, force=False, progress=None)
        record = self._record(self._most + 1)
        results = run_batch(self._folder, sweeps.OWN_FILES, record, work, options)
        return list(_sound(results[key], trial.relays))

    def close(self, trials: list[Trial], best: Trial) -> sweeps.SweepFolder:
        """Write the tables of the counts that were tried, and the scenario with the best."""
        settings = fleets.with_relays(self._scenario, best.relays).settings
        write_text(self._folder / SCENARIO, as_yaml(settings))
        record = self._record(len(trials)) | {"status": "complete", "failures": []}
        write_record(self._folder / SWEEP, record)
        saved = sweeps.SweepFolder(self._folder)
        saved.write_tables()
        warn_once(list(saved.finished[best.relays].values()))
        return saved

    def _record(self, counts: int) -> dict[str, Any]:
        settings = self._scenario.settings
        assert settings.target
        return {
            "format": FORMAT,
            "name": settings.name,
            "keys": ["relays.count"],
            "points": [[count] for count in range(counts)],
            "rate_unit": self._scenario.rates.capacity,
            "seeds": [settings.seed] * counts,
            "replications": self.replications,
            "fingerprint": self._fingerprint,
            "targets": [settings.target.availability] * counts,
        }
