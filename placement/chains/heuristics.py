"""The paper's base heuristics (section III): an order of the candidates, and one greedy pass."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from placement.chains.candidates import Candidates
from placement.chains.judge import Judge, each_alone
from placement.network import Bools, Floats
from placement.routing import Choice

PLACES = 7
"""The decimal places kept of a profit, a share of the offered demand or initial congestion."""


class Order(Protocol):
    """A base heuristic's order of the candidates, which may be worked out only as needed."""

    def first(self, among: Bools) -> int:
        """The earliest of these candidates."""

    def guess(self, among: Bools) -> int:
        """A quick guess at the earliest of these candidates, which solves nothing."""


class Ranking:
    """An order by falling reconnected demand, if given; then falling profit; then as listed."""

    def __init__(self, profit: Floats, reconnected: Floats | None = None) -> None:
        self._profit = profit
        self._reconnected = np.zeros(0) if reconnected is None else reconnected
        self._reconnecting = (self._reconnected > 0).nonzero()[0]

    def guess(self, among: Bools) -> int:
        rivals = self._reconnecting
        if len(rivals) and len(rivals := rivals[among[rivals]]):
            shares = self._reconnected[rivals]
            rivals = rivals[shares == shares.max()]
        else:
            rivals = among.nonzero()[0]
        return rivals.item(self._profit[rivals].argmax())

    def first(self, among: Bools) -> int:
        return self.guess(among)


def greedy(judge: Judge) -> Order:
    """The order of Algorithm 1: the cheapest candidate first."""
    return Ranking(profit=-judge.candidates.costs.astype(float))


def tbga(judge: Judge) -> Order:
    """The order of Algorithm 2: profit is the traffic that passes the tail and later the head."""
    profit = _per_relay(judge.through_traffic(), 1, judge.candidates)
    return Ranking(profit, reconnected(judge))


class Etbga(Ranking):
    """The order of section III-D: profit is the drop in congestion that a link gives on its own.

    Each profit starts as an upper bound, and is solved for only when its candidate leads.
    """

    def __init__(self, judge: Judge) -> None:
        self._judge = judge
        self._alone = each_alone(judge)
        self._settled: set[int] = set()
        super().__init__(self._profits(), reconnected(judge))

    def first(self, among: Bools) -> int:
        while (leader := self.guess(among)) not in self._settled:
            self._alone.settle(leader)
            self._settled.add(leader)
            self._profit = self._profits()
        return leader

    def _profits(self) -> Floats:
        initial = self._judge.initial.congestion
        return _per_relay(initial - self._alone.congestion(), initial, self._judge.candidates)


HEURISTICS: dict[str, Callable[[Judge], Order]] = {"greedy": greedy, "tbga": tbga, "etbga": Etbga}
"""The base heuristics by name. A new entry gets its rollout and look-ahead with no more code."""


def reconnected(judge: Judge) -> Floats:
    """The share of the offered demand that each candidate reconnects on its own, per relay."""
    if not judge.initial.unserved:
        return np.zeros(len(judge.candidates))
    unserved = each_alone(judge).unserved
    return _per_relay(judge.initial.unserved - unserved, judge.offered, judge.candidates)


def _per_relay(gain: Floats, whole: float, candidates: Candidates) -> Floats:
    """Each candidate's gain for each relay that it takes, as a rounded share of the whole."""
    return (gain / (whole or np.inf) / candidates.costs).round(PLACES)


def fill(candidates: Candidates, order: Order, chosen: Choice = ()) -> Choice:
    """The plan that a base heuristic makes: each candidate is formed in turn, if it still fits."""
    budget = candidates.left_by(chosen)
    while budget.fits.any():
        chosen += (order.first(budget.fits),)
        budget = candidates.spend(budget, chosen[-1])
    return chosen
