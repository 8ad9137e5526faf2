"""The buildings of a window, as valid footprints in the run's metres, with their heights."""

from collections import Counter
from typing import Any

import numpy as np
import shapely

from placement.network import Floats
from simulator.inputs import limits
from simulator.inputs.errors import BadValue, listed, quoted
from simulator.inputs.fields import located
from simulator.inputs.text import TextFile
from simulator.terrain.files import geojson
from simulator.terrain.files.heights import height_of, like_heights
from simulator.terrain.files.projection import WGS84, OnEarth, Origin, parsed_crs
from simulator.terrain.files.sheet import Notices
from simulator.terrain.keys import LOCAL, TerrainKeys
from simulator.terrain.region import Box

_POINTS_AT_ONCE = 100_000
SPECK = 0.1
"""A width in metres: if every footprint is narrower, degrees were taken for metres."""


def read_buildings(
    keys: TerrainKeys, origin: Origin | None, window: Box, notices: Notices
) -> list[tuple[Any, float]]:
    """The footprint and height of each building that reaches into the window."""
    assert keys.buildings
    with TextFile(located(keys.buildings), limits.BUILDINGS_BYTES) as file:
        areas = geojson.read(file)
        footprints = _in_metres(areas.footprints, keys.crs == LOCAL, areas.crs, origin, notices)
    near = np.flatnonzero(shapely.intersects(shapely.envelope(footprints), shapely.box(*window)))
    limits.BUILDINGS.check(len(near), "buildings")
    if not len(near):
        notices["buildings",] = (
            f"none is near the nodes: they cover {Box(*shapely.total_bounds(footprints))}; "
            "check origin, and that longitude comes before latitude"
        )
    buildings, left_out = [], areas.others
    unreadable: list[str] = []
    unread: Counter[str] = Counter()
    for index in near:
        footprint = _mended(footprints[index])
        tags = {key.strip().lower(): value for key, value in areas.tags[index].items()}
        if not footprint.area or tags.get("building") == "no":
            left_out += 1
            continue
        height = height_of(tags, unreadable)
        if height is None:
            unread.update(like_heights(tags))
        buildings.append((footprint, height or keys.building_height))
    if left_out:
        notices["buildings", "left out"] = (
            f"passed over {left_out:,} of {len(footprints) + areas.others:,} features, "
            "which have no area or are tagged building=no"
        )
    if unreadable:
        notices["buildings", "heights"] = (
            f"passed over {listed(dict.fromkeys(unreadable), 3)}, which is no height; "
            "building:levels or building_height serves instead"
        )
    for name, count in unread.most_common(1):
        notices["buildings", "unread"] = (
            f"{quoted(name)} is not read, so {count:,} of the buildings take building_height; "
            "if it is their height in metres or their storeys, rename it to height or levels"
        )
    return buildings


def _in_metres(
    footprints: Any, local: bool, stated: str | None, origin: Origin | None, notices: Notices
) -> Any:
    if local:
        bounds = shapely.bounds(footprints)
        if (bounds[:, 2:] - bounds[:, :2]).max() < SPECK:
            raise BadValue("its footprints look like degrees, but crs: local takes them as metres")
        return footprints
    crs = parsed_crs(stated or WGS84)
    if crs.is_geographic and (np.abs(shapely.total_bounds(footprints)) > (360, 90) * 2).any():
        raise BadValue(
            "its coordinates are not longitude and latitude; save it in WGS84, "
            "or set crs: local if they are the run's x and y"
        )
    projection = OnEarth(crs, origin)
    if projection.notice:
        notices["buildings", "datum"] = projection.notice

    def in_batches(points: Floats) -> Floats:
        starts = range(0, len(points), _POINTS_AT_ONCE)
        return np.vstack(
            [projection.to_run(points[start : start + _POINTS_AT_ONCE]) for start in starts]
        )

    return shapely.transform(footprints, in_batches)


def _mended(footprint: Any) -> Any:
    """A footprint made valid, where rings cross themselves, holes stray or parts overlap."""
    if footprint.is_valid:
        return footprint
    parts = [
        _inside(part.exterior).difference(shapely.union_all([*map(_inside, part.interiors)]))
        for part in footprint.geoms
    ]
    return shapely.union_all(parts)


def _inside(ring: Any) -> Any:
    """All that the ring encloses, however it winds."""
    return shapely.union_all(shapely.get_parts(shapely.polygonize([shapely.node(ring)])))
