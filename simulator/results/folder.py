"""Reads a run folder, also one whose run was killed or is still going."""

import csv
import json
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar, get_type_hints

import numpy as np
from numpy.typing import NDArray

from simulator.inputs.errors import InputError
from simulator.inputs.table import unprotected
from simulator.results import rows
from simulator.results.backdrop import Backdrop
from simulator.results.files import read_record
from simulator.results.geography import stated_origin

R = TypeVar("R", bound=rows.Row)
Trace = np.recarray[Any, Any]
Floats = NDArray[np.float64]


class RunFolder:
    def __init__(self, path: Path) -> None:
        if (path / rows.SWEEP).is_file() and not (path / rows.SUMMARY).is_file():
            raise InputError(f"{path}: holds a sweep, but this needs the folder of a single run")
        self.path = path
        self.record = read_record(path / rows.SUMMARY)
        """summary.json as it stands; a run that was killed has no figures in it."""
        self.is_mesh = rows.is_mesh(self.record)
        self.has_batteries = "batteries" in self.record

    @cached_property
    def origin(self) -> tuple[float, float] | None:
        """The (latitude, longitude) at x = 0, y = 0, if the run is geographic."""
        if place := self.record.get("origin"):
            return place["latitude"], place["longitude"]
        return stated_origin(self.path / rows.SCENARIO)

    def link_changes(self) -> Iterator[rows.LinkCapacityChange]:
        """Each with its capacity, whether or not links.csv has that column."""
        if self.record.get("own_capacities"):
            return self.rows(rows.LinkCapacityChange)
        usual = self.record["capacity"]
        return (rows.LinkCapacityChange(*row, usual) for row in self.rows(rows.LinkChange))

    def handovers(self) -> Iterator[rows.Handover]:
        return self.rows(rows.Handover) if self.has_batteries else iter(())

    @property
    def depots(self) -> Floats:
        """The (x, y) of each."""
        places = self.record["batteries"]["depots"] if self.has_batteries else []
        return np.array(places, dtype=float).reshape(-1, 2)

    def rows(self, kind: type[R]) -> Iterator[R]:
        name = rows.TABLES[kind]
        readers: list[Any] = [
            unprotected if hint is str else hint for hint in get_type_hints(kind).values()
        ]
        lines = csv.reader(self._lines(name))
        try:
            header = next(lines, list(kind._fields))
            columns = list(zip(map(header.index, kind._fields), readers, strict=True))
            for cells in lines:
                yield kind(*[read(cells[column]) for column, read in columns])
        except (ValueError, IndexError, csv.Error) as error:
            raise InputError(f"{self.path / name}:{lines.line_num}: is damaged: {error}") from None

    def decisions(self) -> Iterator[dict[str, Any]]:
        try:
            yield from map(json.loads, self._lines(rows.DECISIONS))
        except ValueError as error:
            raise InputError(f"{self.path / rows.DECISIONS}: is damaged: {error}") from None

    @cached_property
    def trace(self) -> Trace:
        """congestion.csv, by column (`trace.congestion`) or by row (`trace[0]`)."""
        kind = rows.MeshCongestion if self.is_mesh else rows.Congestion
        hints = get_type_hints(kind)
        dtype = [(name, object if hint is str else hint) for name, hint in hints.items()]
        return np.fromiter(self.rows(kind), dtype).view(np.recarray)

    @cached_property
    def backdrop(self) -> Backdrop | None:
        """None for a run on the plane."""
        path = self.path / rows.TERRAIN
        return Backdrop.read(path) if path.is_file() else None

    @property
    def end(self) -> float:
        """How far the run got. It must have got somewhere."""
        if not len(self.trace):
            raise InputError(f"{self.path}: the run stopped before its first row")
        return float(self.trace.time_s[-1])

    def tracks(self) -> dict[tuple[str, str], Floats]:
        """Rows of (t, x, y, present) by (kind, id): nodes in scenario order, then relays."""
        tracks: dict[tuple[str, str], list[tuple[float, ...]]] = {}
        for row in self.rows(rows.Position):
            tracks.setdefault((row.kind, row.id), []).append(
                (row.time_s, row.x, row.y, row.present)
            )
        return {key: np.array(tracks[key]) for key in sorted(tracks, key=lambda key: key[0])}

    def _lines(self, name: str) -> Iterator[str]:
        """Whole lines only: a kill can leave part of one at the end."""
        try:
            with (self.path / name).open("rb") as file:
                yield from (line.decode("utf-8-sig") for line in file if line.endswith(b"\n"))
        except FileNotFoundError:
            raise InputError(f"{self.path}: {name} is missing") from None
