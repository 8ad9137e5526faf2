"""Footprints and their tags, from GeoJSON."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely

from placement.network import Floats
from simulator.inputs import geojson
from simulator.inputs.errors import BadValue
from simulator.inputs.text import TextFile

_NO_AREA = ("Point", "MultiPoint", "LineString", "MultiLineString")


class Feature(NamedTuple):
    footprint: Any
    """A multipolygon in the file's coordinates: empty for a point or a line, and maybe invalid."""
    tags: dict[str, object]


def read(file: TextFile) -> tuple[list[Feature], str | None]:
    """With the coordinate system that the file states, as GeoJSON could before 2016."""
    listed, crs = geojson.features(file, "footprints")
    features = []
    for number, feature in enumerate(listed, start=1):
        try:
            features.append(_feature(feature))
        except (TypeError, ValueError, KeyError, AttributeError, OverflowError, RecursionError):
            message = f"feature {number} is malformed: a polygon is a list of rings of [x, y]"
            raise BadValue(message) from None
    return features, crs


def _feature(feature: Any) -> Feature:
    bare = "coordinates" in feature or "geometries" in feature
    tags = {key.strip().lower(): value for key, value in geojson.properties(feature).items()}
    parts = list(_polygons(feature if bare else feature["geometry"]))
    return Feature(shapely.MultiPolygon(parts), tags)


def _polygons(geometry: Any) -> Iterator[Any]:
    if geometry is None or geometry["type"] in _NO_AREA:
        return
    if geometry["type"] == "GeometryCollection":
        for member in geometry["geometries"]:
            yield from _polygons(member)
        return
    coordinates = geometry["coordinates"]
    for polygon in {"Polygon": [coordinates], "MultiPolygon": coordinates}[geometry["type"]]:
        rings = [_ring(ring) for ring in polygon]
        if rings and len(rings[0]) >= 3:
            yield shapely.Polygon(rings[0], [hole for hole in rings[1:] if len(hole) >= 3])


def _ring(positions: Any) -> Floats:
    ring = np.array([(x, y) for x, y, *_ in positions], dtype=float)
    if not (np.abs(ring) < 1e12).all():
        raise ValueError
    return ring
