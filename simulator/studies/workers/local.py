"""Workers on this machine. Each batch has its own, so none outlives an edit to the user's code."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import Any

from simulator.studies.workers.cargo import Cargo, Packer
from simulator.studies.workers.jobs import Job, Outcomes, drain

MOST_ON_WINDOWS = 60
"""Windows waits on 63 handles at most, and loky keeps some for itself."""

_cargo: Cargo
"""In a worker."""


def count(asked: int | None, jobs: int) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    workers = min(asked or cores or 1, jobs)
    return min(workers, MOST_ON_WINDOWS) if sys.platform == "win32" else workers


def in_pool(jobs: Mapping[str, Job], packer: Packer, workers: int) -> Outcomes:
    """A worker that dies takes its pool along. The jobs caught in that get a pool each."""
    queue = iter(jobs.items())
    left = len(jobs)
    while left:
        suspects: list[str] = []
        with _pool(workers, packer) as submit:
            for key, outcome in drain(submit, queue, lambda: 0 if suspects else workers + 1):  # noqa: B023
                left -= 1
                if isinstance(outcome, BrokenProcessPool):
                    suspects.append(key)
                else:
                    yield key, outcome
        for key in suspects:
            with _pool(1, packer) as submit:
                [(_, outcome)] = drain(submit, iter([(key, jobs[key])]), lambda: 1)
            if isinstance(outcome, BrokenProcessPool):
                outcome = RuntimeError(
                    "its worker crashed or was killed, perhaps for lack of memory"
                )
            yield key, outcome


@contextmanager
def _pool(workers: int, packer: Packer) -> Iterator[Callable[[Job], Future[Any]]]:
    """Workers ignore Ctrl-C, and end as soon as this process closes the lifeline or dies."""
    from loky import ProcessPoolExecutor
    from loky.backend import get_context

    def submit(job: Job) -> Future[Any]:
        future: Future[Any] = Future()
        try:
            future = pool.submit(_run, packer.ticket(job))
        except BrokenProcessPool as error:
            future.set_exception(error)
        return future

    context = get_context("loky")
    lifeline, held = context.Pipe(duplex=False)
    start = {"initializer": _start, "initargs": (lifeline, packer.cargo)}
    with lifeline, ProcessPoolExecutor(workers, context=context, **start) as pool, held:
        yield submit


def _start(lifeline: Any, cargo: Cargo) -> None:
    def end_with_parent() -> None:
        try:
            lifeline.poll(None)
        finally:  # on Windows, a closed pipe raises
            os._exit(0)

    global _cargo
    _cargo = cargo
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()


def _run(ticket: bytes) -> Any:
    return _cargo.run(ticket)
