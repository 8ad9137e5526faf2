"""Elevation files whose heights come from a closed form, written without the readers' code."""

import re

import numpy as np
import rasterio
import yaml
from pyproj import Geod, Transformer
from rasterio import Affine

from simulator import load_scenario

ORIGIN = {"latitude": 46.5, "longitude": -111.5}
LOCAL = Affine(10, 0, -200, 0, -10, 1200)
"""With 140 x 140 cells, this covers -200 to 1200 m both ways."""
PROBES = np.random.default_rng(0).uniform(0, 1000, (50, 2))


def surface(x, y):
    """Bilinear, so that a grid holds it exactly. A shift of 1 m changes it by 0.1 m or more."""
    return 1000 + 0.3 * x - 0.2 * y + 1e-4 * x * y


def in_crs(crs, origin=ORIGIN):
    """The origin's coordinates."""
    to_file = Transformer.from_crs(4326, crs, always_xy=True)
    return to_file.transform(origin["longitude"], origin["latitude"])


def sampled(transform=LOCAL, shape=(140, 140), crs=None, origin=ORIGIN):
    rows, columns = np.indices(shape) + 0.5
    a, b, c, d, e, f = transform[:6]
    x, y = a * columns + b * rows + c, d * columns + e * rows + f
    if crs:
        degrees = Transformer.from_crs(crs, 4326, always_xy=True).transform(x, y)
        zero = np.full(shape, origin["longitude"]), np.full(shape, origin["latitude"])
        bearing, _, distance = Geod(ellps="WGS84").inv(*zero, *degrees)
        x, y = distance * np.sin(np.radians(bearing)), distance * np.cos(np.radians(bearing))
    return surface(x, y)


def tiff(path, heights, transform=LOCAL, *, tags=None, band=None, **profile):
    rows, columns = heights.shape
    profile |= {"width": columns, "height": rows, "count": 1, "dtype": heights.dtype}
    with rasterio.open(path, "w", driver="GTiff", transform=transform, **profile) as file:
        file.update_tags(**tags or {})
        for name, value in (band or {}).items():
            setattr(file, name, [value])
        file.write(heights, 1)
    return path


def scenario(terrain, **keys):
    """By default, three nodes anywhere in a square kilometre."""
    base = {
        "duration": 60,
        "area": [1000, 1000],
        "origin": ORIGIN,
        "links": {"range": 150},
        "nodes": [{"count": 3}],
        "traffic": [{"model": "random", "pairs": 1}],
    }
    given = {key: value for key, value in (base | keys).items() if value is not None}
    return load_scenario(given | {"terrain": terrain})


def pasted(message):
    """The keys that a notice or a refusal says to add to `terrain`."""
    return yaml.safe_load("\n".join(re.findall(r"`(\w+: [^`]+)`", str(message))))


def error_of(loaded):
    """The largest, in metres."""
    return np.abs(loaded.terrain.ground_at(PROBES) - surface(*PROBES.T)).max()
