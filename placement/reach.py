"""Which demands have a directed path once a plan's links are added."""

import numpy as np

from placement.candidates import Candidates, Choice
from placement.graph import Graph, ends
from placement.network import Bools, Ints, Network
from placement.profile import Profile

BLOCK = 1 << 24
"""Entries of reachability matrices held at a time."""


class Reach:
    """Works on groups, the sets of nodes that all reach each other over the direct links.

    A candidate that opens a new way between two groups is a bridge.
    """

    def __init__(self, network: Network, profile: Profile, candidates: Candidates) -> None:
        graph = Graph(len(network.positions), *ends(network.links))
        _, first, self.group = np.unique(graph.groups(), return_index=True, return_inverse=True)
        self.between: Bools = (
            graph.reach()[np.ix_(first, first)] if len(first) > 1 else np.ones((1, 1), dtype=bool)
        )
        sources, targets = self.group[profile.sources], self.group[profile.targets]
        self.served: Bools = self.between[sources, targets]
        self.cut_off: Ints = np.flatnonzero(~self.served)
        """The demands that have no path without relays."""
        self._sources, self._targets = sources[self.cut_off], targets[self.cut_off]
        self._duplex = candidates.duplex
        tails, heads = self.group[candidates.tails], self.group[candidates.heads]
        useless = tails == heads if candidates.duplex else self.between[tails, heads]
        self._bridges = np.append(np.where(useless, 0, tails * len(first) + heads), 0)
        self._known: dict[frozenset[int], Bools] = {}

    def served_by(self, choice: Choice) -> Bools:
        """For each demand, whether this plan serves it."""
        bridges = frozenset(map(self._bridges.item, choice)) - {0}
        if not bridges or not len(self.cut_off):
            return self.served
        if bridges not in self._known:
            served = self._known[bridges] = self.served.copy()
            served[self.cut_off] = self._joined(np.array([sorted(bridges)]))[0]
        return self._known[bridges]

    def reconnected(self, plans: Ints) -> tuple[Bools, Ints]:
        """Which of the cut-off demands each plan serves: distinct cases, and each plan's case."""
        bridges = np.sort(self._bridges[plans], axis=1)
        rows = bridges.view(f"V{bridges.itemsize * bridges.shape[1]}").ravel()
        _, first, case = np.unique(rows, return_index=True, return_inverse=True)
        step = max(1, BLOCK // self.between.size)
        blocks = [self._joined(bridges[first[i : i + step]]) for i in range(0, len(first), step)]
        return np.concatenate(blocks), case

    def _joined(self, bridges: Ints) -> Bools:
        """Add each row's bridges one by one: whatever reaches a tail reaches what the head does."""
        rows = np.arange(len(bridges))
        reach = np.repeat(self.between[None], len(bridges), axis=0)
        for column in bridges.T[bridges.any(axis=0)]:
            tails, heads = np.divmod(column, len(self.between))
            for t, h in [(tails, heads), (heads, tails)][: 1 + self._duplex]:
                reach |= reach[rows, :, t][:, :, None] & reach[rows, h][:, None, :]
        return reach[:, self._sources, self._targets]
