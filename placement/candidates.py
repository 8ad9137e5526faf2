"""The paper's candidate list (section III), and the limits that a plan must keep."""

from dataclasses import dataclass
from functools import reduce
from typing import Self

import numpy as np

from placement.network import Bools, Floats, Ints, Link, Network, distances, relays_needed

Choice = tuple[int, ...]
"""A plan, as indices into the candidate list."""


@dataclass(frozen=True)
class Budget:
    """What a partial plan leaves: relays, free interfaces, and the candidates that still fit."""

    relays: int
    free: Ints
    fits: Bools


@dataclass(frozen=True)
class Candidates:
    """The links that relays could add, in order of (tail, head).

    Interfaces are numbered: node i's transmitters are i, its receivers n + i, and 2n stands for
    an interface borrowed from a dormant link, which never runs out. `needs` has a row for each
    candidate, with the interfaces that it takes. A `duplex` candidate adds a link each way.
    """

    tails: Ints
    heads: Ints
    costs: Ints
    needs: Ints
    duplex: bool
    budget: Budget

    @classmethod
    def of(
        cls, network: Network, relays: int, duplex: bool = False, costs: Floats | None = None
    ) -> Self:
        """The candidates that fit on their own. `costs`, by pair, overrides equation 2."""
        nodes = len(network.positions)
        if costs is None:
            length = distances(network.positions, network.positions)
            costs = relays_needed(length, network.link_range)
        affordable = (costs >= 1) & (costs <= relays)
        affordable[network.offline] = affordable[:, network.offline] = False
        tails, heads = np.nonzero(np.triu(affordable) if duplex else affordable)
        borrows = np.zeros((nodes, nodes), dtype=bool)
        for link in network.dormant:
            borrows[link] = True
        needs = np.hstack(
            [
                np.where(borrows[t, h][:, None], 2 * nodes, np.column_stack([t, nodes + h]))
                for t, h in [(tails, heads), (heads, tails)][: 1 + duplex]
            ]
        )
        free = np.concatenate([network.free_transmitters, network.free_receivers, [4 * relays]])
        keep = (free[needs] > 0).all(axis=1)
        tails, heads = tails[keep], heads[keep]
        budget = Budget(relays, free, np.ones(len(tails), dtype=bool))
        return cls(tails, heads, costs[tails, heads].astype(np.intp), needs[keep], duplex, budget)

    def __len__(self) -> int:
        return len(self.costs)

    def pairs(self, choice: Choice) -> list[Link]:
        """The ends of each chosen chain."""
        return [(self.tails.item(c), self.heads.item(c)) for c in choice]

    def links(self, choice: Choice) -> list[Link]:
        """The one-way links that these candidates add."""
        pairs = self.pairs(choice)
        return pairs + [(head, tail) for tail, head in pairs] if self.duplex else pairs

    def spend(self, budget: Budget, candidate: int) -> Budget:
        """What is left once this candidate is formed."""
        relays = budget.relays - self.costs.item(candidate)
        free = budget.free.copy()
        free[self.needs[candidate]] -= 1
        fits = budget.fits & (self.costs <= relays) & (free[self.needs] > 0).all(axis=1)
        fits[candidate] = False
        return Budget(relays, free, fits)

    def left_by(self, choice: Choice) -> Budget:
        return reduce(self.spend, choice, self.budget)


def lacks_interfaces(network: Network, formed: list[Link], idle: int, duplex: bool) -> bool:
    """Whether `idle` relays could bridge some pair beside those `formed`, but for interfaces."""
    if not idle:
        return False
    costs = relays_needed(distances(network.positions, network.positions), network.link_range)
    affordable = (costs > 0) & (costs <= idle)
    affordable[network.offline] = affordable[:, network.offline] = False
    free = np.array([network.free_transmitters, network.free_receivers])
    for link in formed + [(head, tail) for tail, head in formed if duplex]:
        affordable[link] = False
        free[[0, 1], link] -= link not in network.dormant
    fits = np.outer(free[0] > 0, free[1] > 0)
    for link in network.dormant:
        fits[link] = True
    return bool(affordable.any() and not (affordable & fits & (fits.T | (not duplex))).any())
