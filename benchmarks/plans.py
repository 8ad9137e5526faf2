"""One plan, against the literal method, with equal answers. Totals over connected networks."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from benchmarks.common import table, timed
from placement import Network, place
from placement.network import Link
from simulator.studies.paper import draw_demands, draw_network
from tests.oracles import literal

Case = tuple[Network, dict[Link, float], int]


def case(nodes: int, seed: int, connected: bool = True) -> Case:
    """The paper's density, with twice as many demands as nodes."""
    rng = np.random.default_rng([nodes, seed])
    network = draw_network(rng, nodes, connected)
    return network, draw_demands(rng, nodes, 2 * nodes), max(4, nodes // 10)


def rollout(case: Case) -> tuple[float, float]:
    fast, plan = timed(place, *case)
    slow, links = timed(lambda: literal.Problem(*case).place("rollout-etbga"))
    assert plan.links == links
    return fast, slow


def optimal(case: Case) -> tuple[float, float]:
    fast, plan = timed(place, *case, "optimal")
    slow, congestion = timed(literal.Problem(*case).compact_milp)
    np.testing.assert_allclose(plan.congestion, congestion, 1e-5)
    return fast, slow


def one_lp(case: Case) -> tuple[float, float]:
    fast, _ = timed(place, *case)
    slow, score = timed(literal.score, case[0].links, case[1])
    bare = place(*case, "none")
    np.testing.assert_allclose((bare.unserved, bare.congestion), score, 1e-6)
    return fast, slow


WORK: list[tuple[str, str, int, Callable[[Case], tuple[float, float]]]] = [
    ("Rollout on ETBGA, 20 nodes", "The literal method", 20, rollout),
    ("`optimal`, 20 nodes", "One compact MILP", 20, optimal),
    ("Rollout on ETBGA, 100 nodes", "One literal LP", 100, one_lp),
]


def rows(networks: int) -> Iterator[list[Any]]:
    place(*case(20, 0), "optimal")
    for label, baseline, nodes, work in WORK:
        fast, slow = np.sum([work(case(nodes, seed)) for seed in range(networks)], axis=0)
        times = f"{fast:.2f} s", f"{slow:.0f} s", f"{slow / fast:.3g}x"
        yield [label, baseline, networks, *times]


def main(quick: bool) -> None:
    header = ["Work", "Baseline", "Networks", "relaysim", "Baseline", "Ratio"]
    table(header, rows(2 if quick else 16))
