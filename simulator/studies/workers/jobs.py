"""Doing a job, telling how it failed, and keeping an executor busy."""

import logging
import threading
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from itertools import dropwhile, islice
from traceback import format_exception_only, format_list, walk_tb
from types import FrameType
from typing import Any, Self

from simulator.inputs.errors import InputError

Job = Callable[[], Any]
"""It carries all its data: workers may share no files with this process."""
Outcomes = Generator[tuple[str, Any], None, None]

_MACHINERY = {"simulator", "placement", "simpy"}


@dataclass(frozen=True)
class Failure:
    """An exception as plain data. Source lines are looked up at home, where the files are."""

    message: str
    frames: list[tuple[str, int, str, None]]
    cause: "Failure | None" = None

    @classmethod
    def of(cls, error: BaseException, effects: tuple[BaseException, ...] = ()) -> Self:
        """The traceback starts at the user's first frame, if there is one."""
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
    """Warnings are left to the caller, who has them in the results and can say each once."""
    logger, thread = logging.getLogger("relaysim"), threading.get_ident()

    def from_elsewhere(record: logging.LogRecord) -> bool:
        return record.thread != thread

    logger.addFilter(from_elsewhere)
    try:
        return job()
    except (Exception, SystemExit) as error:
        return Failure.of(error)
    finally:
        logger.removeFilter(from_elsewhere)


def drain(
    submit: Callable[[Job], Future[Any]], jobs: Iterator[tuple[str, Job]], slots: Callable[[], int]
) -> Outcomes:
    """Only a few jobs are handed over at a time, since later ones may yet be spared."""
    running: dict[Future[Any], str] = {}
    while True:
        for key, job in islice(jobs, max(0, slots() - len(running))):
            running[submit(job)] = key
        if not running:
            return
        for future in wait(running, 1, FIRST_COMPLETED).done:
            yield running.pop(future), future.exception() or future.result()
