import pickle

import numpy as np
import pytest

from placement import Network, Plan, Terrain, place


def test_a_plan_gives_its_hops_with_relays_numbered_after_the_nodes():
    plan = place(Network([[0, 0], [2400, 0]], []), {(0, 1): 1}, relays=2, duplex=True)
    assert plan.hops == [(0, 2), (2, 3), (3, 1), (1, 3), (3, 2), (2, 0)]
    assert pickle.loads(pickle.dumps(plan)).relay_positions.tolist() == [[800, 0], [1600, 0]]


def test_a_plan_may_be_made_of_chains_alone():
    plan = Plan([(0, 1)], [np.array([[5.0, 0]])], 1.0, 0.0)
    assert plan.relay_positions.tolist() == [[5, 0]]


def test_no_plan_is_made_for_a_node_off_the_map():
    network = Network([[0, 0], [500, 0]], [], sight=Terrain(np.zeros((3, 3)), cell=100))
    with pytest.raises(ValueError, match=r"node 1, at \(500, 0\), is off the map"):
        place(network, {(0, 1): 1}, relays=1)
