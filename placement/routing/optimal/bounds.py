"""A pool of metrics, each of which bounds the congestion of every plan from below.

For a distance d between nodes, the demands need sum(rate x d(source, target)) and the links
supply sum(capacity x d(tail, head)). Congestion is at least need / supply, whatever the links.
"""

import numpy as np

from placement.network import Floats, Ints, Network, ends
from placement.routing.additions import Additions
from placement.routing.profile import Profile
from placement.routing.reach import Reach

POOL_ENTRIES = 1 << 24
"""The pool holds at most this many numbers; past that, new metrics replace the oldest."""
FEW_ENTRIES, PLANS_AT_ONCE = 2000, 4096


class MetricPool:
    """Each array has one column per metric."""

    def __init__(
        self, network: Network, profile: Profile, candidates: Additions, reach: Reach
    ) -> None:
        self.added = 0
        self._network, self._profile, self._candidates = network, profile, candidates
        self._reach = reach
        self._links = ends(network.links)
        self._limit = max(8, POOL_ENTRIES // (len(candidates) + len(reach.cut_off) + 3))
        self._table: Floats = np.empty((len(candidates) + len(reach.cut_off) + 3, 16))

    def add(self, distance: Floats) -> None:
        """Take in a matrix of finite distances."""
        profile, candidates = self._profile, self._candidates
        needs = profile.rates * distance[profile.sources, profile.targets]
        gains = distance[candidates.tails, candidates.heads]
        if candidates.duplex:
            gains += distance[candidates.heads, candidates.tails]
        supply = self._network.capacities @ distance[self._links]
        column = self.added % self._limit
        if column == self._table.shape[1]:
            self._table = np.hstack([self._table, self._table[:, : self._limit - column]])
        self._table[:, column] = np.concatenate(
            [
                gains * self._network.capacity,
                [0, supply, needs @ self._reach.served],
                needs[self._reach.cut_off],
            ]
        )
        self.added += 1

    def terms(self, since: int = 0) -> tuple[Floats, Floats, Floats, Floats]:
        """Of the metrics after the first `since`: each candidate's supply (and a last row of 0),
        the direct links' supply, the need of the demand that they serve, and each other need.
        """
        if self.added <= self._limit:
            table = self._table[:, since : self.added]
        else:
            newest = np.arange(max(since, self.added - self._limit), self.added)
            table = self._table[:, newest % self._limit]
        end = len(self._candidates) + 1
        return table[:end], table[end], table[end + 1], table[end + 2 :]

    def bounds(self, plans: Ints, reconnected: Floats | None, since: int = 0) -> Floats:
        """A lower bound for each row of `plans`, which also serves its row of `reconnected`."""
        gains, supply, need, other_needs = self.terms(since)
        bounds = np.empty(len(plans))
        for start in range(0, len(plans), PLANS_AT_ONCE):
            rows = np.s_[start : start + PLANS_AT_ONCE]
            needs = need if reconnected is None else need + reconnected[rows] @ other_needs
            supplies = supply + _sums(gains, plans[rows])
            bounds[rows] = (needs / (supplies + 1e-300)).max(axis=1, initial=0)
        return bounds


def _sums(gains: Floats, plans: Ints) -> Floats:
    """For each plan, the sum of its candidates' rows.

    In rollout's plans most columns hold one candidate or padding. Those take one matrix product.
    """
    if plans.size < FEW_ENTRIES:
        return np.asarray(gains[plans].sum(axis=1))
    held = plans.max(axis=0)
    holds = plans == held
    is_simple = (holds | (plans < 0)).all(axis=0)
    sums: Floats = holds[:, is_simple].astype(float) @ gains[held[is_simple]]
    for column in plans.T[~is_simple]:
        sums += gains[column]
    return sums
