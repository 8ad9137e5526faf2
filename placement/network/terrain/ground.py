"""Heights on a grid, which keeps its own shape however it lies on the run's plane."""

import math
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from placement.network.arrays import Floats
from placement.network.terrain.world import HeightGrid

POWERS = np.array([(i, j) for i in range(4) for j in range(4 - i)])
"""The powers of x and y in each term of the cubic that maps places to cells."""
_STRAY = 0.01
"""The cells by which a beam, traced straight through the grid, may stray from its course."""


LEVEL = HeightGrid(np.zeros((0, 0)), 0.0, 0.0, 1.0, np.zeros((2, len(POWERS))), math.inf)
"""The grid that has no heights: its ground is at 0 and has no end."""


class Ground:
    """The ground's height at any place, bilinear through the centres of a grid's cells.

    A NaN or masked height is unknown, and blocks any beam.

    `heights[row, column]` is at x = origin[0] + column x cell, y = origin[1] + row x cell.
    """

    def __init__(self, heights: ArrayLike, cell: float, origin: ArrayLike = (0, 0)) -> None:
        if not 0 < cell < math.inf:
            raise ValueError(f"cell must be positive and finite, not {cell}")
        corner = np.asarray(origin, dtype=float)
        if corner.shape != (2,) or not np.isfinite(corner).all():
            raise ValueError(f"origin must be a finite (x, y), not {origin!r}")
        x, y = corner.tolist()
        warp = np.array([np.all([power] == POWERS, axis=1) for power in ([1, 0], [0, 1])], float)
        self.grid = HeightGrid(_padded(heights), x, y, float(cell), warp, math.inf)
        self.cell = float(cell)
        """The shorter side of a cell, in metres."""
        (left, bottom), (right, top) = self._outline()[[0, -1]] * cell + (x, y)
        self.bounds = float(left), float(bottom), float(right), float(top)

    @classmethod
    def warped(cls, heights: ArrayLike, places: Floats, cells: Floats) -> Self:
        """Ground on any smooth grid, given a lattice of `places` and their (column, row)."""
        ground = cls(heights, 1)
        centre, scale = places.mean(axis=0), float(np.ptp(places, axis=0).max())
        terms = _terms((places - centre) / scale)
        warp = np.ascontiguousarray(np.linalg.lstsq(terms, cells)[0].T)
        bend = np.abs(warp[:, POWERS.sum(axis=1) > 1]).sum(axis=1).max() / scale**2
        piece = math.sqrt(4 * _STRAY / bend) if bend else math.inf
        x, y = centre.tolist()
        ground.grid = HeightGrid(ground.grid.heights, x, y, scale, warp, piece)

        middle, size = cells.mean(axis=0), np.ptp(cells, axis=0).max()
        back = np.linalg.lstsq(_terms((cells - middle) / size), places)[0]
        ground.cell = float(np.linalg.norm(back[POWERS.sum(axis=1) == 1], axis=1).min() / size)
        outline = _terms((ground._outline() - middle) / size) @ back
        left, bottom, right, top = np.concatenate([outline.min(axis=0), outline.max(axis=0)])
        ground.bounds = float(left), float(bottom), float(right), float(top)
        return ground

    @property
    def heights(self) -> Floats:
        return self.grid.heights[1:-1, 1:-1]

    def at(self, points: ArrayLike) -> Floats:
        """The heights at these (x, y); NaN off the map."""
        return heights_at(self.grid, points)

    def _outline(self) -> Floats:
        """The (column, row) of the map's corners, and of the middles of its edges."""
        rows, columns = (np.linspace(-0.5, size - 0.5, 3) for size in self.heights.shape)
        return np.array([(column, row) for column in columns for row in rows])


def heights_at(grid: HeightGrid, points: ArrayLike) -> Floats:
    """The ground's height at each (x, y); NaN off the map."""
    from placement.network.terrain import beams

    places = np.asarray(points, dtype=float)
    flat = np.ascontiguousarray(places.reshape(-1, 2))
    return beams.ground_heights(grid, flat).reshape(places.shape[:-1])


def _padded(heights: ArrayLike) -> Floats:
    array: Floats = np.ma.asarray(heights, dtype=float).filled(np.nan)
    if array.ndim != 2 or not array.size or np.isinf(array).any():
        raise ValueError("heights must be of shape (rows, columns), and finite or NaN")
    return np.ascontiguousarray(np.pad(array, 1, mode="edge"))


def _terms(points: Floats) -> Floats:
    terms: Floats = np.prod(points[:, None] ** POWERS, axis=-1)
    return terms
