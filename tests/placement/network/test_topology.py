import math
from collections import Counter
from itertools import combinations, permutations

import networkx as nx
import numpy as np
import pytest

from placement import max_links, rematch
from placement.network import topology
from simulator.studies.paper import draw_network


def in_range(points):
    pairs = permutations(range(len(points)), 2)
    return [(t, h) for t, h in pairs if math.dist(points[t], points[h]) <= 1000 * (1 + 1e-9)]


def groups(nodes, links):
    graph = nx.DiGraph(links)
    graph.add_nodes_from(range(nodes))
    return nx.number_strongly_connected_components(graph)


def fits(links, interfaces):
    return all(n <= interfaces for end in zip(*links, strict=True) for n in Counter(end).values())


@pytest.mark.parametrize("seed", range(20))
def test_max_links_equals_a_maximum_flow(seed):
    points, interfaces = np.random.default_rng(seed).random((20, 2)) * 3000, 1 + seed % 5
    graph = nx.DiGraph()
    for tail, head in in_range(points):
        graph.add_edge(("out", tail), ("in", head), capacity=1)
        graph.add_edge("s", ("out", tail), capacity=interfaces)
        graph.add_edge(("in", head), "t", capacity=interfaces)
    links = max_links(points, 1000, interfaces)
    assert len(links) == nx.maximum_flow_value(graph, "s", "t")
    assert fits(links, interfaces)
    assert set(links) <= set(in_range(points))


@pytest.mark.parametrize("seed", range(10))
def test_ties_keep_existing_links_and_then_short_ones(seed):
    points = np.random.default_rng(seed).random((4, 2)) * 1100
    options = in_range(points)
    existing = options[seed % 3 :: 5]

    def worth(links):
        length = sum(math.dist(points[t], points[h]) for t, h in links)
        return len(links), len(set(links) & set(existing)), -round(length, 6)

    subsets = (links for size in range(5) for links in combinations(options, size))
    best = max(worth(links) for links in subsets if fits(links, 1))
    assert worth(max_links(points, 1000, 1, existing)) == best


HEXAGONS = [(1000 * (i + j / 2), 1000 * j * 3**0.5 / 2) for i in range(5) for j in range(5)]
CLUSTERS = np.random.default_rng(0).random((42, 2)) * 20 + [(900 * (i // 7), 0) for i in range(42)]


@pytest.mark.parametrize("rounds", [0, topology.CUT_ROUNDS])
@pytest.mark.parametrize("points", [HEXAGONS, CLUSTERS, [(0, 0)] * 14, [(0, 0)], []])
def test_five_interfaces_connect_whatever_is_within_reach(points, rounds, monkeypatch):
    monkeypatch.setattr(topology, "CUT_ROUNDS", rounds)
    links = rematch(points, 1000, 5)
    assert groups(len(points), links) == min(1, len(points))
    assert fits(links, 5)


def test_two_interfaces_connect_nearly_all_that_is_within_reach():
    layouts = [np.random.default_rng(seed).random((20, 2)) * 3000 for seed in range(50)]
    layouts = [points for points in layouts if groups(20, in_range(points)) == 1]
    chosen = [rematch(points, 1000, 2) for points in layouts]
    assert all(fits(links, 2) for links in chosen)
    assert sum(groups(20, links) == 1 for links in chosen) >= 0.9 * len(layouts)
    assert [rematch(p, 1000, 2, links) for p, links in zip(layouts, chosen, strict=True)] == chosen


def test_one_interface_makes_a_ring():
    assert groups(6, rematch(np.random.default_rng(1).random((6, 2)) * 500, 1000, 1)) == 1


def test_the_range_is_inclusive():
    assert rematch([(0, 0), (600, 800), (600, 1800.001)], 1000, 5) == [(0, 1), (1, 0)]


def test_a_matching_on_which_the_simplex_stalls_is_still_found():
    network = draw_network(np.random.default_rng([20, 371]), 20, True)
    assert groups(20, network.links) == 1 and fits(network.links, 5)
