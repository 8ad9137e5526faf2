"""Rates with units, from the scenario to the logs and the tables of a sweep."""

import pytest
from pytest import approx

from simulator import InputError, load_scenario, sweep
from simulator.results.sweeps.folder import SweepFolder
from simulator.results.sweeps.tables import means_table
from simulator.scenario.model import as_yaml
from simulator.studies.grid import Grid
from tests.support.runs import play, profiles

NODES = [{"id": "a", "position": [0, 0]}, {"id": "b", "position": [100, 0]}]


def scenario(capacity, *traffic, vary=None):
    data = {"duration": 10, "nodes": NODES, "links": {"capacity": capacity, "interfaces": 1}}
    return data | {"traffic": traffic, "sweep": vary and {"replications": 1, "vary": vary}}


def constant(*rates):
    return {"model": "constant", "demands": [["a", "b", rate] for rate in rates]}


def sndlib(write, name, unit="MBITPERSEC", time="20050201", rate=250):
    demand = f"<source>a</source><target>b</target><demandValue>{rate}</demandValue>"
    meta = f"<meta><time>{time}</time><unit>{unit}</unit></meta>"
    path = write(name, f"<network>{meta}<demands><demand>{demand}</demand></demands></network>")
    return {"model": "file", "file": path}


def test_every_rate_is_converted_and_the_saved_scenario_repeats_the_run(write, tmp_path):
    layers = [
        constant("250 Mbps", "12.5 MB/s", 0.5),
        {"model": "random", "pairs": 2, "rate": "1e6 kbit/s"},
        {"model": "gravity", "total": "0.003 Tbit/s"},
        {"model": "on-off", "pairs": 1, "rate": [0, "20 Mbit/s"], "start": 5},
        sndlib(write, "m.xml"),
    ]
    logs = play(scenario("2 Gbps", *layers), tmp_path / "first")
    assert logs.at(0)["offered"] == approx(0.85 + 2 + 3 + 0.25)
    assert logs.at(0)["congestion"] == approx((0.85 + 1 + 1.5 + 0.25) / 2)
    assert (logs.summary["capacity"], logs.summary["rate_unit"]) == (2, "Gbit/s")
    saved = logs.folder / "scenario.yaml"
    assert play(saved, tmp_path / "again").demands == logs.demands
    in_megabits = play(saved, tmp_path / "other", {"links.capacity": "2000 Mbit/s"})
    assert in_megabits.at(0)["offered"] == approx(6100)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (scenario(1, constant("1 Mbps"), constant("1 Gbps")), r"traffic\[1].*links\.capacity"),
        (scenario("1 GB"), '"GB" is not a unit of rate'),
        (scenario("0 Gbps"), "must be above 0"),
        (scenario("9 Mbps", {"model": "random", "pairs": 1, "rate": [1, "2 Gbps"]}), "both ends"),
        (scenario(1, constant(1), vary={"links.capacity": ["1 Gbps", "5 Mbps"]}), "ambiguous"),
        (scenario("1 Gbps", vary={"links.capacity": ["1 Gbps", "1000 Mbps"]}), "twice"),
        (
            scenario(1, constant(1), vary={"traffic.0.demands.0.2": ["1 Gbps", "5 Mbps"]}),
            r"links\.capacity has no unit",
        ),
    ],
)
def test_refusals(data, message):
    with pytest.raises(InputError, match=message):
        Grid(load_scenario(data))


def test_a_bare_capacity_is_in_the_one_unit_of_the_rates(write):
    (warning,) = load_scenario(scenario(100, constant("5 Mbps"))).warnings
    assert "taken as 100 Mbit/s" in warning
    assert not load_scenario(scenario(100, sndlib(write, "m.xml", "ERLANG"))).warnings
    with pytest.raises(InputError, match=r"links\.capacity"):
        load_scenario(scenario(100, constant("5 Gbps"), sndlib(write, "m.xml")))
    with pytest.raises(InputError, match="ERLANG"):
        load_scenario(scenario("1 Gbps", sndlib(write, "m.xml", "ERLANG")))


def test_a_sweep_has_one_unit(write, tmp_path):
    vary = {"links.capacity": ["500 Mbit/s", "2 Gbit/s", 4]}
    data = scenario("1 Gbit/s", constant(0.5, "250 Mbit/s"), sndlib(write, "m.xml"), vary=vary)
    rows = sweep(load_scenario(data), tmp_path / "out", jobs=1).runs
    assert [(row["links.capacity"], row["rate_unit"]) for row in rows] == [
        (capacity, "Gbit/s") for capacity in (0.5, 2, 4)
    ]
    assert [row["mean_congestion"] for row in rows] == approx([2, 0.5, 0.25])
    assert means_table(SweepFolder(tmp_path / "out")).rows[0][0] == "links.capacity (Gbit/s)"


def test_a_saved_sweep_has_the_same_fingerprint(write):
    vary = {"traffic.1.rate": ["5 Mbps", [0, "1 Gbps"]]}
    layer = {"model": "random", "pairs": 1}
    grid = Grid(load_scenario(scenario("1 Gbps", layer, layer, vary=vary)))
    saved = write("saved.yaml", as_yaml(grid.settings))
    assert Grid(load_scenario(saved)).fingerprint() == grid.fingerprint()


@pytest.mark.parametrize(
    ("times", "hours"),
    [
        (("20050228", "20050301"), 24),
        (("200402", "200403"), 29 * 24),
        (("2004", "20040101-0130"), 1.5),
    ],
)
def test_a_shorter_sndlib_time_is_the_start_of_its_period(write, tmp_path, times, hours):
    for time in times:
        sndlib(write, f"m/{time}.xml", time=time)
    changes = profiles({"model": "file", "file": tmp_path / "m"}, nodes="ab")
    assert [time for time, _ in changes] == [0, hours * 3600]


def test_sndlib_demands_keep_the_text_that_saved_sweeps_were_fingerprinted_by(write):
    ((_, schedule),) = load_scenario(
        scenario(1, sndlib(write, "m.xml", time="20050201-0000"))
    ).layers
    assert repr(schedule) == (
        "Schedule(updates=[(0.0, defaultdict(<class 'float'>, {('a', 'b'): 250.0}))], "
        "scale=1.0, date=1107216000.0)"
    )
