"""Chooses where jobs run: in this process, in local workers or on a cluster."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from typing import Any

from simulator.inputs.errors import InputError
from simulator.studies.workers import local
from simulator.studies.workers.cargo import pack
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
    elif (count := local.count(workers, len(jobs))) <= 1:
        yield _reported((key, attempt(job)) for key, job in jobs.items())
    else:
        with closing(local.in_pool(jobs, pack(jobs.values()), count)) as arriving:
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
