"""Instants, their order, and randomness."""

import os

import pytest
from pytest import approx

from simulator import load_scenario, run
from tests.support.runs import play, relaysim

FAR = """
    duration: 10
    nodes: [{id: a, position: [0, 0]}, {id: b, position: [1500, 0]}]
    relays: {count: 1}
"""
LOGS = ("congestion.csv", "links.csv", "demands.csv", "positions.csv", "decisions.jsonl")


def test_times_equal_as_typed_are_one_instant(simulate):
    layer = {"model": "constant", "demands": [["b", "a", 2]], "start": 0.9}
    logs = simulate(FAR, {"controller.period": 0.3, "traffic": [layer]})
    fourth = logs.decisions[3]
    assert (fourth["time_s"], fourth["congestion"], fourth["links"][0]["tail"]) == (0.9, 2, "b")
    assert logs.column("time_s").tolist() == [0, 0.9, 10]
    assert logs.at(0.9)["cause"] == "traffic+tick"
    assert logs.summary["unserved_share"] == 0


@pytest.mark.parametrize(
    ("duration", "period", "ticks"),
    [(10, 3, [0, 3, 6, 9]), (10, 60, [0]), (0.9, 0.3, [0, 0.3, 0.6])],
)
def test_ticks_come_while_time_is_below_the_duration(simulate, duration, period, ticks):
    logs = simulate(FAR, {"controller.period": period, "duration": duration})
    assert [decision["time_s"] for decision in logs.decisions] == ticks
    assert logs.congestion[-1]["time_s"] == duration


def test_a_tick_sees_the_movement_weather_and_failures_of_its_own_instant(simulate):
    logs = simulate("""
        duration: 10
        nodes:
          - {id: a, position: [0, 0]}
          - {id: b, mobility: {model: waypoints, points: [[6, 100, 0], [6, 900, 0]]}}
        traffic: [{model: constant, demands: [[a, b, 1]]}]
        weather: {changes: [{time: 6, visibility: 500}]}
        failures: [{relay: 0, start: 6}]
        relays: {count: 2}
        controller: {period: 3}
    """)
    assert logs.decisions[2]["links"] == [
        {"tail": "a", "head": "b", "relays": ["relay1"], "positions": [[450, 0]]}
    ]
    assert logs.summary["unserved_share"] == 0


def test_slow_motion_is_not_lost(simulate):
    slow = {"id": "a", "mobility": {"model": "waypoints", "points": [[0, 0, 0], [1000, 5, 0]]}}
    assert simulate(FAR, {"nodes.0": slow, "duration": 500}).place("a", 500) == approx((2.5, 0))


@pytest.mark.parametrize(
    "change",
    [
        {"controller.algorithm": "greedy"},
        {"relays.count": 1},
        {"duration": 900},
        {"nodes.0.count": 21},
    ],
)
def test_other_settings_leave_each_nodes_path_as_it_was(tmp_path, change):
    first = play("patrol", tmp_path / "first", {"duration": 300})
    second = play("patrol", tmp_path / "second", {"duration": 300} | change)
    for node in (f"n{k}" for k in range(20)):
        assert second.tracks[node][: len(first.tracks[node]) - 1] == first.tracks[node][:-1]
        assert second.place(node, 300) == approx(first.place(node, 300))


def test_another_seed_gives_another_run():
    runs = [run(load_scenario("patrol", {"duration": 60, "seed": seed})) for seed in (1, 2)]
    assert runs[0].summary["mean_congestion"] != runs[1].summary["mean_congestion"]


def test_the_saved_scenario_repeats_the_bytes_under_another_hash_seed(tmp_path):
    first, second = tmp_path / "first", tmp_path / "second"
    arguments = ["--no-plot", "--set", "duration=15 min", "--set", "seed=5"]
    relaysim("run", "disaster", "-o", first, *arguments, env=os.environ | {"PYTHONHASHSEED": "1"})
    saved = first / "scenario.yaml"
    relaysim("run", saved, "-o", second, "--no-plot", env=os.environ | {"PYTHONHASHSEED": "2"})
    for name in (*LOGS, "scenario.yaml"):
        assert (first / name).read_bytes() == (second / name).read_bytes(), name


def test_a_runs_positions_and_demands_replay_to_the_same_trace(tmp_path):
    settings = {"duration": 1500, "controller.strategy": "from-scratch"}
    settings |= {"nodes.0.interfaces": None, "nodes.1.interfaces": None}
    first = play("disaster", tmp_path / "first", settings)
    files = {
        "nodes": [{"trace": {"file": first.folder / "positions.csv"}}],
        "traffic": [{"model": "file", "file": first.folder / "demands.csv"}],
    }
    second = play("disaster", tmp_path / "second", settings | files)
    columns = "time_s", "congestion", "unserved", "baseline_congestion", "offered", "links"
    assert second.column(*columns) == approx(first.column(*columns), rel=1e-9)
