"""The paper's base heuristics (section III): an order of the candidates, and one greedy pass."""

from itertools import combinations
from typing import Protocol

import numpy as np

from placement.candidates import Budget, Candidates, Choice
from placement.network import Bools, Floats, Ints
from placement.profile import Profile
from placement.routing import Router
from placement.scoring import Judge, Scorer

PLACES = 7
"""Profits are shares of the offered demand or initial congestion, rounded to this many places."""


class Order(Protocol):
    def first(self, among: Bools) -> int:
        """The earliest of these candidates."""

    def guess(self, among: Bools) -> int:
        """One that may well be the earliest, found at no cost."""


class Ranking:
    """By falling (reconnected, profit), then as listed."""

    def __init__(self, reconnected: Floats, profit: Floats) -> None:
        self._reconnected = reconnected if reconnected.any() else None
        self._profit = profit

    def guess(self, among: Bools) -> int:
        if self._reconnected is not None:
            among = among & (self._reconnected == self._reconnected[among].max())
        return int(np.where(among, self._profit, -np.inf).argmax())

    def first(self, among: Bools) -> int:
        return self.guess(among)


def greedy(scorer: Scorer) -> Order:
    """Algorithm 1: the cheapest first."""
    costs = scorer.candidates.costs
    return Ranking(np.zeros(len(costs)), -costs.astype(float))


def tbga(scorer: Scorer) -> Order:
    """Algorithm 2: profit is the traffic that passes the tail and later the head."""
    candidates = scorer.candidates
    profit = through_traffic(scorer)[candidates.tails, candidates.heads]
    return Ranking(reconnected(scorer), _per_relay(profit, 1, candidates))


def through_traffic(scorer: Scorer) -> Floats:
    """Equation 4 for each two nodes, as a share of the offered demand."""
    profile, nodes = scorer.profile, len(scorer.network.positions)
    # The optimal routing is not unique. A solver of its own, on input free of units and of
    # rounding noise, makes the one that is found depend on the snapshot alone.
    rates, links = _unitless(profile.rates), scorer.links(())
    capacities = _unitless(np.array(list(links.values())))
    router = Router(nodes, Profile(profile.sources, profile.targets, rates))
    router.solve(dict(zip(links, capacities.tolist(), strict=True)), scorer.reach.served)
    through = np.zeros((nodes, nodes))
    for path, flow in router.lightest_flows():
        through[tuple(zip(*combinations(path, 2), strict=True))] += flow / rates.sum()
    return through + through.T if scorer.candidates.duplex else through


class Etbga(Ranking):
    """Section III-D: profit is the drop in congestion that the link gives on its own.

    Each profit starts as an upper bound, and is solved for only when its candidate leads.
    """

    def __init__(self, judge: Judge) -> None:
        self._judge = judge
        self._alone = judge.estimates(np.arange(len(judge.candidates))[:, None])
        self._settled: set[int] = set()
        super().__init__(reconnected(judge), self._profits())

    def first(self, among: Bools) -> int:
        while (leader := self.guess(among)) not in self._settled:
            self._alone.settle(leader)
            self._settled.add(leader)
            self._profit = self._profits()
        return leader

    def _profits(self) -> Floats:
        initial = self._judge.initial.congestion
        return _per_relay(initial - self._alone.congestion(), initial, self._judge.candidates)


def reconnected(judge: Judge) -> Floats:
    """The share of the offered demand that each candidate reconnects on its own, per relay."""
    unserved = judge.estimates(np.arange(len(judge.candidates))[:, None]).unserved
    return _per_relay(judge.initial.unserved - unserved, judge.offered, judge.candidates)


def _per_relay(gain: Floats, whole: float, candidates: Candidates) -> Floats:
    return (gain / (whole or np.inf) / candidates.costs).round(PLACES)


def _unitless(values: Floats) -> Floats:
    return np.array([float(f"{value:.9g}") for value in values / values.max(initial=0)])


def fill(candidates: Candidates, order: Order, chosen: Choice = ()) -> Choice:
    """The heuristic itself: form each candidate in turn if it still fits."""
    budget = candidates.left_by(chosen)
    while budget.fits.any():
        chosen += (order.first(budget.fits),)
        budget = candidates.spend(budget, chosen[-1])
    return chosen


def completions(candidates: Candidates, order: Order, chosen: Choice, budget: Budget) -> Ints:
    """`fill`, after each candidate that fits: one row per such start, padded with -1.

    All starts walk down the order together, so the order is read once.
    """
    starts = np.flatnonzero(budget.fits)
    relays = budget.relays - candidates.costs[starts]
    needs = candidates.needs[starts]
    free: dict[int, Ints] = {}
    columns = [np.full(len(starts), candidate) for candidate in chosen] + [starts]
    unread = budget.fits.copy()
    while (unread := unread & (candidates.costs <= relays.max())).any():
        candidate = order.first(unread)
        unread[candidate] = False
        cost, interfaces = candidates.costs[candidate], candidates.needs[candidate].tolist()
        formed = (relays >= cost) & (starts != candidate)
        for interface in interfaces:
            if interface not in free:
                free[interface] = budget.free[interface] - (needs == interface).sum(axis=1)
            formed &= free[interface] > 0
        relays = relays - cost * formed
        for interface in interfaces:
            free[interface] -= formed
            if not (free[interface] * relays).any():
                unread &= (candidates.needs != interface).all(axis=1)
        columns.append(np.where(formed, candidate, -1))
    return np.column_stack(columns)
