"""Links go up and down at instants worked out by hand."""

import json

import pytest
from pytest import approx


def pair(points, more="", duration=100):
    """Node a stands at the origin and sends to b, over a link that stays assigned."""
    return f"""
        duration: {duration}
        nodes:
          - {{id: a, position: [0, 0]}}
          - {{id: b, mobility: {{model: waypoints, points: {points}}}}}
        backbone: {{policy: fixed, links: [[a, b]]}}
        traffic: [{{model: constant, demands: [[a, b, 1]]}}]
        {more}
    """


def test_a_link_drops_and_returns_at_the_roots_of_the_quadratic(simulate):
    logs = simulate(pair([[0, -1000, 600], [40, 1000, 600], [80, -1000, 600]]))
    times = [(4, "up"), (36, "down"), (44, "up"), (76, "down")]
    assert logs.changes("a", "b") == [(time, change, 0) for time, change in times]
    assert logs.summary["unserved_share"] == approx(0.36)


def test_a_dip_of_two_hundredths_of_a_second_is_recorded(simulate):
    logs = simulate(pair([[0, 900, 0], [10.01, 1000.1, 0], [20.02, 900, 0]]))
    assert logs.changes("a", "b") == [(0, "up", 0), (10, "down", 0), (10.02, "up", 0)]


@pytest.mark.parametrize("miss", [1000, 1000 - 1e-8, 1000 + 1e-8])
def test_a_graze_causes_no_event(simulate, miss):
    assert simulate(pair([[0, -500, miss], [100, 500, miss]])).links == []


def test_touching_the_range_from_inside_causes_no_event(simulate):
    logs = simulate(pair([[0, 0, 0], [30, 600, 800], [70, 0, 0]]))
    assert logs.changes("a", "b") == [(0, "up", 0)]


def test_moving_abreast_at_exactly_the_range_keeps_the_link_up(simulate):
    lead = {"model": "waypoints", "points": [[0, 0, 0], [33.3, 777.7, 0.1], [97, 0.3, 999.9]]}
    points = [[t, x + 600, y + 800] for t, x, y in lead["points"]]
    logs = simulate(pair(points), {"nodes.0": {"id": "a", "mobility": lead}})
    assert logs.changes("a", "b") == [(0, "up", 0)]
    assert len(logs.congestion) == 2


@pytest.mark.parametrize(("gap", "relays"), [(0, 0), (1000, 0), (2000, 1), (2000.01, 2)])
def test_whole_ranges_are_inclusive(simulate, gap, relays):
    logs = simulate(pair([[0, 0.6 * gap, 0.8 * gap]], "relays: {count: 2}"))
    assert logs.changes("a", "b") == [(0, "up", relays)]
    assert logs.summary["unserved_share"] == 0


def test_a_chain_borrows_its_own_links_interfaces_and_yields_to_it(simulate):
    points = [[0, 1500, 0], [100, 500, 0]]
    logs = simulate(pair(points, "relays: {count: 1}"), {"links.interfaces": 1})
    assert logs.changes("a", "b") == [(0, "up", 1), (50, "down", 1), (50, "up", 0)]


def test_acquisition_delays_a_return_but_not_the_start(simulate):
    points = [[0, 900, 0], [20, 1100, 0], [40, 900, 0]]
    logs = simulate(pair(points, "links: {acquisition_time: 2 s}"))
    assert logs.changes("a", "b") == [(0, "up", 0), (10, "down", 0), (32, "up", 0)]


def test_a_visit_shorter_than_acquisition_counts_for_nothing(simulate):
    points = [[0, 1100, 0], [11, 990, 0], [22, 1100, 0], [42, 900, 0]]
    logs = simulate(pair(points, "links: {acquisition_time: 3}"))
    assert logs.changes("a", "b") == [(35, "up", 0)]


def test_a_new_link_is_acquired_from_the_tick_that_assigns_it(simulate):
    text = pair([[0, 1100, 0], [20, 900, 0]], "links: {acquisition_time: 2}", duration=200)
    assert simulate(text, {"backbone": None}).changes("a", "b") == [(62, "up", 0)]


def test_parallel_links_each_have_their_capacity(simulate):
    logs = simulate(pair([[0, 10, 0]]), {"backbone.links": [["a", "b"], ["a", "b"]]})
    assert logs.summary["mean_congestion"] == approx(0.5)


def test_a_partition_is_a_result_and_spare_relays_help_the_rest(simulate):
    text = """
        duration: 10
        links: {capacity: 10}
        nodes:
          - {id: A, position: [0, 0]}
          - {id: B, position: [900, 0]}
          - {id: C, position: [90000, 0]}
          - {id: D, position: [1800, 0]}
        traffic: [{model: constant, demands: [[A, B, 4], [A, C, 6]]}]
    """
    row = simulate(text).at(0)
    assert (row["congestion"], row["unserved"]) == approx((0.4, 6))
    row = simulate(text, {"relays.count": 1}).at(0)
    assert (row["congestion"], row["unserved"]) == approx((0.2, 6))


@pytest.mark.parametrize(
    "overrides",
    [
        {"links.interfaces": 0, "backbone": None},
        {"traffic": None},
        {"relays.count": 0},
        {"nodes": [{"position": [0, 0]}], "traffic": None, "backbone": None},
        {},
    ],
)
@pytest.mark.parametrize("strategy", ["from-scratch", "lookahead"])
def test_empty_cases_give_finite_figures(simulate, overrides, strategy):
    text = pair([[0, 500, 0]], "relays: {count: 2, speed: 10}")
    logs = simulate(text, overrides | {"controller.strategy": strategy})
    json.dumps([logs.summary, logs.congestion, logs.decisions], allow_nan=False)
    assert logs.summary["status"] == "complete"
    assert logs.summary["relay_uptime"] is None


def test_dense_groups_leave_no_interface_until_one_is_reserved(simulate, caplog):
    nodes = [{"position": [1600 * side + 10 * k, 7 * k]} for side in (0, 1) for k in range(6)]
    text = """
        duration: 200
        relays: {count: 2}
        traffic: [{model: constant, demands: [[n0, n6, 1], [n6, n0, 1]]}]
    """
    assert simulate(text, {"nodes": nodes}).summary["unserved_share"] == 1
    assert caplog.text.count("backbone.reserve") == 1
    caplog.clear()
    assert simulate(text, {"nodes": nodes, "backbone.reserve": 1}).summary["unserved_share"] == 0
    assert not caplog.text
