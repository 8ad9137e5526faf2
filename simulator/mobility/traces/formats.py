"""The table of trace formats, and a scenario's `trace` section."""

import glob
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Protocol

from pydantic import WithJsonSchema

from simulator.inputs.errors import BadValue, InputError
from simulator.inputs.fields import (
    File,
    Flag,
    Name,
    Position,
    Positive,
    Seconds,
    Section,
    located,
    node_number,
    one_of,
)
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
from simulator.mobility.traces.recording import Recording, Track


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
    "csv": csv,
}
"""A file's format is the first that recognises its opening."""


@dataclass(frozen=True)
class Loaded:
    """A trace's tracks, still in its own coordinates and time."""

    format: str
    tracks: dict[str, Track]
    recording: Recording
    epoch: float
    """The earliest fix of a dated trace, or else 0."""


class Trace(Section):
    """Nodes that move as a file says."""

    file: File
    """Relative to the scenario file. May be gzipped, or a pattern such as tracks/*.gpx."""
    format: (
        Annotated[str, one_of(FORMATS, "format"), WithJsonSchema({"enum": list(FORMATS)})] | None
    ) = None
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

    def load(self) -> Loaded:
        recording, name = Recording(self.geographic), self.format
        try:
            for path in self._paths():
                with TextFile(path) as file:
                    recording.begin(file)
                    head = file.head()
                    name = name or next(n for n, form in FORMATS.items() if form.recognises(head))
                    if not head.strip():
                        raise BadValue("is empty")
                    FORMATS[name].read(file, recording)
                    if not len(recording):
                        raise BadValue("has no positions")
        except InputError as error:
            raise BadValue(str(error), "file") from None
        tracks = fixes.tracks(recording)
        epoch = min(track[0, 0] for track in tracks.values()) if recording.dated else 0
        if self.ids is not None:
            if not self.ids:
                raise BadValue("lists no node", "ids")
            known = dict.fromkeys(tracks, 0)
            for index, node in enumerate(self.ids):
                node_number(node, known, "ids", index)
            tracks = {node: tracks[node] for node in self.ids}
        return Loaded(str(name), tracks, recording, epoch)

    def _paths(self) -> list[Path]:
        """The file, or what the pattern matches. Folders that exist are taken literally."""
        path = located(self.file)
        try:
            base = next(folder for folder in (path, *path.parents) if folder.exists())
        except OSError:
            return [path]
        matches = glob.glob(str(path.relative_to(base)), root_dir=base) if base != path else []  # noqa: PTH207
        return [base / match for match in sorted(matches)] or [path]
