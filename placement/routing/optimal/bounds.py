"""A pool of metrics, each of which bounds the congestion of every plan from below.

For a distance d between nodes, the demands need sum(rate x d(source, target)) and the links
supply sum(capacity x d(tail, head)). Congestion is at least need / supply, whatever the links.
"""

import numpy as np

from placement.network import Floats, Network, directions, ends
from placement.routing import compiled
from placement.routing.additions import Additions
from placement.routing.optimal.solver import Solver
from placement.routing.plans import Plans
from placement.routing.profile import Profile
from placement.routing.reach import Reach

POOL_ENTRIES = 1 << 24
"""The pool holds at most this many numbers; past that, new metrics replace the oldest."""


class MetricPool:
    """The dual metrics of a snapshot's solves, as a table with one row for each."""

    def __init__(
        self, network: Network, profile: Profile, candidates: Additions, reach: Reach
    ) -> None:
        self.added = 0
        self._network, self._profile, self._candidates = network, profile, candidates
        self._reach, self._served = reach, reach.served.astype(float)
        added = directions(candidates.tails, candidates.heads, candidates.duplex)
        pairs = ends(network.links), (profile.sources, profile.targets), *added
        self._pairs = [np.concatenate(side) for side in zip(*pairs, strict=True)]
        """The tails and heads of the direct links, the demands and the candidates, in turn."""
        self._limit = max(8, POOL_ENTRIES // (len(candidates) + len(reach.cut_off) + 3))
        self._table: Floats = np.empty((16, len(candidates) + len(reach.cut_off) + 3))

    def add(self, solver: Solver) -> None:
        """Take in the dual metric of a solver's last solve, if it has one."""
        if (distances := solver.distances(*self._pairs)) is None:
            return
        profile, candidates, links = self._profile, self._candidates, len(self._network.links)
        supply = self._network.capacities.dot(distances[:links])
        needs = profile.rates * distances[links : links + len(profile.rates)]
        gains = distances[links + len(profile.rates) :]
        if candidates.duplex:
            gains = gains[: len(candidates)] + gains[len(candidates) :]
        row = self.added % self._limit
        if row == len(self._table):
            self._table = np.vstack([self._table, self._table[: self._limit - row]])
        terms, end = self._table[row], len(gains)
        np.multiply(gains, self._network.capacity, out=terms[:end])
        terms[end], terms[end + 1], terms[end + 2] = 0, supply, needs.dot(self._served)
        needs.take(self._reach.cut_off, out=terms[end + 3 :])
        self.added += 1

    def table(self, since: int = 0) -> Floats:
        """A row for each of the dual metrics after the first `since`, with its `terms` in turn."""
        if self.added <= self._limit:
            return self._table[since : self.added]
        newest = np.arange(max(since, self.added - self._limit), self.added)
        return self._table[newest % self._limit]

    def terms(self, since: int = 0) -> tuple[Floats, Floats, Floats, Floats]:
        """The terms of the bounds by the dual metrics after the first `since`, a column for each.

        They are each candidate's supply (and a last row of 0), the direct links' supply, the need
        of the demand that those serve, and each other demand's need.
        """
        table, end = self.table(since).T, len(self._candidates) + 1
        return table[:end], table[end], table[end + 1], table[end + 2 :]

    def bounds(self, plans: Plans, since: int) -> Floats:
        """A lower bound for each plan, by the dual metrics after the first `since`."""
        if compiled.core:
            return np.asarray(compiled.core.bounds(plans, self.table(since)))
        gains, supply, need, other_needs = self.terms(since)
        needs = need + plans.reconnected @ other_needs if len(other_needs) else need[None]
        bounds = np.zeros(len(plans.starts))
        for gain, own_supply, own_needs in zip(gains.T, supply, needs.T, strict=True):
            shared = own_supply + gain[plans.rests].sum(axis=1)
            supplies = shared[plans.rest_of] + gain[plans.starts]
            bounds = np.maximum(bounds, own_needs[plans.case_of] / (supplies + 1e-300))
        return bounds
