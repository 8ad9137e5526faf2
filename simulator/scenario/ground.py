"""Puts a scenario on its terrain."""

from dataclasses import replace

import numpy as np

from simulator.inputs.fields import under
from simulator.scenario.frame import Cache
from simulator.scenario.model import Scenario
from simulator.scenario.reach import reach
from simulator.scenario.schema import Place
from simulator.terrain.land import Land
from simulator.terrain.region import Box


def on_terrain(scenario: Scenario, origin: Place | None, cache: Cache) -> Scenario:
    """With the land that its run can touch."""
    settings, keys = scenario.settings, scenario.settings.terrain
    if keys is None:
        return scenario
    places, still = reach(scenario)
    with under("terrain"):
        if not keys.hills or keys.buildings:
            raise NotImplementedError("terrain from files")
        nodes = Box.around(np.vstack(list(places.values())))
        land = Land(keys.hills.window(nodes, settings.links.range))
    return replace(scenario, land=land, still=still)
