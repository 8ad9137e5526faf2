import pickle

import numpy as np

from placement import Network, Plan, place


def test_a_plan_gives_its_hops_with_relays_numbered_after_the_nodes():
    plan = place(Network([[0, 0], [2400, 0]], []), {(0, 1): 1}, relays=2, duplex=True)
    assert plan.hops == [(0, 2), (2, 3), (3, 1), (1, 3), (3, 2), (2, 0)]
    assert pickle.loads(pickle.dumps(plan)).relay_positions.tolist() == [[800, 0], [1600, 0]]


def test_a_plan_may_be_made_of_chains_alone():
    plan = Plan([(0, 1)], [np.array([[5.0, 0]])], 1.0, 0.0)
    assert plan.relay_positions.tolist() == [[5, 0]]
