"""The look-ahead strategy sees no future, and uses the present well."""

from dataclasses import dataclass

import pytest
from pytest import approx

from simulator import load_scenario
from tests.support.runs import along, play, track

LOOK = {"controller.strategy": "lookahead"}
PARTING = """
    duration: 300
    nodes:
      - {id: a, position: [0, 0]}
      - {id: b, mobility: {model: waypoints, points: [[0, 850, 0], [300, 1450, 0]]}}
      - {id: c, position: [-900, 0]}
    traffic: [{model: constant, demands: [[a, b, 1]]}]
    relays: {count: 1, speed: 15}
"""


@dataclass
class Turning:
    """A node's path until `time`, and straight to the origin after it."""

    rows: list
    time: float

    def waypoints(self, rng, area):
        yield from (row[:3] for row in self.rows if row[0] < self.time)
        yield self.time, *along(self.rows, self.time)[:2]
        yield self.time + 500, 0, 0


@pytest.mark.parametrize(("seed", "parting"), [(1, 181), (2, 140), (3, 239)])
def test_two_worlds_get_the_same_orders_until_they_part(tmp_path, seed, parting):
    settings = LOOK | {"seed": seed, "duration": 400}
    scenario = load_scenario("strategies", settings)
    first = play("strategies", tmp_path / "first", settings)
    surge = {"model": "constant", "demands": [["n0", "n1", 50]], "start": parting}
    future = {
        "traffic": [{"model": "random", "pairs": 40}, surge],
        "weather.changes": [{"time": parting, "visibility": 500}],
        "failures": [{"node": "n2", "start": parting}, {"relay": 0, "start": parting}],
    }
    turns = {node: Turning(track(scenario, node, parting), parting) for node in scenario.ids}
    second = play("strategies", tmp_path / "second", settings | future, mobility=turns)

    def orders(decision):
        return [(chain["tail"], chain["head"], chain["relays"]) for chain in decision["links"]]

    for a, b in zip(first.decisions, second.decisions, strict=True):
        assert a["time_s"] > parting or orders(a) == orders(b)
    assert orders(first.decisions[-1]) != orders(second.decisions[-1])
    for relay in (f"relay{k}" for k in range(4)):
        for time in range(0, parting + 1, 1):
            assert first.place(relay, time) == approx(second.place(relay, time), abs=1e-5)


def test_a_relay_waits_where_a_link_is_about_to_break(simulate):
    """The link breaks at 75 s, and the tick at 120 s is the first that can assign a chain."""
    far = {"nodes.2.position": [-3000, 0], "nodes.1.mobility.points.1.1": 1450}
    assert simulate(PARTING, far).changes("a", "b")[-1][0] > 150
    assert simulate(PARTING, far | LOOK).changes("a", "b")[-1] == (120, "up", 1)


def test_relays_keep_station_as_their_chain_moves(simulate):
    def abreast(y):
        return {"model": "waypoints", "points": [[0, 0, y], [100, 800, y], [300, -800, y]]}

    nodes = [{"id": "a", "mobility": abreast(0)}, {"id": "b", "mobility": abreast(1990)}]
    assert simulate(PARTING, {"nodes": nodes}).summary["unserved_share"] > 0.3
    logs = simulate(PARTING, {"nodes": nodes} | LOOK)
    assert logs.summary["unserved_share"] == 0
    assert logs.place("relay0", 150) == approx((400, 995))


def test_a_working_chain_is_not_traded_for_a_barely_better_one_that_is_slow_to_acquire(simulate):
    layers = [{"model": "constant", "demands": [["a", "b", 1]]}]
    layers += [{"model": "constant", "demands": [["b", "a", 1.05]], "start": 30}]
    settings = {"nodes.1": {"id": "b", "position": [1500, 0]}, "traffic": layers}
    settings |= {"links.acquisition_time": 50}
    assert simulate(PARTING, settings).changes("a", "b")[-1] == (60, "down", 1)
    assert simulate(PARTING, settings | LOOK).changes("a", "b") == [(0, "up", 1)]


def test_a_relay_serves_from_off_the_line_rather_than_fly(simulate):
    """From the first chain's post at (750, 0), both ends of the second are within range."""
    layers = [{"model": "constant", "demands": [["a", "b", 1]], "end": 60}]
    layers += [{"model": "constant", "demands": [["a", "c", 1]], "start": 60}]
    settings = {"nodes.1": {"id": "b", "position": [1500, 0]}, "nodes.2.position": [900, -900]}
    settings |= {"traffic": layers}
    assert simulate(PARTING, settings).summary["relay_distance_m"] == approx(540.8, abs=0.1)
    summary = simulate(PARTING, settings | LOOK).summary
    assert summary["unserved_share"] == 0
    assert summary["relay_distance_m"] < 100


@pytest.mark.parametrize("speed", [3, 15])
@pytest.mark.parametrize("period", [10, 60])
@pytest.mark.parametrize("detour", [False, True])
def test_a_post_beyond_the_forecast_is_still_worth_a_flight(simulate, speed, period, detour):
    """Whether it reconnects, or relieves a detour through two more nodes."""
    nodes = {"base": [0, 0], "west": [-1900, 0], "east": [1900, 0]}
    nodes |= {"w": [-950, 0], "e": [950, 0]} if detour else {}
    layers = [{"model": "constant", "demands": [["west", "base", 0.1]]}]
    layers += [{"model": "constant", "demands": [["east", "base", 0.9]], "start": 120}]
    settings = {"nodes": [{"id": name, "position": place} for name, place in nodes.items()]}
    settings |= {"duration": 900, "traffic": layers, "relays.speed": speed}
    last = simulate(PARTING, settings | LOOK | {"controller.period": period}).at(900)
    assert (last["unserved"], last["congestion"]) == approx((0, 0.45) if detour else (0.1, 0.9))
