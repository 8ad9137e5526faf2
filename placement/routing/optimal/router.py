"""Minimum-congestion routing (section III-A) by column generation on HiGHS, with a certificate.

Any lengths on the links give a distance d between nodes, and every routing has

    congestion >= sum(rate x d(source, target)) / sum(capacity x d(tail, head)).

The LP's duals are such lengths. One shortest-path pass under them finds the paths that the LP
lacks, or else shows that the bound meets the LP's value. That proves the value, once the LP's
paths are shown to carry every demand within it.
"""

from collections.abc import Iterable, Mapping
from itertools import pairwise

import numpy as np

from placement.network import Bools, Floats, Graph, Ints, Link, Path, SolverError, ends, trace
from placement.routing.optimal.pathlp import Column, PathLP
from placement.routing.profile import Profile

GAP = 1e-9
"""The search for paths ends when value and bound are this close, relatively."""
OVERLOAD = 1e-7
"""The loads may pass the value by this share, which is a rounding error."""
SEED_ROUNDS = 3


class ShortestPaths:
    """The distances between all nodes under some lengths, and the paths of any demands."""

    def __init__(self, graph: Graph, profile: Profile, lengths: Floats) -> None:
        self._profile = profile
        self.distance, self._before = graph.shortest(lengths)

    def columns(self, demands: Ints) -> list[Column]:
        sources, targets = self._profile.sources[demands], self._profile.targets[demands]
        before = [tree.data for tree in self._before]
        ends = zip(demands.tolist(), sources.tolist(), targets.tolist(), strict=True)
        return [(k, trace(before[source], source, target)) for k, source, target in ends]


