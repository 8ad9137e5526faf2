"""A mesh's rules, at instants worked out by hand. The plans are given, not searched for."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from placement import STRATEGIES, Plan
from placement.network import Post

A, B, C, R, S = range(5)
LINE = """
    duration: 100
    nodes:
      - {id: a, position: [0, 0]}
      - {id: b, position: [600, 0]}
      - {id: c, position: [1500, 0]}
    links: {interfaces: 1}
    backbone: {policy: fixed, links: [[a, b]]}
    traffic: [{model: constant, demands: [[a, b, 1]]}]
    relays: {count: 2}
    controller: {algorithm: mesh, period: 20}
"""
SLOW = {"links.acquisition_time": 3}
DOUBLE = {"links.interfaces": 2, "backbone.links": [["a", "b"], ["a", "b"]]}


def mesh(takes, free=(), posts=((700, 0), (300, 300)), displaced=((A, B),)):
    """`takes` gives hops their index in `displaced`; `free` hops take nothing."""
    return Plan(
        [],
        [],
        congestion=0,
        unserved=0,
        posts=[Post(np.array(place, float)) for place in posts],
        groups=[*takes, *free],
        crew=range(len(posts)),
        is_mesh=True,
        displaced=list(displaced) if takes else [],
        takes=takes,
    )


IDLE = mesh({})
DETOUR = mesh({(A, R): 0, (R, B): 0})


@pytest.fixture
def follow(simulate, monkeypatch):
    """Runs LINE with one plan for each tick; the last one stays."""

    def follow(plans, overrides=None):
        def next_plan(_, situation):
            situations.append(situation)
            return plans[min(len(situations), len(plans)) - 1]

        situations = []
        monkeypatch.setitem(STRATEGIES, "lookahead", next_plan)
        monkeypatch.setattr("placement.Planner.repeats_itself", False)
        logs = simulate(LINE, {"controller.strategy": "lookahead"} | (overrides or {}))
        logs.situations = situations
        return logs

    return follow


def story(logs, tail="a", head="b"):
    return ", ".join(f"{change} {time:g}" for time, change, _ in logs.changes(tail, head))


def moving(name, *points):
    return {"id": name, "mobility": {"model": "waypoints", "points": list(points)}}


def test_traffic_is_routed_through_relays_and_each_hop_is_a_row(follow):
    plan = mesh({}, free=[(A, R), (R, S), (S, B)])
    logs = follow([plan], {"links.interfaces": 2})
    row = logs.at(0)
    assert (row["congestion"], row["baseline_congestion"]) == approx((0.5, 1))
    assert (row["links"], row["relay_links"], row["same_pairs"]) == (4, 3, 1)
    assert logs.changes("a", "relay0") == logs.changes("relay1", "b") == [(0, "up", 1)]
    assert logs.changes("relay0", "relay1") == [(0, "up", 2)]


def test_a_decision_names_relays_by_id_whichever_takes_the_post(follow):
    plan = mesh({(A, R): 0, (R, B): 0}, posts=[(700, 0)])
    logs = follow([plan], {"failures": [{"relay": 0}]})
    decision = logs.decisions[0]
    assert (decision["links"], decision["posts"]) == ([], {"relay1": [700, 0]})
    assert decision["hops"] == [["a", "relay1"], ["relay1", "b"]]
    assert decision["displaced"] == [["a", "b"]]
    assert story(logs) == "yield 0, up 0"


def test_a_link_yields_as_the_hop_comes_in_sight_and_resumes_once_it_has_acquired(follow):
    logs = follow([IDLE, DETOUR, DETOUR, IDLE], SLOW)
    assert story(logs) == "up 0, yield 20, resume 63"
    assert story(logs, "a", "relay0") == "up 23, down 60"
    figures = [[0, 0, 1], [20, 1, 0], [23, 0, 1], [60, 1, 0], [63, 0, 1], [100, 0, 1]]
    assert logs.column("time_s", "unserved", "same_pairs").tolist() == figures
    assert not logs.column("baseline_unserved").any()


def test_a_link_carries_on_while_the_relay_is_on_its_way(follow):
    away = mesh({}, posts=[(-1500, 0)])
    logs = follow([away, mesh({(A, R): 0}, posts=[(0, 0)])], {"relays.speed": 20})
    assert story(logs) == "up 0, yield 45"


def test_a_link_resumes_only_when_the_last_of_its_hops_is_gone(follow):
    """The relay flies east at 10 m/s from t = 20, out of a's sight at 50 and of b's at 110."""
    leaving = mesh({(A, R): 0, (R, B): 0}, posts=[(3000, 0)])
    logs = follow([DETOUR, leaving], {"relays.speed": 10, "duration": 150})
    assert story(logs, "a", "relay0") == "up 0, down 50"
    assert story(logs) == "yield 0, up 0, resume 110"


def test_a_link_passes_from_one_hop_to_another_without_a_row(follow):
    assert story(follow([DETOUR, mesh({(A, S): 0})], SLOW)) == "yield 0, up 0"


@pytest.mark.parametrize(
    ("end", "expected"), [(32, ""), (33, ""), (34, ", resume 33, yield 34")], ids=str
)
def test_a_relay_fails_and_may_be_back_before_the_link_has_acquired(follow, end, expected):
    logs = follow([DETOUR], SLOW | {"failures": [{"relay": 0, "start": 30, "end": end}]})
    assert story(logs) == "yield 0, up 0" + expected


def test_fog_that_cuts_the_hop_gives_the_link_back(follow):
    fog = [{"time": 30, "visibility": 400}, {"time": 50, "visibility": 50000}]
    plan = mesh({(A, R): 0}, posts=[(990, 0)])
    logs = follow([plan], SLOW | {"weather": {"changes": fog}, "nodes.1.position": [100, 0]})
    assert story(logs) == "yield 0, up 0, resume 33, yield 50"


def test_fog_cuts_a_hop_between_two_relays(follow):
    plan = mesh({}, free=[(R, S)], posts=[(0, 0), (990, 0)])
    logs = follow([plan], {"weather": {"changes": [{"time": 30, "visibility": 400}]}})
    assert story(logs, "relay0", "relay1") == "up 0, down 30"


def test_a_dormant_link_yields_and_carries_nothing_when_it_comes_up(follow):
    b = moving("b", [0, 1300, 0], [100, 300, 0])
    logs = follow([mesh({(A, R): 0})] * 3 + [IDLE], {"nodes.1": b})
    assert story(logs) == "yield 0, up 30, resume 60"
    assert (logs.at(30)["unserved"], logs.at(30)["baseline_unserved"]) == (1, 0)
    assert logs.at(60)["unserved"] == 0


@pytest.mark.parametrize("failure", [[], [{"relay": 0, "start": 39}]], ids=["held", "acquiring"])
def test_a_link_that_is_unassigned_resumes_once_and_at_once(follow, failure):
    overrides = {
        "nodes.1": moving("b", [0, 600, 0], [100, 600, 2400]),
        "nodes.2.position": [5000, 0],
        "backbone": {"policy": "rematch"},
        "failures": failure,
    }
    logs = follow([DETOUR, DETOUR, mesh({}, posts=[])], SLOW | overrides)
    assert story(logs) == "yield 0, up 0, down 33.3333, resume 40"


def test_a_tick_may_change_nothing_but_which_link_is_taken(follow):
    overrides = {"links.interfaces": 2, "backbone.links": [["a", "b"], ["a", "c"]]}
    logs = follow([mesh({(A, R): 0}), mesh({(A, R): 0}, displaced=[(A, C)])], SLOW | overrides)
    assert story(logs) == "yield 0, up 0, resume 23"
    assert story(logs, "a", "c") == "yield 20"
    assert story(logs, "a", "relay0") == "up 0"


def test_parallel_links_yield_one_by_one_and_a_worse_score_shows(follow):
    one, both = mesh({(A, R): 0}), mesh({(A, R): 0, (A, S): 1}, displaced=[(A, B)] * 2)
    logs = follow([IDLE, one, both, IDLE], DOUBLE)
    assert story(logs) == "up 0, up 0, yield 20, yield 40, resume 60, resume 60"
    row = logs.at(20)
    assert (row["congestion"], row["baseline_congestion"], row["same_pairs"]) == (1, 0.5, 1)
    assert logs.at(40)["unserved"] == 1


def test_renumbering_parallel_links_costs_no_acquisition(follow):
    posts = [(700, 0), (5000, 0)]
    renumbered = mesh({(A, S): 0, (A, R): 1}, posts=posts, displaced=[(A, B)] * 2)
    logs = follow([mesh({(A, R): 0}, posts=posts), renumbered], SLOW | DOUBLE)
    assert story(logs) == "yield 0, up 0, up 0"


def test_equal_unserved_amounts_are_not_the_same_pairs(follow):
    demands = {"traffic.0.demands": [["a", "b", 1], ["a", "c", 1]]}
    row = follow([mesh({(A, R): 0}, free=[(R, C)])], demands).at(0)
    assert (row["unserved"], row["baseline_unserved"], row["same_pairs"]) == (1, 1, 0)


def test_the_planner_is_told_how_soon_each_link_and_hop_can_carry(follow):
    logs = follow([DETOUR, DETOUR, IDLE], {"links.acquisition_time": 25})
    waits = [situation.waits for situation in logs.situations[2:]]
    assert waits == [{(A, B): 25, (A, R): 0, (R, B): 0}, {(A, B): 5}, {(A, B): 0}]


@pytest.mark.parametrize(
    ("overrides", "congestion", "warns"),
    [
        ({"controller.displace": False}, 1, True),
        ({"controller.displace": True}, 1, False),
        ({"controller.displace": False, "links.interfaces": 2}, 1, False),
        ({"controller.displace": False, "traffic": []}, 0, False),
    ],
)
def test_a_reserve_is_advised_only_where_it_can_help(follow, overrides, congestion, warns):
    full = {"backbone.two_way": True}
    logs = follow([replace(mesh({}, posts=[]), congestion=congestion)], full | overrides)
    assert ("idle" in logs.summary["warnings"]) == warns
