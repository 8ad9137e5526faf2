"""Prisms with level roofs, filed in square buckets so that a beam meets only those on its way."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from placement.network.arrays import Floats, Ints
from placement.network.terrain.ground import heights_at
from placement.network.terrain.world import HeightGrid, Town

Shapes = NDArray[Any]
"""Shapely's polygons, which may have holes and parts."""
_SMALLEST_BUCKET = 20.0
_MOST_BUCKETS_A_SIDE = 2000


_NONE = np.zeros(1, dtype=np.intp)
NO_TOWN = Town(
    np.zeros(0), np.zeros((0, 3)), np.zeros((0, 4)), _NONE, 0.0, 0.0, 1.0, 0, 0, _NONE, _NONE
)


def built(buildings: Iterable[tuple[Any, float]], grid: HeightGrid) -> tuple[Shapes, Town]:
    """The footprints and the town, from each (footprint, height above ground at its centroid)."""
    listed = list(buildings)
    if not listed:
        return np.empty(0, dtype=object), NO_TOWN
    import shapely

    footprints = np.empty(len(listed), dtype=object)
    footprints[:] = [
        shape if isinstance(shape, shapely.Geometry) else shapely.Polygon(shape)
        for shape, _ in listed
    ]
    for index in np.flatnonzero(shapely.get_type_id(footprints) > shapely.GeometryType.POLYGON):
        footprints[index] = _merged(footprints[index])
    heights = np.array([height for _, height in listed], dtype=float)
    if not (np.isfinite(heights) & (heights >= 0) & (shapely.area(footprints) > 0)).all():
        raise ValueError("a building needs a footprint with an area, and a height from 0 up")
    boxes = shapely.bounds(footprints)
    low, high = boxes[:, :2], boxes[:, 2:]
    circles = np.column_stack([(low + high) / 2, np.linalg.norm(high - low, axis=1) / 2])
    roofs = _bases(footprints, grid) + heights
    walls, first_wall = _walls(footprints)
    return footprints, Town(roofs, circles, walls, first_wall, *_filed(low, high))


def _merged(footprint: Any) -> Any:
    """The footprint as a valid area, without parts that overlap, are nested or are no areas.

    Parts that overlap would cancel out.
    """
    import shapely

    if footprint.geom_type == "MultiPolygon" and footprint.is_valid:
        return footprint
    return shapely.union_all(shapely.buffer(shapely.get_parts(footprint), 0))


def _bases(footprints: Shapes, grid: HeightGrid) -> Floats:
    """The ground under each building's centroid or, if that is off the map, its corners' mean."""
    import shapely

    bases = heights_at(grid, shapely.get_coordinates(shapely.centroid(footprints)))
    for index in np.flatnonzero(np.isnan(bases)):
        corners = heights_at(grid, shapely.get_coordinates(footprints[index]))
        known = corners[np.isfinite(corners)]
        bases[index] = known.mean() if len(known) else -np.inf
    return bases


def _walls(footprints: Shapes) -> tuple[Floats, Ints]:
    import shapely

    parts, building_of_part = shapely.get_parts(footprints, return_index=True)
    rings, part_of_ring = shapely.get_rings(parts, return_index=True)
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    joined = ring[:-1] == ring[1:]
    building = building_of_part[part_of_ring[ring[:-1][joined]]]
    walls = np.hstack([corners[:-1][joined], corners[1:][joined]])
    return walls, building.searchsorted(np.arange(len(footprints) + 1))


def _filed(low: Floats, high: Floats) -> tuple[float, float, float, int, int, Ints, Ints]:
    """The fields of a `Town` from `x` on, which file each box in the buckets that it touches."""
    corner = low.min(axis=0)
    size = high.max(axis=0) - corner
    roomy = math.sqrt(size.prod() / (4 * len(low)))
    bucket = float(max(_SMALLEST_BUCKET, roomy, size.max() / _MOST_BUCKETS_A_SIDE))
    first, last = (((side - corner) // bucket).astype(np.intp) for side in (low, high))
    columns, rows = (last.max(axis=0) + 1).tolist()
    widths, counts = last[:, 0] - first[:, 0] + 1, (last - first + 1).prod(axis=1)
    building = np.repeat(np.arange(len(low)), counts)
    rank = np.arange(len(building)) - (counts.cumsum() - counts)[building]
    row, column = np.divmod(rank, widths[building])
    buckets = (first[building, 1] + row) * columns + first[building, 0] + column
    order = buckets.argsort(kind="stable")
    starts = buckets[order].searchsorted(np.arange(columns * rows + 1))
    return float(corner[0]), float(corner[1]), bucket, columns, rows, building[order], starts
