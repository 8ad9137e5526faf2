"""What every reader yields: timed waypoints for each node."""

from array import array

import numpy as np
from numpy.typing import NDArray

from simulator.inputs import limits, values
from simulator.inputs.errors import BadValue

Track = NDArray[np.float64]
"""Rows of (t, x, y, present), in order of time."""


class Recording:
    def __init__(self, geographic: bool | None) -> None:
        self.geographic = geographic
        """Whether x is longitude and y latitude. The scenario's word, if any, or the reader's."""
        self.dated = False
        """Whether times are seconds since 1970."""
        self.has_heights = False
        self.absent_at_first = False
        """Whether a node is absent until its first sample."""
        self.first_move = -np.inf
        """For a format that lists starting places apart from the motion: when that begins."""
        self._samples: dict[str, array[float]] = {}
        self._count = 0

    def assume_geographic(self, found: bool) -> None:
        if self.geographic is None:
            self.geographic = found

    def add(self, node: str, time: float, x: float, y: float, present: bool = True) -> None:
        if self.geographic and not (-180 <= x <= 360 and -90 <= y <= 90):
            raise BadValue(f"latitude {y:g}, longitude {x:g} is not a place on Earth")
        if node not in self._samples:
            self._samples.setdefault(node := values.name(node), array("d"))
        self._samples[node].extend((time, x, y, present))
        self._count += 1
        if self._count > limits.SAMPLES.most:
            limits.SAMPLES.check(self._count)

    def __len__(self) -> int:
        return self._count

    def __contains__(self, node: str) -> bool:
        return node in self._samples

    def tracks(self) -> dict[str, Track]:
        """By node, in order of first appearance. Empties the recording."""
        tracks = {}
        for node in list(self._samples):
            track = np.frombuffer(self._samples.pop(node)).reshape(-1, 4)
            order = track[:, 0].argsort(kind="stable")
            tracks[node] = track[np.r_[order[0], order] if self.absent_at_first else order]
            if self.absent_at_first:
                tracks[node][0, 3] = False
        return tracks
