"""What pictures need of a terrain. A run folder keeps it, so that they outlive the input files."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING
from zipfile import BadZipFile

import numpy as np
from numpy.typing import NDArray

from simulator.inputs.errors import InputError
from simulator.results.store.files import replacing

if TYPE_CHECKING:
    from placement.network import Terrain

MOST_CELLS = 800
"""The most cells along each side of the ground that is kept."""


@dataclass(frozen=True)
class Backdrop:
    """Ground and footprints, in the run's metres. The fields are the arrays of terrain.npz."""

    heights: NDArray[np.float32]
    """Heights by [row, column] from the south-west: NaN if unknown, none on level ground."""
    box: NDArray[np.float64]
    """The (x, y) of the first and of the last of `heights`."""
    corners: NDArray[np.float64]
    """The corners of closed rings in turn: footprints anticlockwise, and their holes clockwise."""
    ring_starts: NDArray[np.int64]

    @classmethod
    def of(cls, terrain: "Terrain") -> "Backdrop":
        import shapely

        heights, box = np.empty((0, 0)), np.zeros((2, 2))
        if ground := terrain.ground:
            box = np.reshape(ground.bounds, (2, 2))
            size = box[1] - box[0]
            counts = np.round(size / max(ground.cell, size.max() / MOST_CELLS)).clip(2, MOST_CELLS)
            box = box + np.outer([0.5, -0.5], size / counts)
            xs, ys = grid_lines(box, counts[::-1].astype(int).tolist())
            heights = ground.at(np.stack(np.meshgrid(xs, ys), axis=-1))
        # The normal form has outlines clockwise, and holes the other way.
        polygons = shapely.reverse(shapely.normalize(shapely.get_parts(terrain.footprints)))
        corners, rings = shapely.get_coordinates(shapely.get_rings(polygons), return_index=True)
        starts = np.unique(rings, return_index=True)[1]
        return cls(heights.astype(np.float32), box, corners, starts)

    @classmethod
    def read(cls, path: Path) -> "Backdrop":
        try:
            with path.open("rb") as file:
                return cls(**np.load(file))
        except (ValueError, TypeError, EOFError, BadZipFile, zlib.error):
            raise InputError(f"{path}: is damaged; without it, maps have no terrain") from None

    def write(self, path: Path) -> None:
        with replacing(path) as partial:
            np.savez_compressed(partial, **vars(self))


def grid_lines(box: NDArray[np.float64], shape: Sequence[int]) -> list[NDArray[np.float64]]:
    """The x of each column, and the y of each row."""
    (west, south), (east, north) = box
    return [np.linspace(west, east, shape[1]), np.linspace(south, north, shape[0])]
