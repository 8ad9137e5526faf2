"""The table of trace formats, and a scenario's `trace` section."""

from dataclasses import dataclass
from typing import Annotated, Protocol

import numpy as np
from pydantic import WithJsonSchema

from simulator.inputs.errors import BadValue, InputError
from simulator.inputs.fields import (
    File,
    Flag,
    Moving,
    Name,
    Position,
    Positive,
    Seconds,
    node_number,
    one_of,
)
from simulator.inputs.patterns import matching
from simulator.inputs.table.keys import TableKeys
from simulator.inputs.text import TextFile
from simulator.mobility.traces import (
    bonnmotion,
    csv,
    eel,
    fixes,
    gpx,
    kml,
    nmea,
    ns2,
    one,
    plt,
    sumo,
)
from simulator.mobility.traces.recording import SOURCE, Fixes, Recording, Track
from simulator.mobility.traces.symptoms import Legs, symptom


class Reader(Protocol):
    def recognises(self, head: str) -> bool: ...

    def read(self, file: TextFile, recording: Recording) -> None: ...


FORMATS: dict[str, Reader] = {
    "gpx": gpx,
    "kml": kml,
    "sumo": sumo,
    "plt": plt,
    "nmea": nmea,
    "ns2": ns2,
    "eel": eel,
    "one": one,
    "bonnmotion": bonnmotion,
}
"""A file's format is the first that recognises its opening. Any other file may be a table."""
TABLE = "csv"
_NAMES = [*FORMATS, TABLE]


@dataclass(frozen=True)
class Loaded:
    """A trace's tracks, still in its own coordinates and time."""

    format: str
    tracks: dict[str, Track]
    recording: Recording
    top_speed: float
    """In m/s."""
    symptom: str | None
    """What looks like a misread."""
    first: float
    last: float
    """The times of the earliest and the latest fix, also among the nodes that `ids` leaves out."""


class Trace(TableKeys):
    """Nodes that move as a file says."""

    file: File
    """Relative to the scenario file. May be gzipped, or a pattern such as tracks/*.gpx."""
    format: Annotated[str, one_of(_NAMES, "format"), WithJsonSchema({"enum": _NAMES})] | None = None
    """Told from the content by default."""
    scale: Positive = 1.0
    """Multiplies the coordinates."""
    offset: Position = (0.0, 0.0)
    """Added to the coordinates, after `scale`."""
    start: Seconds = 0.0
    """The trace's time at which the run begins; for dated traces, after the earliest fix."""
    ids: tuple[Name, ...] | None = None
    """The nodes to take; all by default."""
    prefix: Name | None = None
    """Put before each id, to tell apart traces that use the same ids."""
    geographic: Flag | None = None
    """Whether x and y are longitude and latitude; told from the content by default."""
    columns: csv.TraceRoles | None = None
    max_speed: Moving | None = None
    """Fixes that would need more are passed over."""

    def load(self) -> Loaded:
        recording = Recording(self.geographic)
        try:
            name = self._read(recording)
            nodes = fixes.cleaned(recording, self.max_speed and self.max_speed / self.scale)
        except InputError as error:
            raise BadValue(str(error), *getattr(error, "key", ["file"])) from None
        first = min(own[0, 0] for own in nodes.values())
        last = max(own[-1, 0] for own in nodes.values())
        nodes = self._chosen(nodes)
        legs = Legs.of(nodes, bool(recording.geographic), self.scale)
        found = symptom(nodes, legs, recording)
        tracks = {node: _track(nodes.pop(node), recording) for node in list(nodes)}
        return Loaded(name, tracks, recording, legs.speeds.max(initial=0), found, first, last)

    def _read(self, recording: Recording) -> str:
        """All the files, each in its own format. Returns the formats' names."""
        files = [TextFile(path) for path in matching(self.file)]
        formats = {file: self._format_of(file) for file in files}
        tables = [file for file in files if formats[file] == TABLE]
        if not tables and self.table_keys():
            message = f"is for tables, but the format is {formats[files[0]]}"
            raise BadValue(message, self.table_keys()[0])
        if tables:
            csv.read(tables, recording, self, self.columns)
        for file in files:
            with file:
                if formats[file] != TABLE:
                    recording.begin(file)
                    FORMATS[formats[file]].read(file, recording)
        if not len(recording):
            raise InputError(
                "; ".join([f"{files[0].path}: has no positions", *recording.all_notices()])
            )
        return ", ".join(dict.fromkeys(formats.values()))

    def _format_of(self, file: TextFile) -> str:
        with file:
            if file.is_workbook:
                return self.format or TABLE
            head = file.head()
            if not head.strip():
                raise BadValue("is empty")
            if self.format or self.columns:
                return self.format or TABLE
            for name, reader in FORMATS.items():
                if reader.recognises(head):
                    return name
            if csv.recognises(file):
                return TABLE
            raise BadValue(
                f"is not a trace in a known format; those are {', '.join(FORMATS)}, "
                "and tables of times and places in CSV or .xlsx"
            )

    def _chosen(self, nodes: dict[str, Fixes]) -> dict[str, Fixes]:
        if self.ids is None:
            return nodes
        if not self.ids:
            raise BadValue("lists no node", "ids")
        known = dict.fromkeys(nodes, 0)
        for index, node in enumerate(self.ids):
            node_number(node, known, "ids", index)
        return {node: nodes[node] for node in self.ids}


def _track(own: Fixes, recording: Recording) -> Track:
    if not recording.absent_at_first:
        return own[:, :SOURCE].copy()
    return np.vstack([[*own[0, :3], False], own[:, :SOURCE]])
