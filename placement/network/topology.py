"""The backbone's direct links: a b-matching of transmitters to receivers in sight."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from placement.network import highs
from placement.network.arrays import Bools, Floats, Ints, Link, distances
from placement.network.graph import Graph
from placement.network.plane import Plane
from placement.network.sight import Sight

CUT_ROUNDS = 25


def max_links(
    positions: ArrayLike,
    link_range: float,
    interfaces: ArrayLike,
    existing: Iterable[Link] = (),
    *,
    sight: Sight | None = None,
) -> list[Link]:
    """The paper's topology: as many links as fit. Ties keep existing links, then short ones."""
    world = sight.with_range(link_range) if sight else Plane(link_range)
    matching = _Matching(positions, world, interfaces, existing)
    return matching.links(matching.solve())


def rematch(
    positions: ArrayLike,
    link_range: float,
    interfaces: ArrayLike,
    existing: Iterable[Link] = (),
    *,
    sight: Sight | None = None,
) -> list[Link]:
    """Connectivity first, then as `max_links`.

    While the matching leaves groups apart that are within reach, demand a link into and out of
    each group, and match again. The problem is NP-hard, so that can fail. The fallback builds on
    a two-way spanning tree, which always exists with 5 interfaces.
    """
    world = sight.with_range(link_range) if sight else Plane(link_range)
    matching = _Matching(positions, world, interfaces, existing)
    within_reach = matching.connected_pairs(np.ones(len(matching.tails), dtype=bool))
    tried = [matching.solve()]
    while matching.connected_pairs(tried[-1]) < within_reach:
        if len(tried) > CUT_ROUNDS or not matching.demand_ways_out(tried[-1]):
            tried += [matching.solve(matching.spanning_tree()), matching.solve(matching.kept)]
            break
        tried.append(matching.solve())
    best = max(tried, key=lambda up: (matching.connected_pairs(up), matching.weights @ up))
    return matching.links(best)


class _Matching:
    """An LP with a column for each pair in sight. Without added cuts, its optimum is whole."""

    def __init__(
        self, points: ArrayLike, sight: Sight, interfaces: ArrayLike, existing: Iterable[Link]
    ) -> None:
        positions = np.asarray(points, dtype=float).reshape(-1, 2)
        nodes = self._nodes = len(positions)
        self._interfaces = np.full(nodes, interfaces)
        usable = self._interfaces > 0
        near = sight.direct(positions) & usable & usable[:, None]
        np.fill_diagonal(near, False)
        self.tails, self.heads = np.nonzero(near)
        self._lengths = distances(positions, positions)[near] / sight.link_range
        had = np.zeros_like(near)
        for link in existing:
            had[link] = True
        self.kept: Bools = had[near]
        # An exchange moves at most n links, so each criterion outweighs all those after it.
        self.weights: Floats = (nodes + 2) ** 2 + (nodes + 1) * self.kept - self._lengths
        self._cuts: set[bytes] = set()
        self._model = self._assignment_lp()

    def _assignment_lp(self) -> highs.Model:
        """A row for each node's transmitters, and one for its receivers."""
        model, pairs = highs.new_model(), len(self.tails)
        limits = np.tile(self._interfaces, 2).astype(float)
        highs.add_empty_rows(model, np.zeros(len(limits)), limits)
        rows = np.column_stack([self.tails, self._nodes + self.heads]).ravel().astype(np.int32)
        starts = np.arange(0, len(rows), 2, dtype=np.int32)
        lower, upper, entries = np.zeros(pairs), np.ones(pairs), np.ones(len(rows))
        model.addCols(pairs, -self.weights, lower, upper, len(rows), starts, rows, entries)
        return model

    def solve(self, forced: Bools | None = None) -> Bools:
        """The best matching with the `forced` links. Fractions are rounded up one at a time."""
        count = len(self.tails)
        if not count:
            return np.zeros(0, dtype=bool)
        lower = np.zeros(count) if forced is None else forced.astype(float)
        while True:
            self._model.changeColsBounds(
                count, np.arange(count, dtype=np.int32), lower, np.ones(count)
            )
            if (status := highs.solve(self._model)) != highs.OPTIMAL:
                raise highs.SolverError(f"HiGHS ended the matching with status {status}")
            values = np.array(self._model.getSolution().col_value[:count])
            fractions = np.where(values < 1 - 1e-5, values, 0)
            if fractions.max() < 1e-5:
                return values > 0.5
            lower[fractions.argmax()] = 1

    def demand_ways_out(self, up: Bools) -> bool:
        """Ask, at a high price for failing, for a link into and out of each group that has none."""
        before = len(self._cuts)
        groups = self._groups(up)
        tails, heads = groups[self.tails], groups[self.heads]
        apart = tails != heads
        for side in (tails, heads):
            for group in np.setdiff1d(side[apart], side[apart & up]):
                cut = apart & (side == group)
                if (key := np.flatnonzero(cut).tobytes()) not in self._cuts:
                    self._cuts.add(key)
                    highs.add_row(self._model, cut, 1, np.inf)
                    row = np.array([self._model.getNumRow() - 1], dtype=np.int32)
                    self._model.addCol(20 * self.weights.max(), 0, 1, 1, row, np.ones(1))
        return len(self._cuts) > before

    def spanning_tree(self) -> Bools:
        """Kruskal's tree, two-way, passing over links for which an end has no interface left."""
        from scipy.cluster.hierarchy import DisjointSet

        tree = np.zeros((self._nodes, self._nodes), dtype=bool)
        free, joined = self._interfaces.copy(), DisjointSet(range(self._nodes))
        order = self._lengths.argsort(kind="stable")
        for tail, head in zip(self.tails[order].tolist(), self.heads[order].tolist(), strict=True):
            if free[tail] and free[head] and joined.merge(tail, head):
                tree[tail, head] = tree[head, tail] = True
                free[[tail, head]] -= 1
        return tree[self.tails, self.heads]

    def connected_pairs(self, up: Bools) -> int:
        return int((np.bincount(self._groups(up)) ** 2).sum())

    def links(self, up: Bools) -> list[Link]:
        return list(zip(self.tails[up].tolist(), self.heads[up].tolist(), strict=True))

    def _groups(self, up: Bools) -> Ints:
        return Graph(self._nodes, self.tails[up], self.heads[up]).groups()
