"""Where a relay may stand: outside the zones, and within a battery's flight there and back."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from placement.network.arrays import Bools, Floats, Point, distances
from placement.network.flight import Flight


class Fence(NamedTuple):
    """The region in which a relay may stand.

    Inside it, the flight from one of the `starts` and on to one of the `ends` is under `seconds`.
    """

    flight: Flight
    starts: tuple[Point, ...] = ()
    ends: tuple[Point, ...] = ()
    seconds: float = math.inf

    def holds(self, points: Floats) -> Bools:
        """Whether each point is inside the fence."""
        flat = points.reshape(-1, 2)
        inside = self.flight.allows(flat)
        if self.seconds < math.inf:
            inside &= self._round_trips(self.flight.straight, flat) < self.seconds
            if self.flight.airspace:
                rows = np.flatnonzero(inside)
                in_doubt = rows[self._round_trips(self.flight.at_most, flat[rows]) >= self.seconds]
                inside[in_doubt] = [self._is_in_reach((x, y)) for x, y in flat[in_doubt].tolist()]
        return inside.reshape(points.shape[:-1])

    def without_zones(self) -> "Fence | None":
        """The fence that the batteries alone would set, if any."""
        open_air = self._replace(flight=replace(self.flight, airspace=None))
        return open_air if self.seconds < math.inf else None

    def without_batteries(self) -> "Fence | None":
        """The fence that the zones alone would set, if any."""
        return Fence(self.flight) if self.flight.airspace else None

    def pushed_out(self, points: Floats) -> Floats:
        """The points, with any that are in a zone moved to its edge."""
        return self.flight.airspace.pushed_out(points) if self.flight.airspace else points

    def pulled_in(self, points: Floats) -> Floats:
        """The points, with any that are too far moved towards the nearest start.

        Each moves straight, until a return to that start is safe.
        """
        if self.seconds == math.inf:
            return points
        if not self.starts:
            return points[:0]
        starts = np.array(self.starts)
        nearest = starts[distances(points, starts).argmin(axis=1)]
        trip = self.flight.straight(nearest, points) + self.flight.straight(points, nearest)
        share = 0.98 * self.seconds / np.maximum(trip, 1e-9)
        pulled = nearest + (points - nearest) * share[:, None]
        return np.where((self.holds(points) | (share > 1))[:, None], points, pulled)

    def _round_trips(self, timer: Callable[[Floats, Floats], Floats], points: Floats) -> Floats:
        starts, ends = (np.reshape(places, (-1, 1, 2)) for places in (self.starts, self.ends))
        there, back = timer(starts, points), timer(points, ends)
        trips: Floats = there.min(axis=0, initial=np.inf) + back.min(axis=0, initial=np.inf)
        return trips

    def _is_in_reach(self, place: Point) -> bool:
        there = min(self.flight.seconds(start, place) for start in self.starts)
        return there + min(self.flight.seconds(place, end) for end in self.ends) < self.seconds
