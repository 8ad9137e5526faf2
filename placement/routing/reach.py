"""Which demands have a directed path once a plan's links are added."""

import numpy as np

from placement.network import Bools, Graph, Ints, Network, directions, ends
from placement.routing.additions import Additions, Choice
from placement.routing.profile import Profile

BLOCK = 1 << 24
"""Entries of reachability matrices held at a time."""


class Reach:
    """Works on components, the sets of nodes that all reach each other over the direct links.

    A candidate that opens a new way between two components is a crossing.
    """

    def __init__(self, network: Network, profile: Profile, candidates: Additions) -> None:
        graph = Graph(len(network.positions), *ends(network.links))
        _, first, self.component = np.unique(graph.groups(), return_index=True, return_inverse=True)
        self.between: Bools = (
            graph.reach()[np.ix_(first, first)] if len(first) > 1 else np.ones((1, 1), dtype=bool)
        )
        sources, targets = self.component[profile.sources], self.component[profile.targets]
        self.served: Bools = self.between[sources, targets]
        self.cut_off: Ints = np.flatnonzero(~self.served)
        """The demands that have no path without relays."""
        self._sources, self._targets = sources[self.cut_off], targets[self.cut_off]
        self._duplex = candidates.duplex
        tails, heads = self.component[candidates.tails], self.component[candidates.heads]
        useless = tails == heads if candidates.duplex else self.between[tails, heads]
        self._crossings = np.append(np.where(useless, 0, tails * len(first) + heads), 0)
        self._known: dict[frozenset[int], Bools] = {}

    def served_by(self, choice: Choice) -> Bools:
        """For each demand, whether this plan serves it."""
        crossings = frozenset(map(self._crossings.item, choice)) - {0}
        if not crossings or not len(self.cut_off):
            return self.served
        if crossings not in self._known:
            served = self._known[crossings] = self.served.copy()
            served[self.cut_off] = self._joined(np.array([sorted(crossings)]))[0]
        return self._known[crossings]

    def reconnected(self, plans: Ints) -> tuple[Bools, Ints]:
        """Which of the cut-off demands each plan serves: distinct cases, and each plan's case."""
        crossings = self._crossings[plans]
        is_wanted = np.asarray(crossings.any(axis=0))
        is_wanted[0] = True
        crossings = np.sort(np.ascontiguousarray(crossings[:, is_wanted]), axis=1)
        rows = crossings.view(f"V{crossings.itemsize * crossings.shape[1]}").ravel()
        _, first, case = np.unique(rows, return_index=True, return_inverse=True)
        step = max(1, BLOCK // self.between.size)
        blocks = [self._joined(crossings[first[i : i + step]]) for i in range(0, len(first), step)]
        return np.concatenate(blocks), case

    def _joined(self, crossings: Ints) -> Bools:
        """Add each row's crossings in turn: whatever reaches a tail reaches what the head does."""
        rows = np.arange(len(crossings))
        reach = np.repeat(self.between[None], len(crossings), axis=0)
        for column in crossings.T[crossings.any(axis=0)]:
            tails, heads = np.divmod(column, len(self.between))
            for t, h in directions(tails, heads, self._duplex):
                reach |= reach[rows, :, t][:, :, None] & reach[rows, h][:, None, :]
        return reach[:, self._sources, self._targets]
