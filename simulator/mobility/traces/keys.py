"""A scenario's `trace` section."""

from typing import TYPE_CHECKING, Annotated

from pydantic import WithJsonSchema

from simulator.inputs.fields import File, Flag, Moving, Name, Position, Positive, Seconds, one_of
from simulator.inputs.table.keys import ColumnName, Roles, TableKeys

if TYPE_CHECKING:
    from simulator.mobility.traces.formats import Loaded

FORMATS = ("gpx", "kml", "sumo", "plt", "nmea", "ns2", "eel", "one", "bonnmotion")
"""Modules of this package. A file's format is the first that recognises its opening."""
TABLE = "csv"
"""What any other file may be."""
_NAMES = [*FORMATS, TABLE]


class TraceRoles(Roles):
    """Which column has which role, by heading or by number from 1."""

    id: ColumnName | None = None
    x: ColumnName | None = None
    y: ColumnName | None = None
    latitude: ColumnName | None = None
    longitude: ColumnName | None = None
    present: ColumnName | None = None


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
    columns: TraceRoles | None = None
    max_speed: Moving | None = None
    """Fixes that would need more are passed over."""

    def load(self) -> "Loaded":
        from simulator.mobility.traces.formats import load_trace

        return load_trace(self)
