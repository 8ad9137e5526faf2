"""Chains on terrain: their costs against brute force, and their hops against dense sampling."""

from itertools import combinations

import numpy as np
import pytest
import shapely
from pytest import approx

from placement import ALGORITHMS, Network, Terrain, place, rematch
from placement.network import RELAY
from tests.oracles import literal
from tests.oracles.landscape import Landscape, hills, town


def world(seed, nodes=8, altitude=40):
    """A terrain, its oracle, and nodes on it. Odd seeds have towers."""
    rng = np.random.default_rng(seed)
    heights, buildings = hills(rng, 61, 40, relief=300), town(rng, seed % 2 * 25, 2400, 150)
    terrain = Terrain(heights, 40, buildings=buildings, mast=10, altitude=altitude)
    oracle = Landscape.on_grid(heights, 40, buildings=buildings)
    return terrain.with_range(1000), oracle, rng.uniform(0, 2400, (nodes, 2))


def leeway(terrain, oracle, tail, posts, head):
    tail, head = oracle.terminals([tail, head], 10, still=True)
    chain = np.vstack([tail, oracle.terminals(posts, terrain.altitude), head])
    return oracle.leeway(chain[:-1], chain[1:], 1000).min()


def brute_force(terrain, positions, step):
    """The fewest relays between each two nodes, with a site every `step` metres."""
    sites = np.mgrid[0:2401:step, 0:2401:step].reshape(2, -1).T.astype(float)
    ends = terrain.ends(sites)
    hops = np.array([terrain.spare(end, ends) >= 0 for end in ends])
    seen = np.array([terrain.sees(at, sites, node, RELAY) for node, at in enumerate(positions)])
    costs, reached = np.full((len(positions),) * 2, np.inf), seen
    for relays in range(1, 7):
        costs[(reached @ seen.T) & (costs > relays)] = relays
        reached = reached @ hops
    return costs


@pytest.mark.parametrize("seed", range(4))
def test_each_chain_is_in_sight_and_is_straight_if_it_can_be(seed):
    terrain, oracle, positions = world(seed, altitude=40 if seed < 2 else 150)
    bridges = terrain.bridges(positions, 4)
    assert (bridges.costs == bridges.costs.T).all()
    for link in combinations(range(len(positions)), 2):
        (tail, head), cost = positions[list(link)], bridges.costs[link]
        for relays in range(int(min(cost, 4)) + 1):
            line = np.linspace(tail, head, relays + 2)[1:-1]
            if leeway(terrain, oracle, tail, line, head) > 0.01:
                assert cost == relays
                assert not relays or bridges.posts(link) == approx(line)
        if cost <= 4:
            posts = bridges.posts(link) if cost else []
            assert len(posts) == cost
            assert leeway(terrain, oracle, tail, posts, head) > -0.01
            assert not cost or bridges.posts(link[::-1])[::-1] == approx(posts)


@pytest.mark.parametrize("seed", range(2))
def test_costs_against_brute_force(seed):
    terrain, _, positions = world(seed, nodes=12)
    ours, brute = terrain.bridges(positions, 6).costs, brute_force(terrain, positions, 100)
    assert (ours <= brute + 1)[brute <= 5].all()
    assert (ours > brute).mean() < 0.05


def test_a_near_but_hidden_pair_is_a_candidate():
    terrain = Terrain(buildings=[(shapely.box(45, -500, 55, 500), 30)])
    positions = [[0, 0], [100, 0]]
    assert rematch(positions, 1000, 5, sight=terrain) == []
    plan = place(Network(positions, [], sight=terrain), {(0, 1): 1}, relays=1)
    assert (plan.unserved, plan.relay_positions.tolist()) == (0, [[50, 0]])


def test_a_chain_goes_through_the_one_gap_in_a_wall():
    walls = [(shapely.box(595, -3000, 605, 290), 500), (shapely.box(595, 330, 605, 3000), 500)]
    network = Network([[0, 0], [1200, 0]], [], sight=Terrain(buildings=walls))
    ((x, y),) = network.bridges(3).posts((0, 1))
    assert abs(x - 600) < 50
    assert 290 < y < 330


def test_a_relay_sits_on_the_crest_that_alone_sees_both_sides():
    """The ridge is a quarter of the way along, and its flanks are steeper than any beam."""
    heights = np.tile(np.interp(np.arange(61) * 20, [200, 300, 400], [0, 400, 0]), (41, 1))
    terrain = Terrain(heights, 20, altitude=20)
    network = Network([[0, 400], [1100, 400]], [], sight=terrain)
    assert network.bridges(3).posts((0, 1))[:, 0] == approx([300], abs=8)


def test_among_equal_chains_it_takes_one_with_most_to_spare():
    """Round a tower the range is what is scarce, so the best site just clears the corners."""
    terrain = Terrain(buildings=[(shapely.box(500, -100, 700, 300), 500)])
    plan = place(Network([[0, 0], [1200, 0]], [], sight=terrain), {(0, 1): 1}, relays=1)
    assert plan.relay_positions[0] == approx([600, -120], abs=25)


def test_no_chain_reaches_a_node_inside_a_building():
    terrain = Terrain(buildings=[(shapely.box(-9, -9, 9, 9), 30)], still=False)
    plan = place(Network([[0, 0], [500, 0]], [], sight=terrain), {(0, 1): 1}, relays=3)
    assert (plan.links, plan.unserved) == ([], 1)


@pytest.mark.parametrize("duplex", [False, True])
@pytest.mark.parametrize("algorithm", ALGORITHMS[1:])
def test_every_algorithm_places_chains_that_work(algorithm, duplex):
    terrain, oracle, positions = world(1)
    network = Network(positions, rematch(positions, 1000, 4, sight=terrain), sight=terrain)
    demands = {(node, (node + 3) % 8): 1 + node / 8 for node in range(8)}
    plan = place(network, demands, 4, algorithm, duplex=duplex)
    assert 0 < len(plan.relay_positions) <= 4
    for (tail, head), posts in zip(plan.links, plan.chains, strict=True):
        assert leeway(terrain, oracle, positions[tail], posts, positions[head]) > -0.01
    links = network.links + plan.links + [link[::-1] for link in plan.links if duplex]
    assert (plan.unserved, plan.congestion) == approx(
        literal.score(links, demands, [1] * len(links))
    )


def test_a_users_own_algorithm_is_offered_the_bent_costs():
    """On the plane one relay would do, but it takes two to get round the ends of this block."""
    terrain, offered = Terrain(buildings=[(shapely.box(100, -400, 1000, 400), 500)]), {}

    def own(problem):
        offered.update(problem.candidates)
        return [(1, 0)]

    plan = place(Network([[0, 0], [1100, 0]], [], sight=terrain), {(1, 0): 1}, 3, own)
    assert offered == {(0, 1): 2, (1, 0): 2}
    (first, second) = plan.relay_positions
    assert first[0] > 900 > 200 > second[0]
    assert min(abs(first[1]), abs(second[1])) > 400