class Router:
    """Routes one profile over one set of links after another, each time from the last basis."""

    gap = GAP

    def __init__(self, nodes: int, profile: Profile) -> None:
        self.metric: Floats | None = None
        """The distances that gave the last solve its bound, if it needed a new one."""
        self._nodes = nodes
        self._profile = profile
        self._lp: PathLP | None = None
        self._routed: Floats | None = None
        self._served: Bools = np.zeros(len(profile.rates), dtype=bool)

    def solve(
        self, links: Mapping[Link, float], served: Bools, floor: float = 0, cutoff: float = np.inf
    ) -> float:
        """The congestion of the `served` demands, which must all have a path.

        `floor` is a known lower bound. Once the congestion is known to exceed `cutoff`, the
        search may end early with a lower bound.
        """
        self.metric, self._routed = None, None
        if not served.any():
            self._lp = None
            return 0.0
        lp = self._lp
        if lp and len(lp.columns) < 200 + 8 * len(served):
            try:
                self._resume(lp, links, served)
                return self._generate(lp, floor, cutoff)
            except SolverError:
                lp = None
        return self._generate(self._start(links, served, lp.shares() if lp else ()), floor, cutoff)

    def loads(self) -> dict[Link, float]:
        """The loads of the links that carry flow in the last solve."""
        if not (lp := self._lp):
            return {}
        loads = lp.loads() * (lp.scale / -lp.objective)
        if self._routed is not None:  # HiGHS leaves out what is tiny beside a link's capacity
            loads = np.where(self._routed > loads * (1 + OVERLOAD), self._routed, loads)
        busy = (loads > 0) & (lp.capacities > 0)
        return dict(zip(lp.links(busy), loads[busy].tolist(), strict=True))

    def bottleneck(self) -> set[Link]:
        """The links that have a price in the last solve."""
        lp = self._lp
        return set(lp.links(lp.prices()[1] * lp.capacities > GAP)) if lp else set()

    def lightest_flows(self) -> list[tuple[Path, float]]:
        """The optimal routing of least total load, as paths from source to target with flows."""
        lp, self._lp = self._lp, None
        if lp is None:
            return []
        hop = lp.hold_congestion()
        while True:
            lp.solve()
            pays, lengths = lp.prices()
            paths = self._paths(lengths[self._up] + hop)
            if not lp.add(paths.columns(self._underpriced(paths.distance, pays)), hop_cost=True):
                break
        shares = lp.shares()
        total = np.bincount([demand for demand, _ in shares], list(shares.values()))
        rates = self._profile.rates
        return [(path[::-1], share / total[k] * rates[k]) for (k, path), share in shares.items()]

    def _start(self, links: Mapping[Link, float], served: Bools, known: Iterable[Column]) -> PathLP:
        """A new model, seeded with a few rounds of paths that avoid the load so far."""
        rates = self._profile.rates
        capacities = np.fromiter(links.values(), dtype=float)
        self._graph = Graph(self._nodes, *ends(links))
        number = {link[::-1]: index for index, link in enumerate(links)}
        columns = [c for c in known if all(link in number for link in pairwise(c[1]))]
        use = np.zeros(len(links))
        lengths = 1 / capacities
        for _ in range(SEED_ROUNDS):
            paths = self._paths(lengths).columns(np.flatnonzero(served))
            columns += paths
            crossed = [number[link] for _, path in paths for link in pairwise(path)]
            flows = rates[served].repeat([len(path) - 1 for _, path in paths])
            use += np.bincount(crossed, flows, len(links)) / capacities / SEED_ROUNDS
            lengths = np.exp(4 * use / use.max()) / capacities
        lp = self._lp = self._new_model(float(use.max()))
        lp.set_links(links)
        lp.set_served(served)
        lp.add(columns)
        self._up, self._served = np.arange(len(links)), served
        return lp

    def _new_model(self, scale: float) -> PathLP:
        return PathLP(self._profile.rates, scale)

    def _resume(self, lp: PathLP, links: Mapping[Link, float], served: Bools) -> None:
        """Switch the model to these links, and offer it the paths that the change suggests."""
        (_, lengths), loads = lp.prices(), lp.loads()
        lp.set_links(links)
        lp.set_served(served)
        self._up = np.flatnonzero(lp.capacities)
        self._graph = Graph(self._nodes, lp.tails[self._up], lp.heads[self._up])
        fresh = np.zeros(len(lp.capacities) - len(loads))
        lengths, loads = np.concatenate([lengths, fresh]), np.concatenate([loads, fresh])
        self._served = served
        lp.add(self._shortest(lp, lengths, loads).columns(np.flatnonzero(served)))

    def _generate(self, lp: PathLP, floor: float, cutoff: float) -> float:
        """Solve and add paths in turn, until the value meets a lower bound."""
        profile, served = self._profile, self._served
        sources, targets = profile.sources[served], profile.targets[served]
        while True:
            lp.solve()
            value = lp.scale / -lp.objective if lp.objective < 0 else np.inf
            if abs(value - floor) <= self.gap * floor:
                return self._attained(lp, value)
            pays, lengths = lp.prices()
            paths = self._shortest(lp, lengths, lp.loads())
            distance = paths.distance
            need = profile.rates[served] @ distance[sources, targets]
            bound = float(need / (lp.supply(self._up, distance) or np.inf))
            if bound > floor:
                # Capping the distances makes them finite and keeps the triangle inequality.
                floor = bound
                self.metric = np.minimum(distance, distance.max(initial=0, where=distance < np.inf))
            if abs(value - floor) <= self.gap * floor:
                return self._attained(lp, value)
            if floor > cutoff:
                return floor
            if not lp.add(paths.columns(self._underpriced(distance, pays))):
                if abs(value - floor) <= 30 * self.gap * floor:
                    return self._attained(lp, value)
                raise SolverError(f"HiGHS found congestion {value}, but the bound is {floor}")

    def _attained(self, lp: PathLP, value: float) -> float:
        """The value, once the solution's paths are shown to have no greater congestion."""
        loads = lp.routed()
        if loads is None or (loads > lp.capacities * value * (1 + max(OVERLOAD, self.gap))).any():
            raise SolverError(f"HiGHS found congestion {value}, but its paths have more")
        self._routed = loads
        return value

    def _shortest(self, lp: PathLP, lengths: Floats, loads: Floats) -> ShortestPaths:
        """The shortest paths under the duals. Most are 0, so a nudge picks idle links."""
        capacities, lengths = lp.capacities[self._up], lengths[self._up]
        nudge = 0.05 + np.minimum(loads[self._up] / capacities, 1) ** 4
        size = 0.1 * GAP * (lengths @ capacities or 1) / len(lengths)
        return self._paths(lengths + size * nudge / capacities)

    def _paths(self, lengths: Floats) -> ShortestPaths:
        return ShortestPaths(self._graph, self._profile, lengths)

    def _underpriced(self, distance: Floats, pays: Floats) -> Ints:
        """The demands that pay more than their shortest path costs."""
        shortest = distance[self._profile.sources, self._profile.targets]
        return np.flatnonzero(self._served & (shortest < pays * (1 - GAP)))
