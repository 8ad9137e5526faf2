"""Whole runs, recomputed from their logs."""

import json
import os

import numpy as np
import pytest

from placement import ALGORITHMS
from simulator import load_scenario
from simulator.results.folder import RunFolder
from simulator.results.replay import Replay
from tests.audit import audit
from tests.audit_mesh import check_yields
from tests.landscape import town
from tests.runs import Logs, play
from tests.simulator.engine.test_rota import ring

SEEDS = int(os.environ.get("RELAYSIM_AUDITS", 40))
MODELS = [
    {"model": "random-waypoint", "speed": [3, 15], "pause": [0, 20]},
    {"model": "random-walk", "speed": [0, 15], "step": 25},
    {"model": "random-direction", "speed": [3, 15]},
    {"model": "gauss-markov", "speed": 8, "step": 10},
    {"model": "manhattan", "speed": [3, 15], "block": 500},
    {"model": "group", "radius": 700, "reference": {"model": "random-waypoint", "speed": 10}},
]
LAYERS = [
    {"model": "random", "pairs": 6, "period": 40, "drift": 0.3, "churn": 0.3},
    {"model": "on-off", "pairs": 4, "mean_on": 50, "mean_off": 50, "start": 10},
    {"model": "gravity", "total": 5, "cycle": {"period": 200}, "period": 50, "end": 100},
]


def mixed(seed, folder):
    """A small scenario that takes each feature by chance. Round times make events coincide."""
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    rows = [
        f"{time},{name},{rng.integers(5) * 500},{rng.integers(5) * 500},{pick(1, 1, 1, 0)}"
        for name in ("van", "bus")
        for time in np.sort(rng.integers(12, size=4) * 10) * [0, 1, 1, 1]
    ]
    (folder / "trace.csv").write_text("\n".join(["t,id,x,y,present", *rows]))
    relays = pick(1, 2, 3, 4)
    failures = [
        {"node": "n0", "start": pick(0, 30, 44), "end": pick(60, 75)},
        {"node": "hq", "start": 100},
        {"relay": relays - 1, "start": pick(0, 30, 35), "end": pick(50, 90, 500)},
    ]
    fog = [{"time": pick(0, 30, 41), "visibility": 500}, {"time": 90, "visibility": 5000}]
    return {
        "seed": seed,
        "duration": 120,
        "area": [2400, 2400],
        "links": {
            "interfaces": pick(2, 3, 5),
            "capacity": pick(1, 2.5),
            "acquisition_time": pick(0, 0, 3, 10),
        },
        "nodes": [
            {"count": 4, "mobility": pick(*MODELS)},
            {"id": "hq", "position": [1000, 1000]},
            {"trace": {"file": str(folder / "trace.csv")}},
        ],
        "backbone": {"policy": pick("rematch", "max-links", "fixed"), "reserve": pick(0, 1)},
        "traffic": [LAYERS[0], *(layer for layer in LAYERS[1:] if pick(0, 0, 1))],
        "weather": {"changes": pick([], fog)},
        "failures": [failure for failure in failures if pick(0, 0, 1)],
        "relays": {"count": relays, "speed": pick(None, 5, 40), "duplex": pick(True, False)},
        "controller": {
            "algorithm": pick(*ALGORITHMS[1:]),
            "strategy": pick("from-scratch", "lookahead"),
            "period": pick(30, 50),
        },
    }


def on_terrain(seed, folder):
    """The same, with hills, buildings or both."""
    rng, scenario = np.random.default_rng([seed, 1]), mixed(seed, folder)
    terrain = {"clearance": int(rng.choice([0, 2]))}
    if seed % 3 != 1:
        terrain["hills"] = {"relief": int(rng.choice([30, 80, 200])), "wavelength": 1200}
    if seed % 3 != 0:
        features = [
            {"type": "Feature", "properties": {"height": tall}, "geometry": shape.__geo_interface__}
            for shape, tall in town(rng, 30, 2400, tallest=90)
        ]
        file = folder / "town.geojson"
        file.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
        terrain |= {"buildings": str(file), "crs": "local"}
    scenario["links"]["mast"] = int(rng.choice([5, 30]))
    scenario["nodes"][1]["mast"] = 40
    scenario["relays"]["altitude"] = int(rng.choice([50, 120]))
    return scenario | {"terrain": terrain}


