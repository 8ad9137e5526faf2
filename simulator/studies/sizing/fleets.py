"""One scenario with fleets of every size, and what all of their runs have in common."""

import logging
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from simulator.inputs import limits
from simulator.mobility.waypoints import Waypoints
from simulator.scenario.grid import Grid
from simulator.scenario.model import Scenario
from simulator.scenario.schema import Sweep
from simulator.traffic.constant import Constant
from simulator.traffic.file import Schedule
from simulator.traffic.gravity import Gravity


class Fleet(NamedTuple):
    relays: int
    posts: int | None = None
    """None without batteries."""


def chooses_posts(scenario: Scenario) -> bool:
    relays = scenario.settings.relays
    return bool(relays.endurance) and relays.posts is None


def varied_keys(scenario: Scenario) -> list[str]:
    return ["relays.count", "relays.posts"] if chooses_posts(scenario) else ["relays.count"]


def up_to(scenario: Scenario, most: int) -> list[Fleet]:
    """In the order of the search. More posts than relays would change nothing."""
    relays, counts = scenario.settings.relays, range(most + 1)
    if not chooses_posts(scenario):
        return [Fleet(count, relays.posts if relays.endurance else None) for count in counts]
    return [Fleet(0, 0), *(Fleet(count, k + 1) for count in counts for k in range(count))]


def with_fleet(scenario: Scenario, fleet: Fleet) -> Scenario:
    """Without the failures of relays that it then lacks."""
    settings, count = scenario.settings, fleet.relays
    keys = {"count": count, "posts": fleet.posts or settings.relays.posts}
    changes = {
        "relays": settings.relays.model_copy(update=keys),
        "failures": tuple(
            each for each in settings.failures if each.relay is None or each.relay < count
        ),
        "sweep": None,
    }
    return replace(scenario, settings=settings.model_copy(update=changes))


def identity(scenario: Scenario) -> dict[str, Any]:
    """A sweep's, but blind to the count and the availability asked for, which change no run."""
    document, settings, count = scenario.document, scenario.settings, limits.RELAYS.most
    if settings.relays.endurance:  # so many might pass the limit on flights
        count = 1 + max((failure.relay or 0 for failure in settings.failures), default=0)
    for key, value in {"relays.count": count, "target.availability": 1}.items():
        document = document.set(key, value, document.origin)
    record = Grid(replace(with_fleet(scenario, Fleet(0)), document=document)).identity()
    return record | {"fingerprint": "size-" + record["fingerprint"]}


def replications(scenario: Scenario) -> int:
    """One if the seed changes nothing, and otherwise enough for an interval."""
    sweep, warn = scenario.settings.sweep or Sweep(), logging.getLogger("relaysim").warning
    own = varied_keys(scenario)
    if others := [key for key in sweep.vary if key not in own]:
        warn(f"sweep.vary: size varies {' and '.join(own)} alone, not {', '.join(others)}")
    if not _is_random(scenario):
        return 1
    if sweep.replications == 1:
        warn("sweep.replications: the scenario is random and an interval takes 2, so size runs 2")
    return max(2, sweep.replications)


def _is_random(scenario: Scenario) -> bool:
    """Whatever is not known to ignore the seed counts, such as the user's own code."""
    terrain = scenario.settings.terrain
    fixed_motion = all(isinstance(node.motion, np.ndarray | Waypoints) for node in scenario.nodes)
    fixed_traffic = all(
        isinstance(layer, Constant | Schedule) or (isinstance(layer, Gravity) and layer.weights)
        for _, layer in scenario.layers
    )
    has_hills = terrain is not None and terrain.hills is not None
    return has_hills or scenario.own_algorithm is not None or not (fixed_motion and fixed_traffic)
