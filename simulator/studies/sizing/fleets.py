"""One scenario with fleets of every size, and what all of their runs have in common."""

import logging
from dataclasses import replace

import numpy as np

from simulator.inputs import limits
from simulator.mobility.waypoints import Waypoints
from simulator.scenario.grid import Grid
from simulator.scenario.model import Scenario
from simulator.scenario.schema import Sweep
from simulator.traffic.constant import Constant
from simulator.traffic.file import Schedule
from simulator.traffic.gravity import Gravity


def with_relays(scenario: Scenario, count: int) -> Scenario:
    """Without the failures of relays that it then lacks."""
    settings = scenario.settings
    changes = {
        "relays": settings.relays.model_copy(update={"count": count}),
        "failures": tuple(
            each for each in settings.failures if each.relay is None or each.relay < count
        ),
        "sweep": None,
    }
    return replace(scenario, settings=settings.model_copy(update=changes))


def fingerprint(scenario: Scenario) -> str:
    """A sweep's, but blind to the count and the availability asked for, which change no run."""
    document = scenario.document
    for key, value in {"relays.count": limits.RELAYS.most, "target.availability": 1}.items():
        document = document.set(key, value, document.origin)
    return "size-" + Grid(replace(with_relays(scenario, 0), document=document)).fingerprint()


def replications(scenario: Scenario) -> int:
    """One if the seed changes nothing, and otherwise enough for an interval."""
    sweep, warn = scenario.settings.sweep or Sweep(), logging.getLogger("relaysim").warning
    if others := [key for key in sweep.vary if key != "relays.count"]:
        warn(f"sweep.vary: size varies relays.count alone, not {', '.join(others)}")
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
    return has_hills or scenario.code.algorithm is not None or not (fixed_motion and fixed_traffic)
