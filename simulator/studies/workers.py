"""Runs jobs on this machine's cores or on a Dask cluster, and yields each outcome as it comes."""

import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from itertools import islice
from typing import Any, TypeVar

from simulator.inputs.errors import InputError

K = TypeVar("K")
Job = Callable[[], Any]
"""Picklable, and carrying all its data: workers may share no files with this process."""

CONNECT_SECONDS, WORKER_SECONDS = 5, 30


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def outcomes(
    jobs: dict[K, Job], workers: int | None, scheduler: str | None
) -> Iterator[Iterator[tuple[K, Any]]]:
    """Each job's key with its result, or with the exception that ended it.

    A cluster is reached on entry. On exit, work that is still going is stopped.
    """
    if workers is not None and workers < 1:
        raise InputError(f"jobs: must be at least 1, got {workers}")
    workers = min(workers or cores(), len(jobs))
    if scheduler and jobs:
        with _cluster(scheduler) as (executor, threads):
            yield _drain(executor, iter(jobs.items()), threads)
    else:
        results = _local(jobs, workers)
        try:
            yield results
        finally:
            results.close()


def _drain(
    executor: Executor, jobs: Iterator[tuple[K, Job]], slots: Callable[[], int]
) -> Iterator[tuple[K, Any]]:
    """Only a few jobs are handed over at a time, since each may carry a large trace."""
    running: dict[Future[Any], K] = {}
    while True:
        for key, job in islice(jobs, max(0, slots() - len(running))):
            try:
                running[executor.submit(_attempt, job)] = key
            except BrokenProcessPool as error:
                yield key, error
        if not running:
            return
        for future in wait(running, 1, FIRST_COMPLETED).done:
            yield running.pop(future), future.exception() or future.result()


def _attempt(job: Job) -> Any:
    """Warnings are left to the caller, who has them in the results and can say each once."""
    logger = logging.getLogger("relaysim")
    logger.disabled = True
    try:
        return job()
    except Exception as error:
        return RuntimeError(str(error) if isinstance(error, InputError) else repr(error))
    finally:
        logger.disabled = False


def _local(jobs: dict[K, Job], workers: int) -> Generator[tuple[K, Any], None, None]:
    """A worker that dies takes its pool along. The jobs caught in that get a pool each."""
    if workers <= 1:
        yield from ((key, _attempt(job)) for key, job in jobs.items())
        return
    queue = iter(jobs.items())
    left = len(jobs)
    while left:
        suspects: list[K] = []
        with _pool(workers) as pool:
            for key, outcome in _drain(pool, queue, lambda: 0 if suspects else workers + 1):  # noqa: B023
                left -= 1
                if isinstance(outcome, BrokenProcessPool):
                    suspects.append(key)
                else:
                    yield key, outcome
        for key in suspects:
            with _pool(1) as pool:
                yield from _drain(pool, iter([(key, jobs[key])]), lambda: 1)


@contextmanager
def _pool(workers: int) -> Iterator[Executor]:
    """Workers ignore Ctrl-C, and end as soon as this process closes the lifeline or dies."""
    context = multiprocessing.get_context("spawn")
    lifeline, held = context.Pipe(duplex=False)
    with ProcessPoolExecutor(workers, context, _watch, (lifeline,)) as pool, held:
        yield pool


def _watch(lifeline: Any) -> None:
    def end_with_parent() -> None:
        lifeline.poll(None)
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[tuple[Executor, Callable[[], int]]]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'a scheduler needs Dask: pip install ".[cluster]" in the checkout'
        ) from None
    connect: Any = Client
    try:
        client = connect(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{address}: no Dask scheduler answers there ({error})") from None

    def slots() -> int:
        if client.status != "running":
            raise ConnectionError(f"{address}: lost the scheduler; the same command resumes")
        return max(2 * sum(client.nthreads().values()), 1)

    with client:
        try:
            client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except TimeoutError:
            raise InputError(f"{address}: the scheduler has no workers") from None
        yield client.get_executor(pure=False), slots
