"""What a map shows of a moment's routing: link loads, the bottleneck, and who is cut off."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from placement import route
from placement.network import Bools, Floats, Graph, Link, ends


class Loads(NamedTuple):
    """One moment's link loads, its bottleneck, and the nodes that are cut off."""

    loads: Floats
    """Each link's load over its capacity, under the routing in use."""
    bottleneck: Bools
    cut_off: Bools
    """For each node: whether it is outside the largest group of nodes that all reach each other."""


def loads_of(
    nodes: int,
    links: Sequence[Link],
    demands: Mapping[Link, float],
    capacities: Sequence[float],
    model: str,
    costs: Sequence[int] | None = None,
) -> Loads:
    """The loads that these demands put on these links, under a routing model or on given costs."""
    routing = route(
        links, demands, capacities, routing="ecmp" if costs else model, costs=costs or None
    )
    return Loads(routing.loads / np.array(capacities), routing.bottleneck, cut_off(nodes, links))


def cut_off(nodes: int, links: Sequence[Link]) -> Bools:
    """Whether each node is outside the largest set of nodes that all reach each other."""
    groups = _graph(nodes, links).groups()[:nodes]
    sizes = np.bincount(groups)[groups]
    outside: Bools = (groups != groups[sizes.argmax()]) | ((sizes == 1) & (nodes > 1))
    return outside


def served(nodes: int, links: Sequence[Link], demands: Mapping[Link, float]) -> set[Link]:
    """The pairs with demand that have a path."""
    reach = _graph(nodes, links).reach()
    return {pair for pair, rate in demands.items() if rate and reach[pair]}


def _graph(nodes: int, links: Sequence[Link]) -> Graph:
    """The graph of these links, in which a mesh's relays come after the nodes."""
    return Graph(max([nodes, *(max(link) + 1 for link in links)]), *ends(links))