def mesh(seed, folder, draw=mixed):
    """The same, with relays that route. Now and then some links are parallel."""
    rng, scenario = np.random.default_rng([seed, 2]), draw(seed, folder)
    strategy = ("from-scratch", "lookahead")[seed % 2]
    scenario["controller"] |= {"algorithm": "mesh", "strategy": strategy}
    scenario["controller"]["displace"] = bool(rng.random() < 0.8)
    if strategy == "from-scratch":
        scenario["controller"]["margin"] = [None, 0, 0.2][rng.integers(3)]
    scenario["relays"]["interfaces"] = [None, 2, 3][rng.integers(3)]
    if rng.random() < 0.25:
        links = [["hq", "n0"], ["hq", "n0"], ["n1", "van"], ["n1", "van"], ["n2", "n3"]]
        scenario["backbone"] = {"policy": "fixed", "links": links, "two_way": True}
    return scenario


def mesh_on_terrain(seed, folder):
    return mesh(seed, folder, on_terrain)


def kept(seed, folder):
    """The same, with kept beams and fibre, some of it beside other links."""
    rng = np.random.default_rng([seed, 3])
    scenario = (mesh if seed % 3 == 0 else mixed)(seed, folder)
    links = [
        {"tail": "n2", "head": "bus"},
        {"tail": "n3", "head": "n2", "capacity": 3},
        {"tail": "hq", "head": "n0", "optical": False},
        {"tail": "n2", "head": "n3", "optical": False, "capacity": 0.2},
        {"tail": "van", "head": "n1", "optical": False, "capacity": 10},
    ]
    scenario["backbone"] |= {"keep": [link for link in links if rng.random() < 0.7], "reserve": 0}
    scenario["backbone"].setdefault("two_way", bool(rng.integers(2)))
    return scenario


def batteries(seed, folder):
    """Any of those, with batteries that last for a part of the run. Now and then all is still."""
    rng = np.random.default_rng([seed, 4])

    def pick(*options):
        return options[rng.integers(len(options))]

    scenario = (mixed, mesh, kept, mesh, mixed, on_terrain, mesh_on_terrain)[seed % 7](seed, folder)
    count, speed, endurance = pick(1, 3, 4, 6, 8), *pick((100, 25), (100, 40), (40, 60), (20, 50))
    scenario["relays"] |= {
        "count": count,
        "posts": pick(None, 1, min(2, count), min(3, count)),
        "speed": speed,
        "endurance": endurance,
        "recharge": pick(None, 0, 10, 30),
        "depots": pick(["hq"], ["hq", [2000, 1500]], [[500, 500], [1500, 1500], [500, 2000]]),
    }
    scenario["controller"]["period"] = pick(10, 30, 50)
    scenario["failures"] = [failure for failure in scenario["failures"] if "node" in failure]
    for _ in range(pick(0, 0, 1, 3)):
        start, relay = pick(0, 10, 22, 30, 47), int(rng.integers(count))
        scenario["failures"].append(
            {"relay": relay, "start": start, "end": start + pick(2, 20, 99)}
        )
    if pick(0, 0, 1):
        places = (rng.integers(5, size=(4, 2)) * 500 + [[0], [10], [20], [30]]).tolist()
        scenario["nodes"][:1] = [{"id": f"n{k}", "position": at} for k, at in enumerate(places)]
    return scenario


