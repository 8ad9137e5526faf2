"""The routing of demands over one set of links, with the load on each."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from placement.network import (
    Bools,
    Floats,
    Ints,
    Link,
    Wire,
    by_pair,
    checked_capacities,
    checked_links,
    ends,
)
from placement.routing.models import ECMP, model_named
from placement.routing.optimal.router import Router
from placement.routing.ospf.costs import Wiring
from placement.routing.ospf.meter import EcmpMeter
from placement.routing.profile import Demands, Profile
from placement.routing.reach import served_over
from placement.routing.score import TIE


@dataclass(frozen=True)
class Routing:
    """How demands are routed, with one entry per link in the order given.

    Of the optimal routings this is the one of least total load, and `bottleneck` marks links that
    are full in all of them and together fix the congestion. Under routing by link costs it marks
    the fullest links, and `costs` has those costs.
    """

    congestion: float
    unserved: float
    loads: Floats
    bottleneck: Bools
    costs: Ints | None = None


def route(
    links: Iterable[Link],
    demands: Demands,
    capacities: ArrayLike | None = None,
    *,
    routing: str = "optimal",
    costs: ArrayLike | None = None,
) -> Routing:
    """Route `demands`, {(source, target): rate}, over one-way `links`.

    `routing` is "optimal", "ecmp" or "tuned". With "ecmp", `costs` may give each link's cost.
    Demand with no directed path is unserved, and congestion covers the rest.
    """
    links, model = checked_links(links), model_named(routing)
    values = checked_capacities(1.0 if capacities is None else capacities, len(links))
    profile = Profile.of(demands)
    tails, heads = ends(links)
    nodes, index = np.unique(
        np.concatenate([tails, heads, profile.sources, profile.targets]), return_inverse=True
    )
    tails, heads, sources, targets = np.split(
        index, np.cumsum([len(links), len(links), len(profile.rates)])
    )
    profile = Profile(sources, targets, profile.rates)
    wires = list(zip(tails.tolist(), heads.tolist(), values.tolist(), strict=True))
    if costs is not None and model is not ECMP:
        raise ValueError(f'costs can be given with routing="ecmp" only, not with {routing!r}')
    if not isinstance(meter := model.meter(len(nodes), profile), EcmpMeter):
        return _at_the_optimum(len(nodes), profile, wires)
    if costs is None:
        score = meter.measure(wires)
    else:
        score = meter.measure_arrays(Wiring.of(wires), _checked_costs(costs, len(links)))
    loads = np.array(meter.loads)
    is_fullest = (loads > 0) & (loads / values >= score.congestion * (1 - TIE))
    return Routing(
        score.congestion, score.unserved, loads, is_fullest, meter.link_costs.astype(np.intp)
    )


def _checked_costs(costs: ArrayLike, links: int) -> Floats:
    values = np.array(costs, dtype=float)
    if values.shape != (links,) or not (np.isfinite(values).all() and (values >= 1).all()):
        raise ValueError(f"costs must be one number from 1 up for each of the {links} links")
    if (values % 1).any():
        raise ValueError("costs must be whole numbers, or equal paths would tie by chance")
    return values


def _at_the_optimum(nodes: int, profile: Profile, wires: list[Wire]) -> Routing:
    total = by_pair(wires)
    served, router = served_over(nodes, wires, profile), Router(nodes, profile)
    congestion = router.solve(total, served)
    tight = router.bottleneck()
    load = dict.fromkeys(total, 0.0)
    for path, flow in router.lightest_flows():
        for link in pairwise(path):
            load[link] += flow
    loads = np.array([load[tail, head] / total[tail, head] * size for tail, head, size in wires])
    bottleneck = np.array([wire[:2] in tight for wire in wires], dtype=bool)
    return Routing(congestion, float(profile.rates[~served].sum()), loads, bottleneck)
