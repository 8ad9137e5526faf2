"""Demands from a file: a table of changes, a square matrix, or SNDlib matrices."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from numpy.random import Generator

from simulator.inputs.errors import BadValue, InputError, listed, quoted, suggestion
from simulator.inputs.fields import File, Positive, located
from simulator.inputs.text import TextFile
from simulator.traffic import sndlib, tables
from simulator.traffic.base import Change, Layer, Pair


@dataclass(frozen=True)
class Schedule:
    """Timed updates to a profile; a rate of 0 ends a demand."""

    updates: list[Change]
    scale: float

    def profiles(self, rng: Generator, nodes: Sequence[str]) -> Iterator[Change]:
        profile: dict[Pair, float] = {}
        for time, update in self.updates:
            profile |= {pair: rate * self.scale for pair, rate in update.items()}
            profile = {(a, b): rate for (a, b), rate in profile.items() if rate and a != b}
            yield time, dict(profile)


class FromFile(Layer):
    """Demands that a file lists."""

    model: Literal["file"] = "file"
    file: File
    """A CSV table or matrix, an SNDlib XML matrix, or a folder of those."""
    scale: Positive = 1.0
    """Multiplies the rates."""

    def load(self, nodes: Mapping[str, int]) -> Schedule:
        path = located(self.file)
        try:
            if os.path.isdir(path):  # noqa: PTH112 (never raises, unlike Path.is_dir)
                updates = sndlib.read_folder(path)
            else:
                with TextFile(path) as file:
                    is_xml = file.head().lstrip().startswith("<")
                    updates = sndlib.read([path]) if is_xml else tables.read(file, list(nodes))
        except InputError as error:
            raise BadValue(str(error), "file") from None
        names = {end for _, update in updates for pair in update for end in pair}
        if unknown := sorted(names - nodes.keys()):
            raise BadValue(
                f"{path}: no node has the id {listed(map(quoted, unknown), 30)}; "
                f"{suggestion(unknown[0], nodes)}",
                "file",
            )
        return Schedule(updates, self.scale)
