"""The projection between degrees and a run's metres."""

from functools import lru_cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pyproj import Proj


@lru_cache(maxsize=1)
def local_plane(latitude: float, longitude: float) -> "Proj":
    """The projection from (longitude, latitude) to metres east and north of this origin."""
    from pyproj import Proj

    return Proj(proj="aeqd", ellps="WGS84", lat_0=latitude, lon_0=longitude)
