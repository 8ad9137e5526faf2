"""The ways of large networks, tried on small ones against the literal method."""

import networkx as nx
import numpy as np
import pytest
from pytest import approx

from placement import place
from placement.network import Graph, ends, least_total, trace
from placement.routing import reach
from placement.routing.optimal import bounds, scoring
from tests.oracles import literal
from tests.support.networks import small


@pytest.mark.parametrize("seed", range(8))
def test_plans_are_the_literal_methods(seed, monkeypatch):
    monkeypatch.setattr(bounds, "POOL_ENTRIES", 1)
    monkeypatch.setattr(reach, "BLOCK", 64)
    monkeypatch.setattr(scoring, "FEW_LINKS", 1)
    network, demands = small(seed)
    duplex = seed % 4 == 2
    plan, problem = (
        place(network, demands, 2, duplex=duplex),
        literal.Problem(network, demands, 2, duplex),
    )
    assert plan.links == problem.place("rollout-etbga")
    assert (plan.unserved, plan.congestion) == approx(problem.score(plan.links))


@pytest.mark.parametrize("nodes", [1, 12, 13, 51])
@pytest.mark.parametrize("seed", range(5))
def test_searches_on_either_side_of_tiny(nodes, seed):
    graph = nx.gnm_random_graph(nodes, 2 * nodes, seed, directed=True)
    ours = Graph(nodes, *ends(graph.edges))
    distance, before = ours.shortest(np.ones(len(graph.edges)))
    assert distance == approx(nx.floyd_warshall_numpy(graph))
    for source, target in np.argwhere(np.isfinite(distance)).tolist():
        path = trace(before[source].tolist(), source, target)[::-1]
        assert nx.is_path(graph, path) and len(path) - 1 == distance[source, target]
    labels = ours.groups()
    found = {frozenset(np.flatnonzero(labels == label).tolist()) for label in labels}
    assert found == set(map(frozenset, nx.strongly_connected_components(graph)))


def test_the_assignment_is_not_greedy():
    assert least_total(np.array([[1.0, 2, 9], [2, 9, 9]])) == [1, 0]
