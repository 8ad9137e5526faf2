import math

import numpy as np
import pytest
from pytest import approx

from placement import Network, place, rematch
from placement.network import RELAY, Interfaces, Mover, Plane, chains_in_sight

STILL = Mover(0, 0, 0, 0, 0)


@pytest.mark.parametrize(
    ("other", "span"),
    [
        (Mover(1, -9, 3, 1, 0), (5, 13)),  # a chord of 8 on a circle of radius 5
        (Mover(1, 0, 3, 2, 0), (-math.inf, 2)),
        (Mover(1, 3, 4, 0, 0), (-math.inf, math.inf)),
        (Mover(1, -9, 5, 1, 0), (9, 9)),
    ],
)
def test_when_a_moving_hop_is_in_sight_on_the_plane(other, span):
    assert Plane(5).span(STILL, other, after=0, until=100) == approx(span)


def test_a_chain_is_in_sight_if_all_its_hops_are():
    points = np.array([[[0, 0], [3, 4], [6, 0]], [[0, 0], [3, 4], [7, 0]]])
    tails, heads = np.array([0, 0]), np.array([1, 2])
    assert chains_in_sight(Plane(5), points, tails, heads).tolist() == [True, False]


class Blinded(Plane):
    """Nodes 0 and 1 do not see each other, but one relay joins them."""

    def with_range(self, link_range):
        return Blinded(link_range)

    def direct(self, positions):
        direct = super().direct(positions)
        direct[0, 1] = direct[1, 0] = False
        return direct

    def bridges(self, positions, most):
        bridges = super().bridges(positions, most)
        bridges.costs[0, 1] = bridges.costs[1, 0] = 1
        return bridges


def test_topology_and_candidates_ask_the_sight_and_not_the_range():
    positions, sight = [[0, 0], [10, 0]], Blinded(1)
    assert rematch(positions, 100, 5, sight=sight) == []
    plan = place(Network(positions, [], 100, sight=sight), {(0, 1): 1}, relays=1)
    assert (plan.links, plan.unserved) == ([(0, 1)], 0)
    assert sight.sees(np.zeros(2), np.array([1, 0]), 0, RELAY)


def test_a_link_fits_on_free_interfaces_or_on_its_own_dormant_link():
    network = Network([[0, 0]] * 4, [(0, 1)], interfaces=1, dormant=[(2, 3)])
    tails, heads = np.array([[0, 2], [1, 0], [2, 3], [2, 0], [3, 2]]).T
    one_way, duplex = Interfaces(network, False), Interfaces(network, True)
    assert one_way.fit(tails, heads).tolist() == [False, True, True, False, True]
    assert duplex.fit(tails, heads).tolist() == [False, False, True, False, True]
    one_way.take(np.array([1]), np.array([2]))
    assert one_way.fit(tails, heads).tolist() == [False, False, True, False, False]
