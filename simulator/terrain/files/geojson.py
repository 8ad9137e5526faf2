"""Footprints and their tags, from GeoJSON."""

from array import array
from collections.abc import Iterator
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import shapely

from simulator.inputs import geojson
from simulator.inputs.errors import BadValue
from simulator.inputs.text import TextFile

_NO_AREA = ("Point", "MultiPoint", "LineString", "MultiLineString")
_LARGEST = 1e12


class Areas(NamedTuple):
    """The features that have polygons."""

    footprints: Any
    """Multipolygons in the file's coordinates, which may be invalid."""
    tags: list[dict[str, object]]
    others: int
    """The number of features that have no polygon."""
    crs: str | None
    """The coordinate system that the file states, as GeoJSON could before 2016."""


def read(file: TextFile) -> Areas:
    features, crs = geojson.features(file, "footprints")
    outlines, tags = _Outlines(), []
    for number, feature in enumerate(features, start=1):
        try:
            bare = "coordinates" in feature or "geometries" in feature
            if polygons := list(_polygons(feature if bare else feature["geometry"])):
                outlines.add(polygons)
                tags.append(geojson.properties(feature))
        except (TypeError, ValueError, KeyError, AttributeError, OverflowError, RecursionError):
            message = f"feature {number} is malformed: a polygon is a list of rings of [x, y]"
            raise BadValue(message) from None
    if not tags:
        raise BadValue("holds no polygon")
    others = len(features) - len(tags)
    features.clear()  # the footprints need the memory
    return Areas(outlines.footprints(), tags, others, crs)


class _Outlines:
    """Coordinates in one array, since Shapely is several times faster on all footprints at once."""

    def __init__(self) -> None:
        self._coordinates = array("d")
        self._ring_sizes: list[int] = []
        self._polygon_sizes: list[int] = []
        self._footprint_sizes: list[int] = []

    def add(self, polygons: list[Any]) -> None:
        self._footprint_sizes.append(len(polygons))
        for rings in polygons:
            self._polygon_sizes.append(len(rings))
            for ring in rings:
                self._ring_sizes.append(len(ring))
                self._coordinates.extend(chain.from_iterable(ring))

    def footprints(self) -> Any:
        points = np.frombuffer(self._coordinates).reshape(-1, 2)
        rings = shapely.linearrings(points, indices=_owners(self._ring_sizes))
        polygons: Any = shapely.polygons(rings, indices=_owners(self._polygon_sizes))
        return shapely.multipolygons(polygons, indices=_owners(self._footprint_sizes))


def _owners(sizes: list[int]) -> Any:
    """The index of each item's owner, where the owners have these numbers of items in turn."""
    return np.repeat(np.arange(len(sizes)), sizes)


def _polygons(geometry: Any) -> Iterator[list[list[tuple[float, float]]]]:
    """A geometry's polygons, each as its rings, the outer one first."""
    if geometry is None or geometry["type"] in _NO_AREA:
        return
    if geometry["type"] == "GeometryCollection":
        for member in geometry["geometries"]:
            yield from _polygons(member)
        return
    coordinates = geometry["coordinates"]
    for polygon in {"Polygon": [coordinates], "MultiPolygon": coordinates}[geometry["type"]]:
        rings = [[_point(x, y) for x, y, *_ in ring] for ring in polygon]
        if rings and len(rings[0]) >= 3:
            yield [ring for ring in rings if len(ring) >= 3]


def _point(x: Any, y: Any) -> tuple[float, float]:
    point = float(x), float(y)
    if not abs(point[0]) + abs(point[1]) < _LARGEST:
        raise ValueError
    return point
