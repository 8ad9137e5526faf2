"""How a scenario's relays fly: their speed, their climb, and the zones that they keep out of."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from placement.network import Flight, Point
from simulator.inputs.errors import BadValue, listed, quoted
from simulator.inputs.fields import under
from simulator.scenario.frame import Cache
from simulator.scenario.model import Scenario
from simulator.scenario.reach import reach, starts
from simulator.terrain.region import Box

if TYPE_CHECKING:
    from placement.network import Airspace


def flight_of(scenario: Scenario) -> Flight:
    """The relays' way of flying, in still air."""
    relays, terrain = scenario.settings.relays, scenario.terrain
    flight = Flight(relays.speed or math.inf, airspace=_airspace(scenario))
    if not relays.climb:
        return flight
    ground = terrain.ground if terrain else None
    return replace(flight, climb=relays.climb, altitude=scenario.altitude, ground=ground)


def depots_of(scenario: Scenario) -> tuple[Point, ...]:
    """The place of each depot."""
    if not scenario.depots:
        return ()
    places, _ = starts(scenario)
    points = [places[each] if isinstance(each, int) else each for each in scenario.depots]
    return tuple((float(x), float(y)) for x, y in points)


def with_zones(scenario: Scenario, cache: Cache) -> tuple[Scenario, list[str]]:
    """The scenario with its zones read and its depots checked, and notices about the zones."""
    settings = scenario.settings
    if not (keys := settings.relays.no_fly):
        check_depots(scenario)
        return scenario, []
    import shapely

    from simulator.scenario.zones import read_zones

    if settings.terrain and not keys.crs:
        keys = keys.model_copy(update={"crs": settings.terrain.crs})
    with under("relays", "no_fly"):
        zones = cache.once((keys, scenario.origin), read_zones, keys, scenario.origin)
    scenario, notices = replace(scenario, zones=zones.polygons), list(zones.notices)
    check_depots(scenario, zones.names)
    used = np.vstack([*reach(scenario)[0].values(), *depots_of(scenario)])
    window = shapely.box(*Box.around(used).grown(settings.links.range))
    if not shapely.intersects(zones.polygons, window).any():
        notices.append(
            f"no zone is near the nodes: they cover {Box(*shapely.total_bounds(zones.polygons))}; "
            "check origin, and that longitude comes before latitude"
        )
    return scenario, notices


def check_depots(scenario: Scenario, names: Sequence[str] = ()) -> None:
    """Refuse a depot that is in a zone or a tall building, or that they shut off from the nodes.

    `names` has the words for each of the scenario's zones.
    """
    closed = [*scenario.zones, *tall_buildings(scenario)] if scenario.depots else []
    if not closed:
        return
    import shapely

    def named(shape: Any) -> str:
        found = np.flatnonzero(shapely.dwithin(closed, shape, 1e-6)).tolist()
        return listed(map(name, found), 3)

    def name(index: int) -> str:
        if index < len(names):
            return f"the zone of {names[index]} in relays.no_fly"
        x, y = closed[index].centroid.coords[0]
        if index < len(scenario.zones):
            return f"the zone of relays.no_fly at ({x:z.0f}, {y:z.0f})"
        return f"the building at ({x:z.0f}, {y:z.0f}) that reaches relays.altitude"

    parts = shapely.get_parts(shapely.union_all(closed))
    yards = [shapely.Polygon(ring) for part in parts for ring in part.interiors]
    for index, (given, (x, y)) in enumerate(zip(scenario.depots, depots_of(scenario), strict=True)):
        node = f" {quoted(scenario.ids[given])}" if isinstance(given, int) else ""
        depot, point = f"the depot{node} at ({x:z.0f}, {y:z.0f})", shapely.Point(x, y)
        with under("relays", "depots", index):
            if around := named(point):
                raise BadValue(f"{depot} is inside {around}, so no relay can take off; move it")
            for yard in yards:
                if yard.contains(point) and not _can_serve(scenario, yard):
                    raise BadValue(
                        f"{depot} is shut in by {named(yard.exterior)}, and no place that a relay "
                        "can reach from it is within range of two nodes; move it"
                    )


def _can_serve(scenario: Scenario, yard: Any) -> bool:
    """Whether two nodes may ever come within range of a yard."""
    import shapely

    places, _ = reach(scenario)
    hulls = [shapely.MultiPoint(own).convex_hull for own in places.values()]
    near = shapely.dwithin(hulls, yard, scenario.settings.links.range)
    roaming = len(scenario.nodes) - len(places) + 1
    shares = [roaming if owner == "the area" else 1 for owner in places]
    return bool(near @ shares >= 2)


def _airspace(scenario: Scenario) -> "Airspace | None":
    closed = [*scenario.zones, *tall_buildings(scenario)]
    return _outside(tuple(closed), depots_of(scenario)) if closed else None


@lru_cache(maxsize=2)
def _outside(closed: tuple[Any, ...], depots: tuple[Point, ...]) -> "Airspace":
    from placement.network import Airspace

    return Airspace(closed, depots)


def tall_buildings(scenario: Scenario) -> list[Any]:
    """The footprints whose roofs reach the relays' altitude, which `no_fly` or `climb` closes."""
    relays = scenario.settings.relays
    terrain = scenario.terrain if relays.no_fly or relays.climb else None
    if terrain is None or not len(terrain.roofs):
        return []
    import shapely

    lowest = np.nanmin(terrain.ground.heights) if terrain.ground else 0
    may_reach = terrain.roofs >= lowest + terrain.altitude
    footprints, roofs = terrain.footprints[may_reach], terrain.roofs[may_reach]
    walls = shapely.segmentize(footprints, terrain.ground.cell / 2 if terrain.ground else np.inf)
    points, building = shapely.get_coordinates(walls, return_index=True)
    reaches = roofs[building] - terrain.ground_at(points) >= terrain.altitude
    return list(footprints[np.unique(building[reaches])])
