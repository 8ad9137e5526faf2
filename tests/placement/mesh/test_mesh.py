from collections import Counter
from itertools import combinations, permutations

import numpy as np
import pytest
from pytest import approx

from placement import ALGORITHMS, Network, Planner, Terrain, place, rematch
from placement.mesh import Survey
from placement.network import Plane
from placement.routing import Profile, Relaxation, Score
from tests.oracles import literal
from tests.support.networks import small

STAR = [(900 * np.cos(angle), 900 * np.sin(angle)) for angle in np.arange(4) * np.pi / 2]
ALL_PAIRS = dict.fromkeys(permutations(range(4), 2), 1)


def check(network, demands, plan, relays, relay_interfaces, displace, duplex):
    """The limits, and the score by the literal LP."""
    nodes = len(network.positions)
    places = np.vstack([network.positions, plan.relay_positions])
    assert plan.links == [] and len(places) <= nodes + relays
    assert len(set(plan.hops)) == len(plan.hops)
    assert {end for hop in plan.hops for end in hop} >= set(range(nodes, len(places)))
    for tail, head in plan.hops:
        assert max(tail, head) >= nodes and not {tail, head} & set(network.offline)
        assert np.linalg.norm(places[tail] - places[head]) <= network.link_range * (1 + 2e-9)
        assert not duplex or (head, tail) in plan.hops
    assigned = Counter(network.links + network.dormant)
    assert Counter(plan.displaced) <= assigned and (displace or not plan.displaced)
    assert set(plan.takes.values()) == set(range(len(plan.displaced)))
    for side in (0, 1):
        taking = [hop for hop in plan.takes if hop[side] < nodes]
        assert all(plan.displaced[plan.takes[hop]][side] == hop[side] for hop in taking)
        assert len({plan.takes[hop] for hop in taking}) == len(taking)
        own = [*assigned.elements(), *(hop for hop in plan.hops if hop not in taking)]
        for vertex, count in Counter(link[side] for link in own).items():
            assert count <= (network.interfaces[vertex] if vertex < nodes else relay_interfaces)
    stay = [k for k, link in enumerate(network.links) if link not in plan.displaced]
    links = [network.links[k] for k in stay] + plan.hops
    capacities = [*network.capacities[stay], *[network.capacity] * len(plan.hops)]
    assert (plan.unserved, plan.congestion) == approx(literal.score(links, demands, capacities))


def test_one_hub_joins_four_nodes_where_a_chain_joins_two():
    network = Network(STAR, [])
    plan = place(network, ALL_PAIRS, 1, "mesh")
    assert (plan.unserved, plan.congestion, len(plan.hops)) == (0, approx(3), 8)
    assert place(network, ALL_PAIRS, 1, "optimal", duplex=True).unserved == 10
    # Three senders and three receivers have two nodes in common, and so serve 9 - 2 pairs.
    assert place(network, ALL_PAIRS, 1, "mesh", relay_interfaces=3).unserved == 5


def test_a_hub_may_hear_other_nodes_than_it_sends_to():
    network = Network([(0, 0), (1200, 0), (600, 1100)], [])
    assert place(network, {(0, 1): 3, (2, 0): 1}, 1, "mesh", relay_interfaces=2).unserved == 0


def test_relays_link_to_each_other_across_a_gap():
    plan = place(Network([(0, 0), (2900, 0)], []), {(0, 1): 1, (1, 0): 1}, 2, "mesh")
    assert plan.unserved == 0 and {(2, 3), (3, 2)} <= set(plan.hops)


def test_a_hop_takes_an_interface_only_with_leave():
    """Three nodes that have all their interfaces in use, and one that is cut off."""
    positions = [(0, 0), (100, 0), (0, 100), (1500, 0)]
    network, demands = Network(positions, permutations(range(3), 2), interfaces=2), {(0, 3): 1}
    assert place(network, demands, 1, "mesh", displace=False).unserved == 1
    plan = place(network, demands, 1, "mesh")
    assert plan.unserved == 0 and plan.displaced


def test_one_copy_of_a_parallel_link_may_yield():
    network = Network([(0, 0), (-600, 0), (1500, 0)], [(0, 1), (0, 1)], interfaces=2)
    plan = place(network, {(0, 1): 4, (0, 2): 1}, 1, "mesh")
    assert plan.displaced == [(0, 1)] and plan.congestion == approx(4)


