"""The run folder's columns, and its figures on a run small enough to work by hand."""

import pytest
from pytest import approx
from ruamel.yaml import YAML

from simulator import load_scenario, run, sweep
from simulator.results.metrics import headlines
from simulator.results.sweeps.folder import SweepFolder
from simulator.results.sweeps.tables import means_table

# Until 20 s, one relay halves a congestion of 2. From 20 to 60 s it reconnects d instead, and
# then it returns. A surge starts at 96 s.
TEXT = """
    duration: 100
    nodes:
      - {id: a, position: [0, 0]}
      - {id: b, position: [900, 0]}
      - {id: c, position: [1800, 0]}
      - {id: d, position: [0, 1800]}
    traffic:
      - {model: constant, demands: [[a, c, 2]]}
      - {model: constant, demands: [[a, d, 3]], start: 20, end: 60}
      - {model: constant, demands: [[a, c, 8]], start: 96}
    relays: {count: 1}
    controller: {period: 10}
"""


def test_figures_are_weighted_by_time(simulate):
    expected = {
        "format": 1,
        "status": "complete",
        "mean_congestion": (56 * 1 + 40 * 3 + 4 * 5) / 100,
        "p95_congestion": 3,
        "peak_congestion": 5,
        "baseline_mean_congestion": (96 * 2 + 4 * 10) / 100,
        "normalized_congestion": 0.5,
        "comparable_share": 0.6,
        "carried_share": (56 * 2 + 40 * 5 / 3 + 4 * 2) / 352,
        "baseline_carried_share": 100 * 1 / 352,
        "normalized_congestion_per_served": (60 * 0.5 + 40 * (3 / 5) / (2 / 2)) / 100,
        "unserved_share": 0,
        "baseline_unserved_share": 120 / (200 + 120 + 32),
        "relay_uptime": 1,
        "relay_distance_m": 2 * 900 * 2**0.5,
    }
    summary = simulate(TEXT).summary
    assert {key: summary[key] for key in expected} == approx(expected)


def test_the_warmup_is_left_out(simulate):
    summary = simulate(TEXT, {"warmup": 50}).summary
    assert summary["mean_congestion"] == approx((10 * 3 + 36 * 1 + 4 * 5) / 50)
    assert summary["relay_distance_m"] == approx(900 * 2**0.5)


def test_the_ratios_share_of_the_time_leaves_out_silence(simulate):
    assert simulate(TEXT, {"traffic.0.end": 80}).summary["comparable_share"] == approx(0.44)


def test_there_is_no_ratio_if_the_runs_never_serve_the_same_demand(simulate):
    summary = simulate(TEXT, {"traffic.1.start": 0, "traffic.1.end": None}).summary
    assert summary["normalized_congestion"] is None
    assert summary["normalized_congestion_per_served"] == approx(0.96 * 3 / 5 + 0.04 * 10 / 13)
    assert ("Ratio per unit served", "0.607", "") in headlines.table(summary)
    assert headlines.PER_SERVED_NOTE in headlines.notes(summary)


def test_the_two_ratios_agree_while_both_serve_the_same_demand(simulate):
    summary = simulate(TEXT, {"warmup": 60}).summary
    assert summary["normalized_congestion_per_served"] == approx(summary["normalized_congestion"])
    assert "Ratio per unit served" not in [row[0] for row in headlines.table(summary)]


def test_carried_demand_compares_even_if_the_baseline_serves_nothing(simulate):
    summary = simulate(
        TEXT, {"traffic": [{"model": "constant", "demands": [["a", "d", 4]]}]}
    ).summary
    assert summary["normalized_congestion_per_served"] is None
    assert ("Carried within capacity", "25.0%", "0.0%") in headlines.table(summary)


def test_a_sweeps_tables_end_with_the_figures_for_partitions(tmp_path):
    keys = YAML(typ="safe").load(TEXT)
    keys["sweep"] = {"replications": 1, "vary": {"controller.period": ["10 s", "20 s"]}}
    result = sweep(load_scenario(keys), tmp_path, jobs=1)
    assert list(result.runs[0].values())[-3:] == approx([560 / 3 / 352, 100 / 352, 0.54])
    headings, first, _ = means_table(SweepFolder(tmp_path)).rows
    assert headings[0] == "controller.period (s)"
    assert headings[-3:-1] == ["Carried within capacity", "Ratio per unit served"]
    assert first[-3:-1] == ["53.03%", "0.540"]


@pytest.mark.parametrize(
    ("seconds", "text"),
    [(16.16, "16.16 s"), (3794.4, "1 h 3 min"), (7199, "2 h"), (9e4, "1 d 1 h")],
)
def test_a_measured_time_reads_as_people_say_it(seconds, text):
    assert headlines.span(seconds) == text


@pytest.mark.parametrize("factor", [1e9, 1e-8])
def test_scaling_the_rates_scales_the_trace(factor):
    plain, scaled = (
        run(load_scenario("patrol", {"duration": 300, "traffic.0.rate": [0, most]})).trace
        for most in (1, factor)
    )
    assert scaled.time_s.tolist() == plain.time_s.tolist()
    assert scaled.congestion / factor == approx(plain.congestion, rel=1e-6)


def test_the_columns(simulate):
    logs = simulate(TEXT)
    assert ",".join(logs.congestion[0]) == (
        "time_s,congestion,unserved,baseline_congestion,baseline_unserved,offered,links,"
        "relay_links,cause"
    )
    assert ",".join(logs.links[0]) == "time_s,change,tail,head,relays"
    assert ",".join(logs.demands[0]) == "time_s,source,target,rate"
    assert ",".join(logs.positions[0]) == "time_s,id,x,y,kind,present"
    assert logs.decisions[0] == {
        "time_s": 0,
        "congestion": approx(1),
        "unserved": 0,
        "links": [{"tail": "a", "head": "c", "relays": ["relay0"], "positions": [[900, 0]]}],
    }
