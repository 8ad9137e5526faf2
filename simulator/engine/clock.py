"""SimPy's clock, counted in whole nanoseconds, with a stated order inside each instant."""

from collections.abc import Callable, Generator
from enum import IntEnum
from typing import Self

import simpy
from simpy.events import EventPriority

from simulator.inputs.instants import PER_SECOND, nanoseconds

Process = Generator[simpy.Event, object, None]


class Phase(IntEnum):
    """The order within one instant. SimPy's own events, at 0 and 1, come before all of these."""

    MOVEMENT = 2
    CONDITIONS = 3
    ROTA = 4
    CONTROLLER = 5
    LINKS = 6
    RECORD = 7


class Clock(simpy.Environment):
    """SimPy's environment with a fixed end. `now` is in nanoseconds, and all else in seconds."""

    def __init__(self, duration: float) -> None:
        super().__init__(0)
        self.end, self.time = nanoseconds(duration), 0.0

    def step(self) -> None:
        """Take the next event. `time` is kept beside `now`, since it is read very often."""
        if self._queue:
            self.time = self._queue[0][0] / PER_SECOND
        super().step()

    def at(self, time: float, phase: Phase) -> simpy.Event:
        """An event at this time, or now if that is past. From the run's end on, none happens."""
        due = nanoseconds(min(time, self.end))
        return _Due(self).after(max(0, due - self.now), phase) if due < self.end else self.event()

    def call_at(self, time: float, phase: Phase, call: Callable[[], None]) -> None:
        """Call a function at this time, which is lighter than a process that waits for it."""
        self.at(time, phase).callbacks.append(lambda _: call())

    def run_to(
        self, time: float, phase: Phase, progress: Callable[[float], object] | None = None
    ) -> bool:
        """Run up to this phase of an instant, and say whether that comes before the end."""
        stop = self.at(time, phase)
        try:
            while not stop.processed and (due := self.peek()) < self.end:
                if progress and due > self.now:
                    progress(self.time)
                self.step()
        except BaseException as error:
            original = _original(error)
            raise original from original.__cause__
        return stop.processed


def _original(error: BaseException) -> BaseException:
    """The error that a process raised. SimPy raises a copy, which lacks its traceback."""
    cause = error.__cause__
    is_copy = cause and type(cause) is type(error) and cause.args == error.args
    return _original(cause) if cause and is_copy else error


class _Due(simpy.Event):
    """An event that cannot fail, and that is scheduled with a phase as its priority."""

    def __init__(self, clock: Clock) -> None:
        super().__init__(clock)
        self._ok, self._value = True, None

    def after(self, delay: float, phase: Phase) -> Self:
        self.env.schedule(self, EventPriority(phase), delay)
        return self


class Alarm:
    """Wakes one process, once, in a later phase of the instant in which it is rung."""

    def __init__(self, clock: Clock, phase: Phase) -> None:
        self._clock, self._phase = clock, phase
        self._bell, self._is_rung = _Due(clock), False

    def ring(self) -> None:
        if not self._is_rung:
            self._is_rung = True
            self._bell.after(0, self._phase)

    def wait(self) -> Process:
        yield self._bell
        self._bell, self._is_rung = _Due(self._clock), False
