"""The backbone's policy for its direct links. It never looks at the relays."""

from dataclasses import dataclass

import numpy as np

from placement.network import Bools, Floats, Ints, Link, Network, distances, relays_needed
from placement.topology import max_links, rematch


@dataclass(frozen=True)
class Backbone:
    """`policy` is rematch, max-links or fixed. `reserve` interfaces stay free at each node."""

    policy: str
    interfaces: Ints
    reserve: int
    capacity: float

    def assign(
        self, positions: Floats, link_range: float, working: Bools, links: list[Link] | None
    ) -> list[Link]:
        """The links to have from now on, given those so far (None at the start)."""
        if self.policy == "fixed" and links is not None:
            return links
        usable = np.maximum(self.interfaces - self.reserve, 0) * working
        match = max_links if self.policy == "max-links" else rematch
        return match(positions, link_range, usable, links or ())

    def network(
        self, positions: Floats, link_range: float, working: Bools, links: list[Link]
    ) -> Network:
        """The snapshot to plan on, in which links that cannot be up are dormant."""
        near = within_range(positions, link_range, working)
        return Network(
            positions,
            [link for link in links if near[link]],
            link_range,
            self.interfaces,
            capacity=self.capacity,
            dormant=[link for link in links if not near[link]],
            offline=np.flatnonzero(~working),
        )


def within_range(positions: Floats, link_range: float, working: Bools) -> Bools:
    """For each two nodes, whether a direct link between them could be up."""
    near: Bools = relays_needed(distances(positions, positions), link_range) == 0
    return near & working & working[:, None]
