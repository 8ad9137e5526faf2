"""A GeoJSON file's features, as they stand in it."""

import json
from typing import Any

from simulator.inputs import limits
from simulator.inputs.errors import BadValue, quoted
from simulator.inputs.text import TextFile


def features(file: TextFile, wanted: str) -> tuple[list[Any], str | None]:
    """A file's features, and the coordinate system that it states, as GeoJSON could before 2016.

    `wanted` names what the file should hold, for messages.
    """
    with file.open() as stream:
        text = stream.read().lstrip("\ufeff")
    limits.GEOJSON_VALUES.check(sum(map(text.count, ",[{")))
    try:
        data = json.loads(text)
    except json.JSONDecodeError as error:
        file.line = error.lineno
        raise BadValue(f"is not GeoJSON: {error.msg.lower()}") from None
    except (RecursionError, ValueError):
        raise BadValue("is not GeoJSON: it nests too deeply, or has a vast number") from None
    if not isinstance(data, dict) or "type" not in data or data["type"] == "Topology":
        raise BadValue(f"is JSON, but not GeoJSON; export the {wanted} as GeoJSON")
    listed = data.get("features") if data["type"] == "FeatureCollection" else [data]
    if not isinstance(listed, list):
        raise BadValue("has no list of features")
    return listed, _stated_crs(data.get("crs"))


def properties(feature: Any) -> dict[str, object]:
    """A feature's properties, including OpenStreetMap's tags where an export has nested those."""
    own: dict[str, Any] = feature.get("properties") or {}
    if isinstance(own.get("tags"), dict):
        own = own["tags"] | own
    return own


def _stated_crs(member: Any) -> str | None:
    if member is None or isinstance(member, str):
        return member
    try:
        properties = member["properties"]
        return str(properties["name"]) if "name" in properties else f"EPSG:{properties['code']}"
    except (TypeError, KeyError):
        raise BadValue(f"its crs is {quoted(member)} that names no coordinate system") from None