def still_posts(seed, folder):
    """Three gaps in a row, needed in turns. Numbers are round, and a depot may be under a post."""
    rng = np.random.default_rng([seed, 5])

    def pick(*options):
        return options[rng.integers(len(options))]

    count, nodes, traffic = pick(1, 2, 3, 4, 6), [], []
    ends = ("a", 8), ("b", -8)
    for gap in range(3):
        nodes += [{"id": f"{end}{gap}", "position": [100 * gap, y]} for end, y in ends]
        window = pick({}, {"start": pick(10, 20, 40)}, {"end": pick(20, 40, 60)})
        traffic.append({"model": "constant", "demands": [[f"a{gap}", f"b{gap}", 1]], **window})
    starts = [pick(0, 10, 20, 35, 40) for _ in range(pick(0, 0, 1, 3))]
    return {
        "duration": 120,
        "links": {"range": 10, "acquisition_time": pick(0, 0, 5)},
        "nodes": nodes,
        "traffic": traffic,
        "failures": [
            {"relay": int(rng.integers(count)), "start": start, "end": start + pick(2, 20, 99)}
            for start in starts
        ],
        "relays": {
            "count": count,
            "posts": min(count, pick(1, 2, 3)),
            "speed": 10,
            "endurance": pick(30, 41, 50, 60),
            "recharge": pick(0, 10, 40),
            "depots": pick([[0, 0]], [[100, 0]], [[50, 0]], [[0, 0], [200, 0]]),
        },
        "controller": {
            "algorithm": pick("greedy", "greedy", "mesh"),
            "strategy": pick("from-scratch", "from-scratch", "lookahead"),
            "period": pick(20, 40),
        },
        "warmup": pick(0, 0, 33),
    }


DRAWS = {
    mixed: SEEDS // 2,
    kept: SEEDS // 2,
    on_terrain: SEEDS // 6,
    mesh: SEEDS // 3,
    mesh_on_terrain: SEEDS // 10,
    batteries: SEEDS // 8,
    still_posts: SEEDS // 5,
}


@pytest.mark.parametrize(
    ("draw", "seed"), [(draw, seed) for draw, seeds in DRAWS.items() for seed in range(seeds)]
)
def test_random_scenarios_that_mix_all_features(draw, seed, tmp_path):
    scenario = draw(seed, tmp_path)
    logs = play(scenario, tmp_path / "run")
    audit(logs, load_scenario(scenario))

    states = Replay(RunFolder(logs.folder)).states(row["time_s"] for row in logs.congestion)
    assert [len(state.paths) for state in states] == [row["links"] for row in logs.congestion]

    alone = play(scenario, tmp_path / "alone", {"controller.algorithm": "none"})
    direct = [row for row in logs.links if not row["relays"] and row["change"] in ("up", "down")]
    assert direct == alone.links


@pytest.mark.parametrize(
    ("name", "overrides"),
    [
        ("patrol", {"duration": 600}),
        ("patrol", {"duration": 300, "relays.speed": 15, "controller.strategy": "lookahead"}),
        ("convoy", {}),
        ("surge", {}),
        ("fog", {}),
    ],
)
def test_bundled_scenarios(name, overrides, tmp_path):
    audit(play(name, tmp_path, overrides), load_scenario(name, overrides))


@pytest.mark.parametrize("name", ["patrol", "convoy", "surge", "fog", "disaster"])
def test_relays_make_a_difference_in_each_bundled_scenario(name, tmp_path):
    summary = play(name, tmp_path).summary
    reconnects = summary["unserved_share"] < summary["baseline_unserved_share"] / 2
    assert reconnects or summary["normalized_congestion"] < 0.8


@pytest.mark.parametrize("fault", ["late drop", "missed return", "wrong figure"])
def test_the_audit_notices_faults(fault, tmp_path):
    logs = play("convoy", tmp_path)
    drop = next(row for row in logs.links if row["change"] == "down" and row["time_s"] % 30)
    if fault == "wrong figure":
        logs.congestion[3]["congestion"] *= 0.9999
    else:
        time, shift = drop["time_s"], 0.01 if fault == "late drop" else -0.01
        for row in logs.links + logs.congestion:
            row["time_s"] += shift * (row["time_s"] == time)
    with pytest.raises(AssertionError):
        audit(logs, load_scenario("convoy"))


