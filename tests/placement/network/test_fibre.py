"""Networks with links that are not optical, against brute force and the literal LP."""

from collections import Counter
from itertools import permutations

import networkx as nx
import numpy as np
import pytest
from pytest import approx

from placement import Network, place
from placement.network import Backbone, Kept, Plane
from tests.oracles import literal
from tests.support.networks import small


def with_fibre(seed):
    """Some of it runs beside beams, and some between pairs that have demand."""
    plain, demands = small(seed, nodes=6, demands=6, plain=True)
    fibre = [*plain.links[:2], *list(demands)[:2]]
    network = Network(
        plain.positions,
        plain.links + fibre,
        interfaces=plain.interfaces,
        capacities=[1] * len(plain.links) + [0.2] * len(fibre),
        optical=[True] * len(plain.links) + [False] * len(fibre),
    )
    return network, demands, fibre


@pytest.mark.parametrize("seed", range(6))
def test_chains_match_the_literal_method(seed):
    network, demands, _ = with_fibre(seed)
    problem = literal.Problem(network, demands, 2)
    assert place(network, demands, 2).links == problem.place("rollout-etbga")
    best = place(network, demands, 2, "optimal")
    assert (best.unserved, best.congestion) == approx(problem.brute_force())


@pytest.mark.parametrize("displace", [True, False])
@pytest.mark.parametrize("seed", range(10))
def test_a_mesh_displaces_beams_only(seed, displace):
    network, demands, fibre = with_fibre(seed)
    plan = place(network, demands, 2, "mesh", relay_interfaces=3, displace=displace)
    assert Counter(plan.displaced) <= Counter(network.beams)
    beams = [link for link in network.beams if link not in plan.displaced] + plan.hops
    for side in zip(*beams, strict=True):
        assert all(n <= network.interfaces[end] for end, n in Counter(side).items() if end < 6)
    score = literal.score(beams + fibre, demands, [1] * len(beams) + [0.2] * len(fibre))
    assert (plan.unserved, plan.congestion) == approx(score)


def test_fibre_survives_networkx():
    network = with_fibre(0)[0]
    again = Network.from_networkx(network.to_networkx())
    assert sorted(again.beams) == sorted(network.beams)
    assert again.capacities_without() == approx(network.capacities_without())


@pytest.mark.parametrize("seed", range(20))
def test_rematch_joins_what_kept_links_leave_apart(seed):
    """With one interface each, only a ring connects beams alone; fibre opens other ways."""
    rng = np.random.default_rng(seed)
    positions, pairs = rng.random((6, 2)) * 700, list(permutations(range(6), 2))
    beam, *fibre = (pairs[index] for index in rng.choice(len(pairs), 3, replace=False))
    kept = Kept(*beam, 1, True), *(Kept(*link, 1, False) for link in fibre)
    backbone, world = Backbone("rematch", np.ones(6, int), 0, 1, kept), Plane(1000)
    now = positions, world, np.ones(6, bool)
    network = backbone.network(*now, backbone.assign(*now, None))
    assert beam in network.beams
    assert nx.is_strongly_connected(network.to_networkx())
