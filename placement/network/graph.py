"""Shortest paths and reachability over a set of links."""

from collections.abc import Sequence
from copy import copy
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from placement.network.arrays import Bools, Floats, Ints

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Path = tuple[int, ...]
"""The nodes of a path, from its target back to its source."""


class Graph:
    """Directed links whose lengths change from call to call."""

    def __init__(self, nodes: int, tails: Ints, heads: Ints) -> None:
        self.nodes, self._keys = nodes, tails * nodes + heads
        self._order = tails.argsort(kind="stable")
        starts = tails[self._order].searchsorted(np.arange(nodes + 1)).astype(np.int32)
        # Filling in a blank matrix skips checks that take as long as a small graph's search.
        self._matrix = matrix = copy(_blank(nodes))
        matrix.indptr, matrix.indices = starts, heads[self._order].astype(np.int32)
        matrix.data = np.ones(len(tails))

    def shortest(self, lengths: Floats, sources: Ints | None = None) -> tuple[Floats, Ints]:
        """From each source, or each node: the distances, and each node's predecessor."""
        from scipy.sparse.csgraph import dijkstra

        self._matrix.data = lengths[self._order]
        distance, before = dijkstra(self._matrix, indices=sources, return_predecessors=True)
        return distance, before  # type: ignore[return-value]

    def distances(self, lengths: Floats) -> Floats:
        """Between each two nodes. Quick if most lengths are 0: what those join acts as one."""
        nodes, free = self.nodes, lengths == 0
        tails, heads = np.divmod(self._keys, nodes)
        group = Graph(nodes, tails[free], heads[free]).groups()
        between = group[tails] != group[heads]
        merged = Graph(group.max() + 1, group[tails[between]], group[heads[between]])
        return merged.shortest(lengths[between])[0][group][:, group]

    def reach(self) -> Bools:
        """Whether a directed path leads from each node to each node."""
        from scipy.sparse.csgraph import dijkstra

        finite: Bools = np.isfinite(dijkstra(self._matrix))
        return finite

    def groups(self) -> Ints:
        """A label for each node, shared by the nodes that all reach each other."""
        from scipy.sparse.csgraph import connected_components

        matrix = self._matrix
        if len(set(self._keys.tolist())) < len(self._keys):
            matrix = matrix.copy()
            matrix.sum_duplicates()  # SciPy's search never ends on parallel links
        return connected_components(matrix, connection="strong")[1].astype(np.intp)


@lru_cache(maxsize=8)
def _blank(nodes: int) -> "csr_array[np.float64]":
    from scipy.sparse import csr_array

    return csr_array((nodes, nodes))


def trace(before: Sequence[int], source: int, target: int) -> Path:
    """Follow the source's predecessors back from the target."""
    path = [target]
    while target != source:
        target = before[target]
        path.append(target)
    return tuple(path)
