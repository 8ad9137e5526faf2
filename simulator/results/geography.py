"""From a run's metres back to degrees."""

import numpy as np

from placement.network import Floats


def degrees(origin: tuple[float, float], places: Floats) -> Floats:
    """A (latitude, longitude) for each (x, y), given the (latitude, longitude) of (0, 0)."""
    from pyproj import Proj

    plane = Proj(proj="aeqd", ellps="WGS84", lat_0=origin[0], lon_0=origin[1])
    longitudes, latitudes = plane(places[:, 0].tolist(), places[:, 1].tolist(), inverse=True)
    return np.column_stack([latitudes, longitudes])
