"""The direct links, as assigned tick by tick."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from placement import Network
from placement.network import Backbone, Fence
from simulator.engine.state import Pair, State


class Assigner:
    """Applies the backbone's policy, and remembers the links that it has assigned."""

    def __init__(self, state: State, backbone: Backbone, listed: Sequence[Pair] | None) -> None:
        self.backbone = backbone
        self.key: Hashable = None
        """The key of the latest network."""
        self._state, self._links = state, None if listed is None else list(listed)
        self._possible = np.zeros((0, 0), dtype=bool)
        self._at_rest: tuple[object, Network] | None = None

    def assign(self, fence: Fence | None) -> Network:
        """Assign the links for the coming period, and return the network that they make now."""
        state = self._state
        if (cut := tuple(sorted(state.cuts))) != self.backbone.cut:
            self.backbone, self._at_rest = replace(self.backbone, cut=cut), None
            self._possible = np.zeros((0, 0), dtype=bool)
        rests = [node.rest for node in state.nodes]
        world = rests, state.sight.link_range, fence
        if self._at_rest and self._at_rest[0] == world:
            return self._at_rest[1]
        working = np.array([node.works for node in state.nodes])
        sight = state.sight.within(fence) if fence else state.sight
        now = state.positions(state.nodes), sight, working
        possible = self.backbone.possible(*now)
        # Ties keep existing links, so with the same pairs in sight nothing would change.
        if self._links is None or not np.array_equal(possible, self._possible):
            self._links, self._possible = self.backbone.assign(*now, self._links), possible
        network = self.backbone.network_with(possible, *now, self._links)
        self.key, self._at_rest = network.key(), None if None in rests else (world, network)
        return network
