"""Scores many plans on one snapshot, each only as far as a comparison needs."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from placement.network import Bools, Floats, Ints, Link, Network, ends
from placement.routing.additions import Additions, Choice
from placement.routing.optimal.bounds import MetricPool
from placement.routing.optimal.detours import onward_of, send_round
from placement.routing.optimal.router import GAP, Router, merged
from placement.routing.profile import Profile
from placement.routing.reach import Reach
from placement.routing.score import Estimates, Score

C = TypeVar("C", bound=Additions)


@dataclass(frozen=True)
class Proof:
    """A routing over `links` that achieves `score`, and a metric that shows it cannot be beaten."""

    links: Mapping[Link, float]
    served: Bools
    loads: Mapping[Link, float]
    score: Score
    metric: Floats | None
    router: Router
    """Warm, for going on to other links."""


class _Routed(NamedTuple):
    used: frozenset[int]
    """The candidates that it needs."""
    score: Score
    loads: Mapping[Link, float]
    is_mended: bool = False

    def is_within(self, most: Score) -> bool:
        serves = self.score.unserved <= most.unserved * (1 + 1e-12)
        return serves and self.score.congestion <= most.congestion * (1 + 2 * GAP)


class Scorer(Generic[C]):
    """Judges plans on one snapshot. Each solve leaves a metric that bounds all other plans."""

    def __init__(self, network: Network, profile: Profile, candidates: C) -> None:
        self.network, self.profile, self.candidates = network, profile, candidates
        self.offered = float(profile.rates.sum())
        self.reach = Reach(network, profile, candidates)
        self.pool = MetricPool(network, profile, candidates, self.reach)
        self._router = Router(len(network.positions), profile)
        self._router_of_plans = self._router
        if self._router.is_large:  # from one link to a whole plan and back takes many pivots
            self._router_of_plans = Router(len(network.positions), profile)
        self._direct = merged(network.links, network.capacities.tolist())
        self._routed: list[_Routed] = []
        self.initial = self.score(())
        self._first_metric = self._router.metric

    def estimates(self, plans: Ints) -> Estimates:
        return _Estimates(self, plans)

    def score(self, choice: Choice) -> Score:
        estimates = self.estimates(np.array([[*choice, -1]]))
        estimates.settle(0)
        return Score(estimates.unserved.item(), estimates.congestion().item())

    def unserved(self, choice: Choice) -> float:
        return float(self.profile.rates[~self.reach.served_by(choice)].sum())

    def links(self, choice: Choice) -> dict[Link, float]:
        """The capacities of the network with this plan."""
        links = self._direct.copy()
        for link in self.candidates.links(choice):
            links[link] = links.get(link, 0) + self.network.capacity
        return links

    def solve(self, choice: Choice, floor: Score, cutoff: float) -> tuple[float, bool]:
        """The plan's congestion and true, or a lower bound above `cutoff` and false."""
        # A routing that fits this plan and meets its bound proves the value with no LP.
        if known := self._routing_within(choice, floor):
            return known.score.congestion, True
        links = self.links(choice)
        if (loads := self._mended(choice, links, floor)) is not None:
            return self._keep(choice, floor, loads, is_mended=True), True
        router = self._router_of_plans if len(choice) > 1 else self._router
        congestion = router.solve(links, self.reach.served_by(choice), floor.congestion, cutoff)
        if router.metric is not None:
            self.pool.add(router.metric)
        if not router.proven:
            return congestion, False
        return self._keep(choice, Score(floor.unserved, congestion), router.loads()), True

    def through_traffic(self) -> Floats:
        """Equation 4 for each candidate, as a share of the offered demand."""
        return self.passing()[self.candidates.tails, self.candidates.heads]

    def passing(self) -> Floats:
        """For each two nodes, the share of the demand that passes one and later the other."""
        profile, nodes = self.profile, len(self.network.positions)
        # The optimal routing is not unique. A solver of its own, on input free of units and of
        # rounding noise, makes the one that is found depend on the snapshot alone.
        rates = _unitless(profile.rates)
        capacities = _unitless(np.array(list(self._direct.values())))
        router = Router(nodes, Profile(profile.sources, profile.targets, rates))
        router.solve(dict(zip(self._direct, capacities.tolist(), strict=True)), self.reach.served)
        through = np.zeros((nodes, nodes))
        for path, flow in router.lightest_flows():
            through[ends(combinations(path, 2))] += flow / rates.sum()
        return through + through.T if self.candidates.duplex else through

    def proof(self, choice: Choice) -> Proof:
        score = self.score(choice)
        known = self._routing_within(choice, score)
        assert known, "scoring a plan leaves its routing behind"
        metric = self._first_metric if score == self.initial else None
        return Proof(
            self.links(choice),
            self.reach.served_by(choice),
            known.loads,
            score,
            metric,
            self._router,
        )

    def _routing_within(self, choice: Choice, most: Score) -> _Routed | None:
        chosen = frozenset(choice)
        return next((r for r in self._routed if r.used <= chosen and r.is_within(most)), None)

    def _mended(
        self, choice: Choice, links: Mapping[Link, float], most: Score
    ) -> dict[Link, float] | None:
        """The loads of the nearest routing that is good enough, sent round the links it lacks."""
        chosen = frozenset(choice)
        alike = (r for r in reversed(self._routed) if math.isclose(r.score.unserved, most.unserved))
        good = [r for r in alike if not r.is_mended and r.is_within(most)]
        if not good:
            return None
        nearest = min(good, key=lambda r: (len(r.used - chosen), r.score.congestion))
        lacking = self.candidates.links(tuple(nearest.used - chosen))
        if any(link in links for link in lacking):  # a chain that ran beside another link
            return None
        loads, onward = dict(nearest.loads), onward_of(links)
        level = max(most.congestion, nearest.score.congestion) * (1 + 0.1 * GAP)
        is_blocked = any(send_round(link, links, onward, loads, level) for link in lacking)
        return None if is_blocked else loads

    def _keep(
        self, choice: Choice, score: Score, loads: dict[Link, float], is_mended: bool = False
    ) -> float:
        """Returns the congestion. One that is known already, but for rounding, stays as it was."""
        for known in self._routed:
            if abs(known.score.congestion - score.congestion) <= GAP * score.congestion:
                score = score._replace(congestion=known.score.congestion)
                break
        used = (c for c in choice if any(link in loads for link in self.candidates.links((c,))))
        self._routed.append(_Routed(frozenset(used), score, loads, is_mended))
        return score.congestion


