"""The direct links, as assigned tick by tick."""

import numpy as np

from placement import Network
from placement.network import Fence
from simulator.engine.state import State
from simulator.scenario.model import Scenario


class Assigner:
    def __init__(self, scenario: Scenario, state: State) -> None:
        self.backbone = scenario.backbone()
        self._links = None if scenario.fixed_links is None else list(scenario.fixed_links)
        self._state = state
        self._possible = np.zeros((0, 0), dtype=bool)

    def assign(self, fence: Fence | None = None) -> Network:
        """Assign the links for the coming period, and return the network that they make now."""
        state = self._state
        working = np.array([node.works for node in state.nodes])
        sight = state.sight.within(fence) if fence else state.sight
        now = state.positions(state.nodes), sight, working
        possible = self.backbone.possible(*now)
        # Ties keep existing links, so with the same pairs in sight nothing would change.
        if self._links is None or not np.array_equal(possible, self._possible):
            self._links, self._possible = self.backbone.assign(*now, self._links), possible
        return self.backbone.network_with(possible, *now, self._links)