@pytest.mark.parametrize("seed", range(60))
def test_plans_keep_the_limits_and_never_lose_to_the_chains(seed):
    network, demands = small(seed, side=(2300, 3200)[seed % 2])
    rng = np.random.default_rng(seed)
    relays, interfaces = int(rng.integers(1, 5)), int(rng.choice([1, 2, 3, 5]))
    displace, duplex = rng.random() < 0.7, rng.random() < 0.3
    rules = {"relay_interfaces": interfaces, "displace": displace, "duplex": duplex}
    plan = place(network, demands, relays, "mesh", **rules)
    check(network, demands, plan, relays, **rules)
    chains = place(network, demands, relays, duplex=duplex)
    can_be_built = (interfaces > 1 or not duplex) and (displace or not network.dormant)
    rival = chains if can_be_built else place(network, demands, 0)
    assert not Score(rival.unserved, rival.congestion).beats(Score(plan.unserved, plan.congestion))


@pytest.mark.parametrize(
    ("network", "demands", "relays"),
    [
        (Network(STAR, []), {}, 2),
        (Network(STAR, []), ALL_PAIRS, 0),
        (Network(STAR, [], interfaces=0), ALL_PAIRS, 2),
        (Network(STAR, [], offline=range(4)), ALL_PAIRS, 2),
        (Network([(0, 0), (9000, 0)], []), {(0, 1): 1}, 2),
    ],
)
def test_where_nothing_helps_no_relay_is_used(network, demands, relays):
    plan = place(network, demands, relays, "mesh", relay_interfaces=2)
    assert (plan.hops, len(plan.relay_positions), plan.unserved) == ([], 0, sum(demands.values()))


@pytest.mark.parametrize(("apart", "longest"), [(1700, 900), (1950, 1000)])
def test_the_margin_gives_way_only_to_reconnection(apart, longest):
    network = Network([(0, 0), (apart, 0)], [])
    plan = Planner("mesh", margin=0.1).place(network, {(0, 1): 1}, 1)
    assert plan.unserved == 0
    assert np.linalg.norm(plan.relay_positions - network.positions, axis=1).max() <= longest


def test_a_hub_over_a_ridge_serves_both_valleys():
    heights = np.zeros((21, 21))
    heights[:, 10] = heights[10] = 60
    ground, positions = Terrain(heights, 50), [(250, 250), (750, 250), (250, 750), (750, 750)]
    network = Network(positions, rematch(positions, 1000, 5, sight=ground), sight=ground)
    assert network.links == [] and place(network, ALL_PAIRS, 1, "mesh").unserved == 0


@pytest.mark.parametrize("seed", range(5))
def test_on_the_plane_no_place_sees_more_than_some_hub(seed):
    rng = np.random.default_rng(seed)
    positions = rng.random((12, 2)) * 3000
    hubs = [
        set(np.flatnonzero(row)) for row in Survey(Plane(1000), positions[None], [], 1).hubs.sees
    ]
    assert not any(a <= b or b <= a for a, b in combinations(hubs, 2))
    for point in rng.random((500, 2)) * 3000:
        seen = set(np.flatnonzero(np.linalg.norm(positions - point, axis=1) <= 1000))
        assert any(seen <= hub for hub in hubs)


def test_the_relaxation_shares_a_nodes_interfaces_among_its_links():
    """Three ways lead from 0 to 4, but 0 has two transmitters."""
    links = {link: 2.0 for via in (1, 2, 3) for link in ((0, via), (via, 4))}
    limits = np.array([[2, 9, 9, 9, 9], [9] * 5])
    relaxation = Relaxation(Profile.of({(0, 4): 12}), limits, 2.0, lambda _: True)
    prices = relaxation.priced(links, np.ones(1, dtype=bool))
    assert prices.congestion == approx(3) and prices.interfaces[0, 0] == approx(1 / 2)


def test_bad_input_is_named():
    assert "mesh" not in ALGORITHMS
    with pytest.raises(ValueError, match="relay_interfaces"):
        place(Network(STAR, []), ALL_PAIRS, 1, "mesh", relay_interfaces=-1)
