"""How a scenario's relays fly: their speed, their climb, and the zones that they keep out of."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from placement.network import Flight, Point
from simulator.scenario.model import Scenario
from simulator.scenario.reach import starts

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


def _airspace(scenario: Scenario) -> "Airspace | None":
    relays = scenario.settings.relays
    closed = [
        *scenario.zones,
        *(_tall_buildings(scenario) if relays.no_fly or relays.climb else ()),
    ]
    if not closed:
        return None
    from placement.network import Airspace

    return Airspace(closed, depots_of(scenario))


def _tall_buildings(scenario: Scenario) -> list[Any]:
    """The footprints of the buildings whose roofs reach the relays' altitude at some corner."""
    terrain = scenario.terrain
    if terrain is None or not len(terrain.roofs):
        return []
    import shapely

    corners, building = shapely.get_coordinates(terrain.footprints, return_index=True)
    reaches = terrain.roofs[building] - terrain.ground_at(corners) >= terrain.altitude
    return list(terrain.footprints[np.unique(building[reaches])])
