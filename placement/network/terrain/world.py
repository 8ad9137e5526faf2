"""The ground and the buildings as plain arrays, which compiled code can read."""

from typing import NamedTuple

from placement.network.arrays import Floats, Ints


class HeightGrid(NamedTuple):
    """The ground's heights, and the map from places to their cells."""

    heights: Floats
    """The heights, with the outermost repeated all round, as the map goes on for half a cell."""
    x: float
    y: float
    scale: float
    warp: Floats
    """The cubic's coefficients for column and row, with places counted from x, y in `scale`s."""
    piece: float
    """The longest stretch of a beam that is straight in the grid too."""


class Town(NamedTuple):
    """The buildings' roofs and walls, and the square buckets in which they are filed."""

    roofs: Floats
    circles: Floats
    """An (x, y, radius) round each building."""
    walls: Floats
    """The walls as rows of (x, y, x, y), building after building."""
    first_wall: Ints
    """The row in `walls` at which each building starts, and then the number of rows."""
    x: float
    y: float
    bucket: float
    columns: int
    rows: int
    filed: Ints
    """The buildings whose boxes touch each bucket, bucket after bucket."""
    first_filed: Ints
    """The index in `filed` at which each bucket starts, and then the number of entries."""
