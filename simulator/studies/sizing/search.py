"""A sweep over the number of relays that goes upward, and stops at the first that will do."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

from simulator.inputs import limits
from simulator.inputs.errors import InputError
from simulator.provenance import Provenance
from simulator.results import sweeps
from simulator.results.availability import reaches
from simulator.results.files import read_record, write_record, write_text
from simulator.results.rows import FORMAT, SCENARIO, SWEEP
from simulator.scenario.model import Scenario, as_yaml
from simulator.scenario.schema import Target
from simulator.scenario.sources import renamed
from simulator.studies.batch import Options, Progress, run_batch
from simulator.studies.replication import replicate
from simulator.studies.sizing import airframes, fleets
from simulator.studies.sizing.obstacles import diagnose
from simulator.studies.sizing.result import SizeResult
from simulator.studies.sizing.trials import Trial, answer, best_by_count, best_of, unproven
from simulator.studies.sweep import warn_once
from simulator.studies.workers import Job


def size(
    scenario: Scenario,
    out: str | os.PathLike[str],
    *,
    most: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
    keep_inputs: bool = False,
    progress: Progress | None = None,
) -> SizeResult:
    """Find the least `relays.count`, up to `most`, that meets the scenario's `target`.

    With batteries, `relays.posts` is chosen too unless it is given. `most` is 20 by default, and
    with batteries 40, or more if the given posts call for it.
    The other arguments are those of `sweep`, and the folder `out` resumes as a sweep's does.
    """
    from simulator.results.plots.size import plot_size

    most = airframes.default_most(scenario) if most is None else most
    folder, target = Path(out), _checked_target(scenario, most)
    provenance = Provenance(folder / SWEEP, [scenario.settings], keep_inputs, force)
    options = Options(jobs, scheduler, force, progress)
    study = _Study(scenario, folder, most, target.availability, options, provenance)
    trials = study.search()
    best = best_of(trials, target.availability)
    is_met = best.meets(target.availability)
    if is_met:
        obstacles = []
    elif reaches(best.mean, target.availability):
        obstacles = [unproven(best)]
    else:
        # Of posts that do equally badly, the most leave the least to blame on their number.
        largest = [trial for trial in reversed(trials) if trial.relays == most]
        obstacles = study.diagnose(best_of(largest, target.availability))
    doubt = airframes.doubt(scenario, best) if is_met else None
    result = SizeResult(
        relays=best.relays if is_met else None,
        tried=[trial.row() for trial in best_by_count(trials, target.availability)],
        answer=answer(best, most, target) + (f" {doubt}" if doubt else ""),
        obstacles=obstacles,
        target=target.model_dump(),
        replications=study.replications,
        posts=best.posts if is_met else None,
    )
    saved = study.close(trials, best)
    write_record(folder / sweeps.SIZE, {"format": FORMAT} | asdict(result))
    plot_size(saved, result.tried, result.relays, result.answer, folder / sweeps.SIZE_PLOT)
    return result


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
    """The runs, in a sweep folder with a grid point for each fleet."""

    def __init__(
        self,
        scenario: Scenario,
        folder: Path,
        most: int,
        target: float,
        options: Options,
        provenance: Provenance,
    ) -> None:
        self._provenance = provenance
        self._scenario, self._folder, self._options = scenario, folder, options
        self._fleets, self._target = fleets.up_to(scenario, most), target
        self.replications = fleets.replications(scenario)
        if (runs := len(self._fleets) * self.replications) > limits.RUNS.most:
            raise InputError(
                f"{runs:,} is past the limit of {limits.RUNS.most:,} {limits.RUNS.unit}; "
                "lower --most or sweep.replications"
            )
        self._facts = fleets.identity(scenario) | provenance.record()
        self._runs = {
            sweeps.run_key(point, replication): (fleet, replication)
            for point, fleet in enumerate(self._fleets)
            for replication in range(self.replications)
        }
        self._trials: list[Trial] = []

    def search(self) -> list[Trial]:
        """Each fleet from the first, until the answer is certain."""
        scenarios = {fleet: fleets.with_fleet(self._scenario, fleet) for fleet in self._fleets}
        work: dict[str, Job] = {
            key: partial(replicate, scenarios[fleet], replication)
            for key, (fleet, replication) in self._runs.items()
        }
        run_batch(
            self._folder,
            sweeps.OWN_FILES,
            self._record(len(self._fleets)),
            work,
            self._options,
            self._provenance.files,
            enough=self._advance,
            twins=self._twins,
            prepare=self._provenance.keep,
        )
        if earlier := read_record(self._folder / SWEEP).get("earlier_versions"):
            self._facts["earlier_versions"] = earlier
        return self._trials

    def _advance(self, results: Mapping[str, Any]) -> bool:
        """Take in the next fleets whose runs are all there, and say whether that settles it.

        Neither more relays nor more posts are always better, so no fleet is skipped.
        """
        while not self._is_settled():
            point = len(self._trials)
            keys = [sweeps.run_key(point, each) for each in range(self.replications)]
            if not all(key in results for key in keys):
                return False
            fleet = self._fleets[point]
            figures = [_sound(results[key], fleet.relays)["figures"] for key in keys]
            self._trials.append(Trial(fleet, figures))
        return True

    def _is_settled(self) -> bool:
        """Once a count will do, its other posts are still tried, unless none could do better."""
        if len(self._trials) == len(self._fleets):
            return True
        upcoming = self._fleets[len(self._trials)]
        return any(
            trial.meets(self._target) and (trial.relays < upcoming.relays or trial.meets(1))
            for trial in self._trials
        )

    def _twins(self, key: str, result: Any) -> Iterator[str]:
        fleet, replication = self._runs[key]
        if airframes.more_would_idle(self._scenario, fleet.relays, result["figures"]):
            for point, other in enumerate(self._fleets):
                if other.posts == fleet.posts and other.relays > fleet.relays:
                    yield sweeps.run_key(point, replication)

    def diagnose(self, trial: Trial) -> list[dict[str, Any]]:
        """Of its worst replication. This is one more job, so it is saved as the runs are."""
        key = f"obstacles-{sweeps.run_key(self._fleets.index(trial.fleet), trial.worst)}"
        work: dict[str, Job] = {key: partial(diagnose, self._scenario, trial.fleet, trial.worst)}
        options = replace(self._options, force=False, progress=None)
        record = self._record(len(self._fleets))
        results = run_batch(self._folder, sweeps.OWN_FILES, record, work, options)
        return list(_sound(results[key], trial.relays))

    def close(self, trials: list[Trial], best: Trial) -> sweeps.SweepFolder:
        """Write the tables of the fleets that were tried, and the scenario with the best."""
        settings = fleets.with_fleet(self._scenario, best.fleet).settings
        write_text(self._folder / SCENARIO, as_yaml(renamed(settings, self._provenance.names)))
        record = self._record(len(trials)) | {"status": "complete", "failures": []}
        write_record(self._folder / SWEEP, record)
        saved = sweeps.SweepFolder(self._folder)
        saved.write_tables()
        warn_once(list(saved.finished[self._fleets.index(best.fleet)].values()))
        return saved

    def _record(self, points: int) -> dict[str, Any]:
        settings, keys = self._scenario.settings, fleets.varied_keys(self._scenario)
        return {
            "format": FORMAT,
            "name": settings.name,
            "keys": keys,
            "points": [list(fleet[: len(keys)]) for fleet in self._fleets[:points]],
            "rate_unit": self._scenario.rates.capacity,
            "seeds": [settings.seed] * points,
            "replications": self.replications,
            "targets": [self._target] * points,
        } | self._facts