@pytest.mark.parametrize(
    ("log", "row", "fault", "complaint"),
    [
        ("batteries", (0, "relay0"), {"charge_s": 100}, "not full, less its flight"),
        ("batteries", (90, "relay0"), {"charge_s": 0.5}, "wrong slope"),
        ("batteries", (90, "relay0"), {"charge_s": -1}, "out of bounds"),
        ("batteries", (90, "relay0"), {"time_s": 89}, "cannot get home"),
        ("positions", (0, "relay1"), {"x": 1e-2}, "not full|away from a depot"),
        ("duties", (90, "relay0"), {"duty": "failed"}, "wrong duty"),
        ("handovers", (80, None), {"time_s": 79}, "wrong duty|did not wait"),
        ("handovers", (80, None), {"arriving": "relay2"}, "wrong duty|did not wait"),
    ],
)
def test_the_audit_notices_faults_of_batteries(log, row, fault, complaint, tmp_path):
    """relay0 is relieved at 80 s, and lands empty at 90 s."""
    scenario = ring([10], 100, 50, 3, cycles=1)
    scenario["links"]["acquisition_time"] = 2
    audit(play(scenario, tmp_path), load_scenario(scenario))
    logs = Logs(tmp_path)
    next(r for r in getattr(logs, log) if (r["time_s"], r.get("id")) == row).update(fault)
    with pytest.raises(AssertionError, match=complaint):
        audit(logs, load_scenario(scenario))


def test_the_audit_notices_hops_that_stay_with_the_leaving_relay(tmp_path):
    scenario = ring([10], 100, 50, 2, cycles=1)
    scenario["controller"] |= {"algorithm": "mesh", "period": 150}
    logs = play(scenario, tmp_path)
    audit(logs, load_scenario(scenario))
    logs.links = [row for row in logs.links if row["time_s"] == 0]
    with pytest.raises(AssertionError):
        audit(logs, load_scenario(scenario))


@pytest.mark.parametrize("shift", [0.01, -0.01])
@pytest.mark.parametrize("change", ["yield", "resume"])
def test_the_audit_notices_a_mistimed_yield_or_resume(change, shift, tmp_path):
    overrides = {
        "duration": 180,
        "controller.algorithm": "mesh",
        "relays": {"count": 1, "speed": 15},
        "links.acquisition_time": 2,
    }
    logs, settings = (
        play("patrol", tmp_path, overrides),
        load_scenario("patrol", overrides).settings,
    )

    def check():
        for decision in logs.decisions:
            end = decision["time_s"] + settings.controller.period
            check_yields(logs, settings, None, decision, end)

    check()
    rows = [row for row in logs.links if row["change"] == change and row["time_s"] % 60]
    rows[0]["time_s"] += shift
    with pytest.raises(AssertionError, match="yields unexplained"):
        check()


@pytest.mark.parametrize("fault", [0.03, -0.03, "missed shadow"])
def test_the_audit_notices_faults_on_terrain(fault, tmp_path):
    path = {"model": "waypoints", "points": [[0, 700, 0], [100, 0, 700]]}
    scenario = {
        "duration": 100,
        "terrain": {"hills": {"relief": 40, "wavelength": 300}},
        "links": {"mast": 15},
        "nodes": [{"id": "a", "position": [0, 0]}, {"id": "b", "mobility": path}],
        "backbone": {"policy": "fixed", "links": [["a", "b"]]},
        "controller": {"period": 100},
    }
    logs = play(scenario, tmp_path)
    audit(logs, load_scenario(scenario))
    drop, back = [time for time, *_ in logs.changes("a", "b")][1:3]
    for rows in (logs.links, logs.congestion):
        if fault == "missed shadow":
            rows[:] = [row for row in rows if row["time_s"] not in (drop, back)]
        else:
            for row in (row for row in rows if row["time_s"] == drop):
                row["time_s"] += fault
    with pytest.raises(AssertionError, match=r"up but hidden|down but in sight"):
        audit(logs, load_scenario(scenario))
