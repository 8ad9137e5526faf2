"""Sight on terrain by dense sampling. It shares no code with `placement`, and is its oracle."""

import numpy as np
import shapely
from scipy.interpolate import RegularGridInterpolator

EARTH = 6_371_000 * 7 / 6


class Landscape:
    """`cells` takes (..., 2) places to their (column, row). Terminals are rows of (x, y, z)."""

    def __init__(self, heights=None, cells=None, buildings=(), clearance=0, samples=300):
        self.heights, self.cells, self.clearance, self.samples = heights, cells, clearance, samples
        self.footprints = np.array([shape for shape, _ in buildings], dtype=object)
        self.tree = shapely.STRtree(self.footprints)
        if heights is not None:
            self.bilinear = RegularGridInterpolator([np.arange(n) for n in heights.shape], heights)
        self.roofs = np.array([self.ground(s.centroid.coords)[0] + h for s, h in buildings])

    @classmethod
    def on_grid(cls, heights, cell, origin=(0, 0), **more):
        return cls(heights, lambda places: (places - origin) / cell, **more)

    def ground(self, places):
        places = np.asarray(places, dtype=float)
        if self.heights is None:
            return np.zeros(places.shape[:-1])
        index = self.cells(places)[..., ::-1]
        nearest = np.clip(index, 0, np.subtract(self.heights.shape, 1))
        return np.where((abs(index - nearest) <= 0.5).all(axis=-1), self.bilinear(nearest), np.nan)

    def terminals(self, places, mast, still=False):
        places = np.asarray(places, dtype=float).reshape(-1, 2)
        base = self.ground(places)
        if still:
            place, building = self.tree.query(shapely.points(places), "intersects")
            np.maximum.at(base, place, self.roofs[building])
        return np.column_stack([places, base + mast])

    def margins(self, a, b):
        """The least metres by which each beam clears all beneath it; -inf over unknown ground."""
        a, b = np.broadcast_arrays(a, b)
        shares = self._shares(a, b)
        beams = _on_beams(a[:, None], b[:, None], shares)
        least = (beams[..., 2] - self.ground(beams[..., :2])).min(axis=1)
        least[np.isnan(least)] = -np.inf
        if len(self.roofs):
            np.minimum.at(least, *self._over_roofs(a, b))
            np.minimum.at(least, *self._over_roofs(b, b))  # for an upright beam
        return least - self.clearance

    def leeway(self, a, b, link_range):
        """The lesser of the margin and the metres of range left: from 0 up, it is in sight."""
        a, b = np.broadcast_arrays(a, b)
        left = np.nan_to_num(link_range - np.linalg.norm(a - b, axis=1), nan=-np.inf)
        near = np.flatnonzero(left > -1)
        for part in np.array_split(near, 1 + len(near) // 1000) if len(near) else ():
            left[part] = np.minimum(left[part], self.margins(a[part], b[part]))
        return left

    def _shares(self, a, b):
        """Of each way: even steps, and the creases of the ground, which those would step over."""
        shares = [np.tile(np.linspace(0, 1, self.samples), (len(a), 1))]
        if self.heights is not None:
            for one, other in zip(self.cells(a[:, :2]).T, self.cells(b[:, :2]).T, strict=True):
                lines = np.ceil(np.minimum(one, other))[:, None]
                lines = lines + np.arange(int(abs(one - other).max()) + 1)
                length = np.where(one == other, 1, other - one)
                shares.append(np.clip((lines - one[:, None]) / length[:, None], 0, 1))
        return np.hstack(shares)

    def _over_roofs(self, a, b):
        """Beams, and their heights over a roof at the ends of each stretch that lies above one."""
        lengths = np.linalg.norm((b - a)[:, :2], axis=1)
        lines = shapely.linestrings(np.stack([a[:, :2], b[:, :2]], axis=1))
        lines = np.where(lengths > 0, lines, shapely.points(a[:, :2]))
        beam, building = self.tree.query(lines, "intersects")
        stretches = shapely.intersection(lines[beam], self.footprints[building])
        places, stretch = shapely.get_coordinates(stretches, return_index=True)
        beam, building = beam[stretch], building[stretch]
        shares = np.linalg.norm(places - a[beam, :2], axis=1) / np.maximum(lengths[beam], 1e-300)
        return beam, _on_beams(a[beam], b[beam], shares)[:, 2] - self.roofs[building]


def _on_beams(a, b, shares):
    """Points of a beam, which sags as seen from a flat earth."""
    points = a + (b - a) * shares[..., None]
    length = np.linalg.norm((b - a)[..., :2], axis=-1)
    points[..., 2] -= (shares * length) * ((1 - shares) * length) / (2 * EARTH)
    return points


def hills(rng, cells, cell, relief=200, wavelength=900):
    """A square of heights, as a sum of waves."""
    places = np.stack(np.meshgrid(*[np.arange(cells) * cell] * 2), axis=-1)
    waves = rng.normal(size=(2, 12)) * 2 * np.pi / wavelength / np.sqrt(2)
    heights = np.sin(places @ waves + rng.uniform(0, 7, 12)).sum(axis=-1)
    return (heights - heights.min()) / np.ptp(heights) * relief


def town(rng, count, side, tallest=60):
    """(footprint, height) in a square: blocks, courtyards, and buildings in two parts."""
    buildings = []
    for kind in rng.integers(3, size=count):
        centre, size = rng.uniform(0.1, 0.9, 2) * side, rng.uniform(0.01, 0.04) * side
        block = shapely.Point(centre).buffer(size, quad_segs=int(rng.integers(1, 3)))
        street = shapely.LineString([centre - size * rng.uniform(1, 2, 2), centre + size])
        cut = [shapely.Polygon(), block.buffer(-size / 3), street.buffer(size / 4)][kind]
        buildings.append((block.difference(cut), rng.uniform(3, tallest)))
    return buildings
