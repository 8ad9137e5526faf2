"""Where a relay may stand, if it has to fly there and back on one battery."""

from typing import NamedTuple

import numpy as np

from placement.network.arrays import Bools, Floats, distances

Places = tuple[tuple[float, float], ...]


class Fence(NamedTuple):
    """The region in which a relay may stand.

    Inside it, the way from one of the `starts` and on to one of the `ends` is under `metres`.
    """

    starts: Places
    ends: Places
    metres: float

    def holds(self, points: Floats) -> Bools:
        """Whether each point is inside the fence."""
        flat = points.reshape(-1, 2)
        there, back = (
            distances(flat, np.reshape(places, (-1, 2))).min(axis=1, initial=np.inf)
            for places in (self.starts, self.ends)
        )
        inside: Bools = (there + back < self.metres).reshape(points.shape[:-1])
        return inside

    def pulled_in(self, points: Floats) -> Floats:
        """The points, with any outside the fence moved towards the nearest start.

        Each moves straight, until a return to that start is safe.
        """
        if not self.starts:
            return points[:0]
        starts = np.array(self.starts)
        nearest = starts[distances(points, starts).argmin(axis=1)]
        away = np.linalg.norm(points - nearest, axis=1, keepdims=True)
        pulled = nearest + (points - nearest) * 0.49 * self.metres / np.maximum(away, 1e-9)
        return np.where(self.holds(points)[:, None], points, pulled)
