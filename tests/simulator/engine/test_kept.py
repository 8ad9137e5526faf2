"""Kept links and fibre, in cases worked by hand."""

import pytest
from pytest import approx

from simulator import InputError

FAR_PAIR = """
    duration: 100
    links: {interfaces: 1}
    nodes: [{id: a, position: [0, 0]}, {id: b, position: [1500, 0]}]
    backbone: {keep: [{tail: a, head: b, capacity: 0.5, optical: false}]}
    traffic: [{model: constant, demands: [[a, b, 3]]}]
"""
ROW = """
    duration: 100
    links: {interfaces: 1}
    nodes: [{id: a, position: [0, 0]}, {id: b, position: [300, 0]}, {id: c, position: [900, 0]}]
    traffic: [{model: constant, demands: [[a, c, 1]]}]
"""


def up_at_first(logs):
    return sorted(row["tail"] + row["head"] for row in logs.links if row["time_s"] == 0)


def test_fibre_ignores_range_weather_and_ground(simulate):
    overrides = {
        "weather.changes": [{"time": 10, "visibility": 20}],
        "terrain.hills": {"relief": 400, "wavelength": 300},
    }
    logs = simulate(FAR_PAIR, overrides)
    assert [(row["time_s"], row["capacity"]) for row in logs.links] == [(0, 0.5)]
    assert (logs.summary["peak_congestion"], logs.summary["unserved_share"]) == (approx(6), 0)


def test_fibre_goes_down_with_its_ends_and_needs_no_acquisition(simulate):
    failure = {"failures": [{"node": "b", "start": 10, "end": 20}], "links.acquisition_time": 5}
    logs = simulate(FAR_PAIR, failure)
    assert logs.changes("a", "b") == [(0, "up", 0), (10, "down", 0), (20, "up", 0)]


@pytest.mark.parametrize("strategy", ["from-scratch", "lookahead"])
@pytest.mark.parametrize("algorithm", ["rollout-etbga", "tbga", "optimal", "mesh"])
def test_a_relay_adds_to_the_fibre_of_its_own_pair(algorithm, strategy, simulate):
    controller = {"algorithm": algorithm, "strategy": strategy}
    logs = simulate(FAR_PAIR, {"relays.count": 1, "controller": controller})
    assert logs.column("congestion", "baseline_congestion")[0] == approx([3 / 1.5, 3 / 0.5])
    assert logs.decisions[0]["congestion"] == approx(2)


def test_a_beam_runs_beside_the_fibre_of_its_own_pair(simulate):
    logs = simulate(FAR_PAIR, {"links.range": 2000})
    assert up_at_first(logs) == ["ab", "ab", "ba"]
    assert logs.summary["peak_congestion"] == approx(2)


@pytest.mark.parametrize("policy", ["rematch", "max-links", "fixed"])
def test_the_policy_fills_what_a_kept_beam_leaves(policy, simulate):
    keep = [{"tail": "a", "head": "c"}]
    logs = simulate(ROW, {"backbone": {"policy": policy, "keep": keep}})
    assert up_at_first(logs) == ["ac", "ba", "cb"]
    assert "capacity" not in logs.links[0]


def test_a_beam_that_is_both_listed_and_kept_is_one_link(simulate):
    keep = [{"tail": "a", "head": "c", "capacity": 4}]
    logs = simulate(ROW, {"backbone": {"policy": "fixed", "links": [["a", "c"]], "keep": keep}})
    assert up_at_first(logs) == ["ac"]
    assert logs.summary["peak_congestion"] == approx(0.25)


def test_a_reverse_that_is_listed_keeps_its_own_capacity(simulate):
    keep = [
        {"tail": tail, "head": head, "capacity": capacity, "optical": False}
        for tail, head, capacity in [("a", "b", 2), ("b", "a", 3), ("b", "c", 4)]
    ]
    logs = simulate(ROW, {"links.interfaces": 0, "backbone": {"keep": keep, "two_way": True}})
    capacities = {row["tail"] + row["head"]: row["capacity"] for row in logs.links}
    assert (capacities, len(logs.links)) == ({"ab": 2, "ba": 3, "bc": 4, "cb": 4}, 4)


@pytest.mark.parametrize(
    ("second", "message"),
    [({"head": "b"}, "2 links leave"), ({"head": "c", "capacity": 2}, "differ in capacity")],
)
def test_kept_beams_that_cannot_be_are_refused(second, message, simulate):
    with pytest.raises(InputError, match=message):
        simulate(ROW, {"backbone.keep": [{"tail": "a", "head": "c"}, {"tail": "a"} | second]})
