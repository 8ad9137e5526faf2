"""Doing a job, telling how it failed, and keeping an executor busy."""

import logging
import threading
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import AbstractContextManager
from dataclasses import dataclass
from itertools import dropwhile, islice
from traceback import format_exception_only, format_list, walk_tb
from types import FrameType
from typing import Any, Self

from simulator.inputs.errors import InputError

Job = Callable[[], Any]
"""A piece of work that carries all its data, since workers may share no files with this process."""
Outcomes = Generator[tuple[str, Any], None, None]
Submit = Callable[[Job], Future[Any]]

_MACHINERY = {"simulator", "placement", "simpy"}


@dataclass(frozen=True)
class JobFailure:
    """An exception as plain data. Source lines are looked up at home, where the files are."""

    message: str
    frames: list[tuple[str, int, str, None]]
    cause: "JobFailure | None" = None

    @classmethod
    def of(cls, error: BaseException, effects: tuple[BaseException, ...] = ()) -> Self:
        """The failure for an exception, traced from the user's first frame if there is one."""
        stack = list(walk_tb(error.__traceback__))
        own = list(dropwhile(lambda entry: _is_machinery(entry[0]), stack))
        if isinstance(error, InputError) and not own:
            return cls("\n".join([str(error), *getattr(error, "__notes__", ())]), [])
        frames = [(f.f_code.co_filename, line, f.f_code.co_name, None) for f, line in own or stack]
        cause = error.__cause__ or (None if error.__suppress_context__ else error.__context__)
        effects = *effects, error
        return cls(
            "".join(format_exception_only(error)).rstrip(),
            frames,
            cls.of(cause, effects) if cause and cause not in effects else None,
        )

    def text(self) -> str:
        text = self.message
        if self.frames:
            text += "\nTraceback (most recent call last):\n" + "".join(format_list(self.frames))
        return text.rstrip() + (f"\nIt followed from {self.cause.text()}" if self.cause else "")


def _is_machinery(frame: FrameType) -> bool:
    return str(frame.f_globals.get("__name__")).partition(".")[0] in _MACHINERY


def attempt(job: Job) -> Any:
    """A job's result, or its `JobFailure`.

    The job's warnings are not logged: the caller has them in the results, and can say each once.
    """
    logger, thread = logging.getLogger("relaysim"), threading.get_ident()

    def from_elsewhere(record: logging.LogRecord) -> bool:
        return record.thread != thread

    logger.addFilter(from_elsewhere)
    try:
        return job()
    except (Exception, SystemExit) as error:
        return JobFailure.of(error)
    finally:
        logger.removeFilter(from_elsewhere)


def surviving_crashes(
    jobs: Mapping[str, Job],
    pool: Callable[[int], AbstractContextManager[Submit]],
    slots: Callable[[], int],
    crash: type[Exception],
) -> Outcomes:
    """Each job's outcome, where only a job that also crashes alone counts as failed.

    A worker that dies takes sound jobs along, which all end in `crash`. `pool` opens
    workers for so many jobs, and `slots` says how many jobs they may hold at the moment.
    """
    queue = iter(jobs.items())
    left = len(jobs)
    suspects: list[str] = []

    def slots_until_a_crash() -> int:
        free = slots()  # asked even so, since it is also how a cluster is watched
        return 0 if suspects else free

    while left:
        suspects.clear()
        with pool(left) as submit:
            for key, outcome in _drain(submit, queue, slots_until_a_crash):
                left -= 1
                if isinstance(outcome, crash):
                    suspects.append(key)
                else:
                    yield key, outcome
        for key in suspects:
            with pool(1) as submit:
                [(_, outcome)] = _drain(submit, iter([(key, jobs[key])]), slots)
            if isinstance(outcome, crash):
                outcome = RuntimeError(
                    "its worker crashed or was killed, perhaps for lack of memory"
                )
            yield key, outcome


def _drain(submit: Submit, jobs: Iterator[tuple[str, Job]], slots: Callable[[], int]) -> Outcomes:
    """Each job's outcome. Jobs are handed over few at a time, as later ones may yet be spared."""
    running: dict[Future[Any], str] = {}
    while True:
        for key, job in islice(jobs, max(0, slots() - len(running))):
            running[submit(job)] = key
        if not running:
            return
        for future in wait(running, 1, FIRST_COMPLETED).done:
            yield running.pop(future), future.exception() or future.result()
