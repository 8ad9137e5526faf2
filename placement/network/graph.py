"""Shortest paths and reachability over a set of links."""

from collections.abc import Mapping, Sequence
from copy import copy
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np

from placement.network import tiny
from placement.network.arrays import Bools, Floats, Ints

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Path = tuple[int, ...]
"""The nodes of a path, from its target back to its source."""


class Graph:
    """Directed links whose lengths change from call to call."""

    def __init__(self, nodes: int, tails: Ints, heads: Ints) -> None:
        self._nodes, self._tails, self._heads = nodes, tails, heads

    def shortest(self, lengths: Floats, sources: Ints | None = None) -> tuple[Floats, Ints]:
        """The distance to each node, and its predecessor, from each source (by default, all)."""
        if self._nodes <= tiny.MOST_FOR_PATHS and sources is None:
            return tiny.shortest(self._onward, lengths.tolist())
        from scipy.sparse.csgraph import dijkstra

        self._matrix.data = lengths[self._order]
        distance, before = dijkstra(self._matrix, indices=sources, return_predecessors=True)
        return distance, before  # type: ignore[return-value]

    def reach(self) -> Bools:
        """Whether a directed path leads from each node to each node."""
        return np.isfinite(self.shortest(np.ones(len(self._tails)))[0])

    def groups(self) -> Ints:
        """A label for each node, shared by the nodes that all reach each other."""
        if self._nodes <= tiny.MOST_FOR_GROUPS:
            return tiny.groups(self._onward)
        from scipy.sparse.csgraph import connected_components

        matrix, pairs = self._matrix, self._tails * self._nodes + self._heads
        if len(set(pairs.tolist())) < len(pairs):
            matrix = matrix.copy()
            matrix.sum_duplicates()  # SciPy's search never ends on parallel links
        return connected_components(matrix, connection="strong")[1].astype(np.intp)

    @cached_property
    def _onward(self) -> tiny.Onward:
        onward: tiny.Onward = [[] for _ in range(self._nodes)]
        heads = self._heads.tolist()
        for link, tail in enumerate(self._tails.tolist()):
            onward[tail].append((link, heads[link]))
        return onward

    @cached_property
    def _order(self) -> Ints:
        return self._tails.argsort(kind="stable")

    @cached_property
    def _matrix(self) -> "csr_array[np.float64]":
        """The links as a sparse matrix.

        Filling in a blank one skips checks that take as long as a small graph's search.
        """
        matrix = copy(_blank(self._nodes))
        starts = self._tails[self._order].searchsorted(np.arange(self._nodes + 1))
        matrix.indptr = starts.astype(np.int32)
        matrix.indices = self._heads[self._order].astype(np.int32)
        matrix.data = np.ones(len(self._tails))
        return matrix


@lru_cache(maxsize=8)
def _blank(nodes: int) -> "csr_array[np.float64]":
    from scipy.sparse import csr_array

    return csr_array((nodes, nodes))


def trace(before: Sequence[int] | Mapping[int, int], source: int, target: int) -> Path:
    """The path that following the source's predecessors back from the target gives."""
    path = [target]
    while target != source:
        target = before[target]
        path.append(target)
    return tuple(path)
