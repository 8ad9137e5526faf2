"""Chooses where jobs run: in this process, in local workers or on a cluster."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from functools import partial
from typing import Any

from simulator.inputs.errors import InputError
from simulator.scenario.model import Scenario
from simulator.studies.workers import local
from simulator.studies.workers.cargo import CannotTravel, pack
from simulator.studies.workers.jobs import Failure, Job, Outcomes, attempt


@contextmanager
def outcomes(
    jobs: Mapping[str, Job], workers: int | None, scheduler: str | None
) -> Iterator[Outcomes]:
    """Each job's key with its result, or with the exception that ended it.

    A cluster is reached on entry. On exit, work that is still going is stopped. Until a job
    starts, the caller may replace it with one that needs no other data.
    """
    if workers is not None and workers < 1:
        raise InputError(f"jobs: must be at least 1, got {workers}")
    if scheduler and jobs:
        with _on_cluster(jobs, scheduler) as arriving:
            yield _reported(arriving)
    else:
        with closing(_on_this_machine(jobs, local.count(workers, len(jobs)))) as arriving:
            yield _reported(arriving)


@contextmanager
def _on_cluster(jobs: Mapping[str, Job], address: str) -> Iterator[Outcomes]:
    try:
        from simulator.studies.workers.cluster import on_cluster
    except ImportError:
        message = 'a scheduler needs Dask: pip install ".[cluster]" in the checkout'
        raise InputError(message) from None
    with on_cluster(jobs, pack(jobs.values()), address) as arriving:
        yield arriving


def _on_this_machine(jobs: Mapping[str, Job], workers: int) -> Outcomes:
    if workers <= 1 and all(map(_is_built_in, jobs.values())):
        return _without_copies(jobs)
    try:
        packer = pack(jobs.values())
    except CannotTravel as error:
        if workers > 1:
            raise
        logging.getLogger("relaysim").warning(
            f"your code cannot be copied ({error.reason}), "
            "so any state that it keeps passes from one run to the next"
        )
        return _without_copies(jobs)
    if workers > 1:
        return local.in_pool(jobs, packer, workers)
    return ((key, packer.cargo.run(packer.ticket(job))) for key, job in jobs.items())


def _without_copies(jobs: Mapping[str, Job]) -> Outcomes:
    return ((key, attempt(job)) for key, job in jobs.items())


def _is_built_in(job: Job) -> bool:
    """Whether it runs a scenario with none of the user's code, and so keeps no state."""
    scenario = job.args[0] if isinstance(job, partial) and job.args else None
    return isinstance(scenario, Scenario) and not scenario.code.parts()


def _reported(arriving: Outcomes) -> Outcomes:
    """The first failure is told at once, since the rest may take hours."""
    told = False
    outcome: Any
    for key, outcome in arriving:
        if isinstance(outcome, Failure):
            outcome = RuntimeError(outcome.text())
        if isinstance(outcome, BaseException) and not told:
            logging.getLogger("relaysim").warning(f"a run failed ({key}): {outcome}")
            told = True
        yield key, outcome
