"""Demands from a file: a table of changes, a square matrix, or SNDlib matrices."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from numpy.random import Generator

from simulator.inputs.errors import BadValue, InputError, listed, quoted, suggestion
from simulator.inputs.fields import File, Positive, Seconds, located
from simulator.inputs.rates import RateUnits
from simulator.inputs.text import TextFile
from simulator.traffic import sndlib, tables
from simulator.traffic.base import Change, Layer, Pair


@dataclass(frozen=True)
class Schedule:
    """Timed updates to a profile; a rate of 0 ends a demand."""

    updates: list[Change]
    scale: float
    date: float | None
    """Of the run's time 0, in seconds since 1970, if the file is dated."""

    def profiles(self, rng: Generator, nodes: Sequence[str]) -> Iterator[Change]:
        profile: dict[Pair, float] = {}
        for time, update in self.updates:
            profile |= {pair: rate * self.scale for pair, rate in update.items()}
            profile = {(a, b): rate for (a, b), rate in profile.items() if rate and a != b}
            yield time, dict(profile)

    def __str__(self) -> str:
        pairs = {pair for _, update in self.updates for pair, rate in update.items() if rate}
        times = [time for time, _ in self.updates] or [0]
        return f"{len(pairs)} pairs, set at times from {times[0]:g} to {times[-1]:g} s"


class FromFile(Layer):
    """Demands that a file lists."""

    model: Literal["file"] = "file"
    file: File
    """A CSV table or matrix, an SNDlib XML matrix, or a folder of those."""
    scale: Positive = 1.0
    """Multiplies the rates."""
    shift: Seconds | None = None
    """Added to the file's times. Those of a dated file count from its earliest."""

    def load(self, nodes: Mapping[str, int], duration: float, units: RateUnits) -> Schedule:
        """With the rates that have a unit converted by `units`."""
        path = located(self.file)
        try:
            if os.path.isdir(path):  # noqa: PTH112 (never raises, unlike Path.is_dir)
                updates, dated = sndlib.read_folder(path, units), True
            else:
                with TextFile(path) as file:
                    if file.head().lstrip().startswith("<"):
                        updates, dated = sndlib.read([path], units), True
                    else:
                        updates, dated = tables.read(file, list(nodes))
        except InputError as error:
            raise BadValue(str(error), "file") from None
        names = {end for _, update in updates for pair in update for end in pair}
        if unknown := sorted(names - nodes.keys()):
            raise BadValue(
                f"{path}: no node has the id {listed(map(quoted, unknown), 30)}; "
                f"{suggestion(unknown[0], nodes)}",
                "file",
            )
        zero = (updates[0][0] if dated else 0) - (self.shift or 0)
        if zero:
            updates = [(round(time - zero, 6), update) for time, update in updates]
        if updates and updates[0][0] >= duration:
            raise BadValue(
                f"the file's demands, from t = {updates[0][0]:.12g} s, and the run, to "
                f"{duration:g} s, do not overlap; "
                f"set shift: {(self.shift or 0) - updates[0][0]:.12g}"
            )
        return Schedule(updates, self.scale, zero if dated else None)
