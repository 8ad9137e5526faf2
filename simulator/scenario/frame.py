"""Puts traces and places into the run's frame: metres on one plane, and seconds from its start."""

from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np

from simulator.inputs import limits
from simulator.inputs.errors import BadValue, Key, listed
from simulator.inputs.fields import under
from simulator.mobility.traces.formats import Loaded, Trace
from simulator.mobility.traces.recording import Track
from simulator.scenario.schema import Nodes, Place, Settings

T = TypeVar("T")
TINY = 0.01
"""A layout smaller than this share of the range was probably given in degrees or kilometres."""


class Cache(dict[object, Any]):
    """What has been read, so that the grid points of a sweep share it."""

    def once(self, key: object, make: Callable[..., T], *arguments: object) -> T:
        if key not in self:
            self[key] = make(*arguments)
        value: T = self[key]
        return value


class Frame:
    def __init__(self, settings: Settings, cache: Cache) -> None:
        self.tracks: dict[int, dict[str, Track]] = {}
        """By the index of the trace's entry, and by id."""
        self.traces: list[str] = []
        self.warnings: list[tuple[Key, str]] = []
        self._settings = settings
        self.dates: list[tuple[float, float]] = []
        """For each dated trace: the dates of the run's start and of its own end."""
        loaded = {}
        for index, entry in enumerate(settings.nodes):
            if trace := entry.trace:
                with under("nodes", index, "trace"):
                    source = trace.file, trace.format, trace.geographic, trace.ids
                    loaded[index] = trace, cache.once(source, trace.load)
        self.origin = settings.origin or next(self._places([r for _, r in loaded.values()]), None)
        for index, (trace, read) in loaded.items():
            key = ("nodes", index, "trace")
            with under(*key):
                self.tracks[index] = cache.once((trace, self.origin), self._moved, trace, read)
                self._review(trace, read, self.tracks[index], key)

    def still(self, entry: Nodes) -> Track | None:
        if entry.latitude is not None:
            return self._projected(np.array([[0, entry.longitude, entry.latitude, 1]]))
        return np.array([[0, *entry.position, 1]]) if entry.position else None

    def extent(self, tracks: list[Track], key: Key) -> str:
        """The box around these tracks, in words, with a warning if it is tiny."""
        low = np.min([track[:, 1:3].min(axis=0) for track in tracks], axis=0)
        high = np.max([track[:, 1:3].max(axis=0) for track in tracks], axis=0)
        size, link_range = (high - low).max(), self._settings.links.range
        if 0 < size < TINY * link_range:
            message = (
                f"the layout spans {size:.3g} m, tiny beside the range of {link_range:g} m;"
                " if it is in degrees, use latitude and longitude or geographic: true"
            )
            self.warnings.append((key, message))
        return f"x = {low[0]:.6g} to {high[0]:.6g} m, y = {low[1]:.6g} to {high[1]:.6g} m"

    def _places(self, traces: list[Loaded]) -> Iterator[Place]:
        for read in traces:
            if read.recording.geographic:
                _, longitude, latitude, _ = next(iter(read.tracks.values()))[0].tolist()
                yield Place(
                    latitude=round(latitude, 12), longitude=round((longitude + 180) % 360 - 180, 12)
                )
        for entry in self._settings.nodes:
            if entry.latitude is not None and entry.longitude is not None:
                yield Place(latitude=entry.latitude, longitude=entry.longitude)

    def _projected(self, track: Track) -> Track:
        """A copy in metres east and north of the origin."""
        from pyproj import Proj

        assert self.origin
        plane = Proj(
            proj="aeqd", ellps="WGS84", lat_0=self.origin.latitude, lon_0=self.origin.longitude
        )
        x, y = plane(track[:, 1].tolist(), track[:, 2].tolist())
        return np.column_stack([track[:, 0], x, y, track[:, 3]])

    def _moved(self, trace: Trace, read: Loaded) -> dict[str, Track]:
        limits.NODES.check(len(read.tracks))
        moved = {}
        for node, original in read.tracks.items():
            track = self._projected(original) if read.recording.geographic else original.copy()
            track[:, 0] = track[:, 0] - read.epoch - trace.start
            if abs(read.epoch + trace.start) > 1e6:  # finer digits are the noise of large numbers
                track[:, 0] = track[:, 0].round(6)
            track[:, 1:3] = track[:, 1:3] * trace.scale + trace.offset
            limits.COORDINATE.check(np.abs(track[:, 1:3]).max())
            moved[(trace.prefix or "") + node] = track
        return moved

    def _review(self, trace: Trace, read: Loaded, tracks: dict[str, Track], key: Key) -> None:
        """Describe the trace, and speak up about what its user would not expect."""
        first = min(track[0, 0] for track in tracks.values())
        last = max(track[-1, 0] for track in tracks.values())
        begins = max(first, read.recording.first_move - trace.start)
        if begins >= self._settings.duration or last < 0:
            message = (
                f"the trace's motion, from t = {begins + trace.start:.12g} to "
                f"{last + trace.start:.12g} s, and the run, from {trace.start:.12g} to "
                f"{self._settings.duration + trace.start:.12g} s, do not overlap; "
                f"set start: {begins + trace.start:.12g}"
            )
            if not first <= 0 <= last:
                raise BadValue(message)
            self.warnings.append((key, f"{message}, or the nodes stand still"))
        if read.recording.dated:
            start, end = read.epoch + trace.start, read.epoch + trace.start + last
            if any(abs(a - start) > 1e-3 and a < end and start < b for a, b in self.dates):
                message = (
                    "this trace was recorded along with another, but each begins at its own "
                    "earliest fix; to keep them in step, match both by one pattern or set start"
                )
                self.warnings.append((key, message))
            self.dates.append((start, end))
        self.warnings += [(key, notice) for notice in read.recording.notices]
        if read.recording.has_heights:
            self.warnings.append((key, "heights are dropped, since the model is a plane"))
        self.traces.append(
            f"{trace.file} ({read.format}): {len(tracks)} node{'s' * (len(tracks) > 1)} "
            f"({listed(tracks, 5)}), {sum(map(len, tracks.values())):,} waypoints, "
            f"t = {first:g} to {last:g} s, {self.extent(list(tracks.values()), key)}"
        )
