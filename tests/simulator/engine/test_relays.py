"""Relays fly, fail and are matched to posts; weather and failures act at their instants."""

import pytest
from pytest import approx

SHIFT = """
    duration: 200
    nodes:
      - {id: a, position: [0, 0]}
      - {id: b, position: [1600, 0]}
      - {id: c, position: [0, 1200]}
    traffic:
      - {model: constant, demands: [[a, b, 1]], end: 60}
      - {model: constant, demands: [[a, c, 1]], start: 60}
    relays: {count: 1, speed: 10}
"""
APART = """
    duration: 200
    nodes: [{id: a, position: [0, 0]}, {id: b, position: [900, 0]}]
    traffic: [{model: constant, demands: [[a, b, 1], [b, a, 3]]}]
"""


def test_a_relay_starts_in_place_then_flies_and_serves_once_in_range(simulate):
    logs = simulate(SHIFT)
    assert logs.tracks["relay0"][0][1:3] == (800, 0)
    assert logs.place("relay0", 110) == approx((400, 300))
    assert logs.place("relay0", 160) == approx((0, 600))
    # From (800 - 8s, 6s) to c is 1000 m at s = 136 - sqrt(7696).
    up = 60 + 136 - 7696**0.5
    assert logs.changes("a", "c") == [(approx(up), "up", 1)]
    assert logs.summary["relay_distance_m"] == approx(1000)
    assert logs.summary["relay_uptime"] == approx(1 - (up - 60) / 200)


def test_without_a_speed_relays_jump(simulate):
    logs = simulate(SHIFT, {"relays.speed": None})
    assert [row[:3] for row in logs.tracks["relay0"][1:3]] == [(60, 800, 0), (60, 0, 600)]
    assert logs.summary["unserved_share"] == 0


def test_relays_are_matched_by_least_distance_so_a_standing_chain_stays(simulate):
    both = [{"model": "constant", "demands": [["a", "c", 1]]}]
    both += [{"model": "constant", "demands": [["a", "b", 5]], "start": 60}]
    logs = simulate(SHIFT, {"relays.count": 2, "traffic": both})
    assert logs.changes("a", "c") == [(0, "up", 1)]


def test_a_relay_with_no_post_waits_at_the_centroid(simulate):
    logs = simulate(APART, {"relays.count": 1})
    assert {row[1:3] for row in logs.tracks["relay0"]} == {(450, 0)}


def test_relay_ids_never_clash_with_nodes(simulate):
    logs = simulate(APART, {"relays.count": 1, "nodes.1.id": "relay0", "traffic": None})
    assert list(logs.tracks) == ["a", "relay0", "_relay0"]


@pytest.mark.parametrize("strategy", ["from-scratch", "lookahead"])
@pytest.mark.parametrize("algorithm", ["tbga", "rollout-greedy", "rollout-etbga", "optimal"])
def test_one_duplex_chain_heals_what_otherwise_takes_two(simulate, algorithm, strategy):
    settings = {"nodes.1.position": [1900, 0], "relays": {"count": 1, "speed": 10}}
    settings |= {"controller": {"algorithm": algorithm, "strategy": strategy}}
    assert simulate(APART, settings).summary["unserved_share"] == approx(0.25)
    summary = simulate(APART, settings | {"relays.duplex": True}).summary
    assert (summary["unserved_share"], summary["relay_uptime"]) == (0, 1)


def test_fog_drops_links_at_once_and_the_next_tick_plans_with_the_shorter_range(simulate):
    changes = [{"time": 25, "visibility": 200}, {"time": 130, "visibility": "23 km"}]
    logs = simulate(APART, {"weather.changes": changes, "relays.count": 2})
    assert [row["range_m"] for row in logs.range] == approx([1000, 353.5, 1000], abs=0.05)
    assert logs.changes("b", "a") == [
        *[(0, "up", 0), (25, "down", 0), (60, "up", 2)],
        *[(180, "down", 2), (180, "up", 0)],
    ]


def test_a_failed_node_leaves_its_demand_unserved_and_its_links_return(simulate):
    failures = [{"node": "b", "start": 10, "end": 30}, {"node": "b", "start": 20, "end": 40}]
    logs = simulate(APART, {"failures": failures})
    assert logs.changes("a", "b") == [(0, "up", 0), (10, "down", 0), (40, "up", 0)]
    assert (logs.at(35)["unserved"], logs.at(35)["offered"]) == (4, 4)


def test_an_absent_nodes_demand_is_not_offered(simulate, write):
    write("b.csv", "t,id,x,y,present\n60,b,5,5,1\n70,b,5,5,0\n80,b,5,5,1\n")
    logs = simulate(APART, {"nodes.1": {"trace": {"file": "b.csv"}}})
    assert [logs.at(time)["offered"] for time in (0, 60, 70, 80)] == [0, 4, 0, 4]
    assert logs.summary["unserved_share"] == 0


def test_the_controller_plans_with_the_relays_that_are_left(simulate):
    settings = {"nodes.1.position": [1900, 0], "relays.count": 2}
    logs = simulate(APART, settings | {"failures": [{"relay": 0, "start": 30, "end": 100}]})
    assert [len(decision["links"]) for decision in logs.decisions] == [2, 1, 2, 2]
    assert [logs.at(time)["unserved"] for time in (0, 30, 60, 120)] == [0, 3, 1, 0]


def test_a_failed_relay_halts_and_flies_on_when_it_recovers(simulate):
    logs = simulate(SHIFT, {"failures": [{"relay": 0, "start": 70, "end": 90}]})
    assert logs.place("relay0", 70) == logs.place("relay0", 90) == approx((720, 60))
    assert logs.place("relay0", 180) == approx((0, 600))


def test_a_run_says_when_the_time_limit_cut_a_tick_short(simulate, caplog):
    text = """
        duration: 100
        area: [3000, 3000]
        nodes: [{count: 20}]
        traffic: [{model: random, pairs: 40}]
        relays: {count: 4}
        controller: {algorithm: optimal, time_limit: 0}
    """
    logs = simulate(text)
    assert logs.summary["ticks_cut_short"] == 2
    assert caplog.text.count("time_limit") == 1
    proven = simulate(text, {"controller.time_limit": None})
    assert proven.summary["ticks_cut_short"] == 0
    assert logs.decisions[0]["lower_bound"] <= proven.decisions[0]["congestion"]
