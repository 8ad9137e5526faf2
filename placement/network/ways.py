"""The flight times round the zones between a few depots and many places, from one search."""

from dataclasses import replace

import numpy as np

from placement.network.arrays import Floats, Point
from placement.network.flight import Flight
from placement.network.graph import Graph

_AT_ONCE = 1 << 18
"""The most pairs of a point and a corner that are held at a time."""


class Ways:
    """The quickest ways from some depots, or to them if `homeward`, of under `most` seconds."""

    def __init__(
        self, flight: Flight, depots: tuple[Point, ...], most: float, homeward: bool
    ) -> None:
        assert flight.airspace
        self._flight, self._airspace, self._homeward = flight, flight.airspace, homeward
        self._level = replace(flight, ground=None)
        farthest = most * (flight.speed + flight.wind)
        points, tails, heads = flight.airspace.network(depots, farthest)
        lengths = self._leg(flight, points[tails], points[heads]) + 1e-12
        seconds, _ = Graph(len(points), tails, heads).shortest(lengths, np.arange(len(depots)))
        soonest = seconds.min(axis=0)
        self._bends, self._seconds = points[soonest < most], soonest[soonest < most]

    def seconds(self, points: Floats) -> Floats:
        """The seconds of each point's way. One of `most` or more may be given as longer."""
        parts = np.array_split(points, 1 + len(points) * len(self._bends) // _AT_ONCE)
        return np.concatenate([self._by_last_bend(part) for part in parts])

    def _by_last_bend(self, points: Floats) -> Floats:
        """The seconds by way of the most promising bend from which each point is in plain view."""
        promise = self._seconds + self._leg(self._level, self._bends, points[:, None])
        ranked, found = promise.argsort(axis=1), np.full(len(points), np.inf)
        rows, tried = np.arange(len(points)), 0
        while len(rows) and tried < len(self._bends):
            bends = ranked[rows, tried : (tried := tried + 1 + tried // 2)]
            is_clear = self._airspace.is_clear(self._bends[bends], points[rows, None])
            is_done = is_clear.any(axis=1)
            done, bend = rows[is_done], bends[is_done, is_clear[is_done].argmax(axis=1)]
            last_leg = self._leg(self._flight, self._bends[bend], points[done])
            found[done], rows = self._seconds[bend] + last_leg, rows[~is_done]
        return found

    def _leg(self, flight: Flight, near: Floats, far: Floats) -> Floats:
        """The seconds of each leg between a place nearer the depots and one farther out."""
        return flight.straight(far, near) if self._homeward else flight.straight(near, far)
