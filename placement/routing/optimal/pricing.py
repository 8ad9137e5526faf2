"""Shortest paths under an LP's duals, which show the paths that it lacks."""

import numpy as np

from placement.network import Floats, Graph, Ints, trace
from placement.routing.optimal.pathlp import Column
from placement.routing.profile import Profile


class ShortestPaths:
    """The distances between all nodes, and the paths of any demands.

    `mostly_zero` are the same lengths before ties were broken. With those, the distances need no
    search from every node, and paths are searched for only from the sources that want one.
    """

    def __init__(
        self, graph: Graph, profile: Profile, lengths: Floats, mostly_zero: Floats | None = None
    ) -> None:
        self._graph, self._profile, self._lengths = graph, profile, lengths
        self._before: Ints | None = None
        if mostly_zero is None:
            self.distance, self._before = graph.shortest(lengths)
        else:
            self.distance = graph.distances(mostly_zero)

    def columns(self, demands: Ints) -> list[Column]:
        sources, targets = self._profile.sources[demands], self._profile.targets[demands]
        trees, rows = self._before, sources
        if trees is None:
            starts, rows = np.unique(sources, return_inverse=True)
            trees = self._graph.shortest(self._lengths, starts)[1]
        before = [tree.data for tree in trees]
        ends = zip(demands.tolist(), rows.tolist(), sources.tolist(), targets.tolist(), strict=True)
        return [(k, trace(before[row], source, target)) for k, row, source, target in ends]
