"""The points of a GeoJSON or KML file, as a table with a column for each property."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from simulator.inputs import geojson, limits
from simulator.inputs.errors import BadValue, listed, quoted
from simulator.inputs.table.places import Places
from simulator.inputs.table.sheets import Sheet
from simulator.inputs.table.table import Start, Table
from simulator.inputs.text import TextFile
from simulator.inputs.values import number
from simulator.inputs.xml import Element, elements

_PLACE = ["geometry.x", "geometry.y"]


class _Point(NamedTuple):
    x: float
    y: float
    properties: dict[str, str]
    line: int = 0


@dataclass
class Points:
    """The points of a map, and an account of what else it held."""

    points: list[_Point] = field(default_factory=list)
    others: list[str] = field(default_factory=list)
    """The names of the features that are not points."""
    id: str | None = None
    """The property that names the points, if the format says so."""
    datum: str | None = None
    """A notice if the points' datum could not be converted."""

    def add(self, name: str, own: list[_Point]) -> None:
        """Add a feature's one point, or note that the feature has none."""
        if len(own) > 1:
            raise BadValue(f"{name} has {len(own)} points, but a site has one; split it")
        if not own:
            self.others.append(name)
        self.points += own
        limits.NODES.check(len(self.points))

    def notices(self) -> list[str]:
        notice = f"what is not a point is passed over: {listed(self.others, 3)}"
        return [notice] * bool(self.others) + ([self.datum] if self.datum else [])

    def places(self, geographic: bool) -> Places:
        x, y = np.array([point[:2] for point in self.points]).T
        return Places({}, x, y, geographic, None)

    def as_table(self, file: TextFile) -> tuple[Table, dict[str, str | int]]:
        """The points as a table, and the roles of the columns that the format settles."""
        if not self.points:
            raise BadValue("has no points; a site is a point, and not a line or an outline")
        keys = list(dict.fromkeys(key for point in self.points for key in point.properties))
        limits.SITE_PROPERTIES.check(len(keys))

        def rows() -> Iterator[list[str]]:
            yield _PLACE + keys
            for x, y, properties, line in self.points:
                file.line = line
                yield [repr(x), repr(y), *(properties.get(key, "") for key in keys)]

        roles: dict[str, str | int] = {"longitude": 1, "latitude": 2}
        if self.id in keys:
            roles["id"] = len(_PLACE) + keys.index(self.id) + 1
        return Table(file, Start(Sheet("", rows), 0, _PLACE + keys)), roles


def from_geojson(file: TextFile) -> Points:
    features, crs = geojson.features(file, "sites")
    found = Points()
    for count, feature in enumerate(features, start=1):
        try:
            properties = _properties(feature)
            places = _places(feature.get("geometry", feature))
            own = [_Point(float(x), float(y), properties) for x, y, *_ in places]
        except (TypeError, ValueError, KeyError, AttributeError, OverflowError, RecursionError):
            raise BadValue(f"feature {count} is malformed: a point is [x, y]") from None
        found.add(f"feature {count}", own)
    if crs and found.points:
        _to_degrees(found, crs)
    return found


def _properties(feature: Any) -> dict[str, str]:
    own = {**geojson.properties(feature), "feature's id": feature.get("id")}
    return {key.strip(): str(v) for key, v in own.items() if isinstance(v, str | int | float)}


def _places(geometry: Any) -> list[Any]:
    if geometry is None:
        return []
    if geometry["type"] == "GeometryCollection":
        return [place for member in geometry["geometries"] for place in _places(member)]
    if geometry["type"] == "Point":
        return [geometry["coordinates"]]
    return list(geometry["coordinates"]) if geometry["type"] == "MultiPoint" else []


def _to_degrees(found: Points, crs: str) -> None:
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    from simulator.inputs.datums import ballpark_notice

    try:
        transformer = Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except ProjError:
        raise BadValue(f"its crs, {quoted(crs)}, is not known; export it in WGS84") from None
    found.datum = ballpark_notice(transformer, *found.points[0][:2])
    found.points = [_Point(*transformer.transform(x, y), own) for x, y, own, _ in found.points]


def from_kml(file: TextFile) -> Points:
    found, parts = Points(id="name"), list[Element]()
    for element in elements(file):
        if element.tag == "Placemark":
            name = next((quoted(e.text.strip()) for e in parts if _is_name(e)), None)
            found.add(name or f"the placemark at line {element.line}", _placemark(parts, element))
            parts = []
        elif element.tag == "NetworkLink":
            found.others.append(f"the NetworkLink at line {element.line}")
        elif _in_placemark(element):
            parts.append(element)
    return found


def _in_placemark(element: Element) -> bool:
    return element.inside("Placemark") or bool(element.parent and _in_placemark(element.parent))


def _is_name(element: Element) -> bool:
    return element.tag == "name" and element.inside("Placemark")


def _placemark(parts: list[Element], placemark: Element) -> list[_Point]:
    """A placemark's points, where one that is raised above the ground has a mast."""
    properties, places, is_raised = {}, [], False
    for part in parts:
        text = part.text.strip()
        if _is_name(part) and text:
            properties["name"] = text
        elif part.tag == "SimpleData":
            properties.setdefault(part["name"], text)
        elif part.tag == "value" and part.parent and part.inside("Data"):
            properties.setdefault(part.parent["name"], text)
        elif part.tag == "coordinates" and part.inside("Point"):
            places.append([number(word) for word in re.split(r"[\s,]+", text) if word])
            if len(places[-1]) not in (2, 3):
                raise BadValue(f"expected longitude,latitude and maybe height, got {quoted(text)}")
        elif part.tag == "altitudeMode" and part.inside("Point"):
            is_raised = text == "relativeToGround"
    if is_raised and places and any(places[0][2:]):
        properties["height above ground (m)"] = repr(places[0][2])
    return [_Point(x, y, properties, placemark.line) for x, y, *_ in places]