def _unitless(values: Floats) -> Floats:
    return np.array([float(f"{value:.9g}") for value in values / values.max(initial=0)])


class _Estimates:
    def __init__(self, scorer: Scorer[C], plans: Ints) -> None:
        self._scorer, self._plans = scorer, plans
        self._bounds = np.zeros(len(plans))
        self._exact = np.zeros(len(plans), dtype=bool)
        self._metrics_seen = 0
        self._reconnected: Floats | None = None
        self.unserved = np.zeros(len(plans))
        if len(scorer.reach.cut_off) and len(plans):
            cases, case = scorer.reach.reconnected(plans)
            self.unserved = (~cases @ scorer.profile.rates[scorer.reach.cut_off])[case]
            self._reconnected = cases.astype(float)[case]

    def congestion(self) -> Floats:
        pool = self._scorer.pool
        if self._metrics_seen < pool.added:
            bounds = pool.bounds(self._plans, self._reconnected, self._metrics_seen)
            np.maximum(self._bounds, bounds, out=self._bounds, where=~self._exact)
            self._metrics_seen = pool.added
        return self._bounds

    def settle(self, row: int, cutoff: float = np.inf) -> bool:
        if not self._exact[row]:
            choice = tuple(c for c in self._plans[row].tolist() if c >= 0)
            floor = Score(self.unserved.item(row), self.congestion().item(row))
            self._bounds[row], self._exact[row] = self._scorer.solve(choice, floor, cutoff)
        return bool(self._exact[row])
