"""The backbone's policy for its direct links. It never looks at the relays."""

from dataclasses import dataclass

import numpy as np

from placement.network.arrays import Bools, Floats, Ints, Link
from placement.network.sight import Sight
from placement.network.snapshot import Network
from placement.network.topology import max_links, rematch

POLICIES = {"rematch": rematch, "max-links": max_links, "fixed": rematch}
"""`fixed` matches only once, and only if it is given no links."""


@dataclass(frozen=True)
class Backbone:
    """`reserve` interfaces stay free at each node."""

    policy: str
    interfaces: Ints
    reserve: int
    capacity: float

    def assign(
        self, positions: Floats, sight: Sight, working: Bools, links: list[Link] | None
    ) -> list[Link]:
        """The links to have from now on, given those so far (None at the start)."""
        if self.policy == "fixed" and links is not None:
            return links
        usable = np.where(working, np.maximum(self.interfaces - self.reserve, 0), 0)
        return POLICIES[self.policy](positions, sight.link_range, usable, links or (), sight=sight)

    def network(
        self, positions: Floats, sight: Sight, working: Bools, links: list[Link]
    ) -> Network:
        """The snapshot to plan on, in which links that cannot be up are dormant."""
        possible = self.possible(positions, sight, working)
        return Network(
            positions,
            [link for link in links if possible[link]],
            sight.link_range,
            self.interfaces,
            capacity=self.capacity,
            dormant=[link for link in links if not possible[link]],
            offline=np.flatnonzero(~working),
            sight=sight,
        )

    @staticmethod
    def possible(positions: Floats, sight: Sight, working: Bools) -> Bools:
        """For each two nodes, whether a direct link between them could be up."""
        return sight.direct(positions) & working & working[:, None]
