"""Equation 3 for one set of links, with the load on each."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from placement.network import Bools, Floats, Graph, Link, checked_capacities, checked_links, ends
from placement.routing.optimal.router import Router, merged
from placement.routing.profile import Demands, Profile


@dataclass(frozen=True)
class Routing:
    """The optimal routing of least total load, with one entry per link in the order given.

    `bottleneck` marks links that are full in every optimal routing and together fix the congestion.
    """

    congestion: float
    unserved: float
    loads: Floats
    bottleneck: Bools


def route(links: Iterable[Link], demands: Demands, capacities: ArrayLike | None = None) -> Routing:
    """Route `demands`, {(source, target): rate}, over one-way `links` at the least congestion.

    Demand with no directed path is unserved, and congestion covers the rest.
    """
    links = checked_links(links)
    values = checked_capacities(1.0 if capacities is None else capacities, len(links))
    profile = Profile.of(demands)
    tails, heads = ends(links)
    nodes, index = np.unique(
        np.concatenate([tails, heads, profile.sources, profile.targets]), return_inverse=True
    )
    tails, heads, sources, targets = np.split(
        index, np.cumsum([len(links), len(links), len(profile.rates)])
    )
    links = list(zip(tails.tolist(), heads.tolist(), strict=True))
    served = Graph(len(nodes), tails, heads).reach()[sources, targets]
    total = merged(links, values)
    router = Router(len(nodes), Profile(sources, targets, profile.rates))
    congestion = router.solve(total, served)
    tight = router.bottleneck()
    load = dict.fromkeys(total, 0.0)
    for path, flow in router.lightest_flows():
        for link in pairwise(path):
            load[link] += flow
    loads = np.array([load[link] / total[link] for link in links]) * values
    bottleneck = np.array([link in tight for link in links], dtype=bool)
    return Routing(congestion, float(profile.rates[~served].sum()), loads, bottleneck)
