"""Rollout on ETBGA at the paper's density, with 2n demands and n / 10 relays.

Each network runs in a fresh process. Time is the mean, and memory the highest peak, Python and its
libraries included. Congestion / baseline has a 95% interval. Networks are connected, as in the
paper; a second time is for networks as they come, most of which are partitioned.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.common import alone, table, timed
from benchmarks.plans import case
from placement import place
from simulator.results.sweeps.intervals import mean_ci95
from simulator.studies.paper import draw_demands


def one_plan(nodes: int, seed: int, all_pairs: bool, connected: bool) -> tuple[float, float]:
    network, demands, relays = case(nodes, seed, connected)
    if all_pairs:
        demands = draw_demands(np.random.default_rng(seed), nodes, nodes * (nodes - 1))
    seconds, plan = timed(place, network, demands, relays)
    return seconds, plan.congestion / place(network, demands, 0).congestion


def rows(sizes: list[int], networks: int) -> Iterator[list[Any]]:
    for nodes, all_pairs in [*((size, False) for size in sizes), (50, True)]:
        seeds = range(networks if nodes < 1000 else 3)
        whole, split = (
            [alone(one_plan, nodes, seed, all_pairs, connected) for seed in seeds]
            for connected in (True, False)
        )
        mean, half = mean_ci95(ratio for (_, ratio), _ in whole)
        yield [
            nodes,
            nodes * (nodes - 1 if all_pairs else 2),
            *(f"{np.mean([s for (s, _), _ in runs]):.2f} s" for runs in (whole, split)),
            f"{max(peak for _, peak in whole + split):.0f} MB",
            f"{mean:.2f} ± {half:.2f}",
        ]


def main(quick: bool) -> None:
    header = ["Nodes", "Demands", "Time", "As they come", "Memory", "Congestion / baseline"]
    table(header, rows([50, 100], 2) if quick else rows([50, 100, 200, 500, 1000], 10))
