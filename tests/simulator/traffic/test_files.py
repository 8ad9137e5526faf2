"""Demand files as people have them. In the texts, | stands for a line end."""

from datetime import datetime, time

import openpyxl
import pytest
from pytest import approx

from simulator import InputError, load_scenario
from simulator.cli.describe import understood

NODES = [{"id": node, "position": [100 * k, 0]} for k, node in enumerate("abc")]
HEADER = "source,target,rate"
MATRIX = {"ab": 1, "ac": 2, "ba": 3, "bc": 4, "ca": 5, "cb": 6}
ROWS = "a,0,1,2|b,3,0,4|c,5,6,0"


@pytest.fixture
def load(write):
    def load(content, capacity="100 Mbit/s", **keys):
        file = write("d.csv", content.replace("|", "\n")) if isinstance(content, str) else content
        layer = {"model": "file", "file": file, **keys}
        links = {"capacity": capacity}
        return load_scenario(
            {"duration": "2 d", "nodes": NODES, "links": links, "traffic": [layer]}
        )

    return load


def changes(scenario):
    profiles = scenario.layers[0][1].profiles(None, scenario.ids)
    return {t: approx({a + b: rate for (a, b), rate in rates.items()}) for t, rates in profiles}


@pytest.mark.parametrize(
    ("text", "rate"),
    [
        ("From Node,To Node,Data Rate|a,b,5", 5),
        ("origin_city,destination_city,Offered load|a,b,5", 5),
        ("src_ip,src_name,src_port,dst_ip,dst_name,bitrate|10.0.0.1,a,80,10.0.0.2,b,5", 5),
        ("rx,tx,bw|b,a,5", 5),
        ("s,t,demand|a,b,5", 5),
        ("source,target,weight,Rate|a,b,9,5", 5),
        ("source,target,Rate (Gbit/s)|a,b,5", 5000),
        ("source,target,load_kbps|a,b,5", 0.005),
        ("source,target,rate_gbit|a,b,5", 5000),
        ("source,target,rate \uff08Gbit/s\uff09|a,b,5", 5000),
        ("source,target,rate [Gbit s⁻¹]|a,b,5", 5000),
        ("source,target,MB/s|a,b,5", 40),
        (f"{HEADER}|a,b,5 Gbps", 5000),
        (f"{HEADER}|,,Gbit/s|a,b,5", 5000),
        (f"{HEADER},Unit|a,b,5,kbit/s|b,c,0,", 0.005),
        ("source,target,rate (kbps),unit|a,b,5,Gbps", 5000),
        (f"Demands in Gbit/s|{HEADER}|a,b,5", 5000),
        (f"{HEADER}|a,b,5|# rates in Gbit/s", 5000),
        (f"Demands of the 10 Gbit/s backbone|{HEADER}|a,b,5", 5),
        ("source;target;rate|a;b;2,5 Gbit/s", 2500),
    ],
)
def test_headings_and_units(load, text, rate):
    scenario = load(text)
    assert (changes(scenario), list(scenario.warnings)) == ({0: {"ab": rate}}, [])


@pytest.mark.parametrize(
    ("text", "factor"),
    [
        ("0,1,2|3,0,4|5,6,0", 1),
        ("c,a,b|0,5,6|2,0,1|4,3,0", 1),
        ("c,a,b,|2,0,1,a|4,3,0,b|0,5,6,c", 1),
        (",,,,|,,a,b,c|,a,0,1,2|,b,3,0,4|,c,5,6,0", 1),
        (",,a,b,c|From,a,0,1,2|,b,3,0,4|,c,5,6,0", 1),
        ("from/to,a,b,c,Total sent|a,-,1,2,3|b,3,x,4,7|c,5,6,\N{EM DASH},11|Total,8,7,6,21", 1),
        (",a,b,c,Notes|a,,1,2,new|b,3,,4,|c,5,6,,|Source: survey,2024", 1),
        (f"Gbit/s,a,b,c|{ROWS}", 1000),
        (f"Busy hour (kbit/s)|,a,b,c|{ROWS}", 0.001),
        (f",a,b,c|{ROWS}||Note: rates in Gbps", 1000),
        (",a,b,c,Unit|a,0,1,2,Mbps|b,3000,0,4000,kbps|c,5,6 Mbps,0,Mbps", 1),
    ],
)
def test_matrices(load, text, factor):
    assert changes(load(text)) == {0: {pair: factor * rate for pair, rate in MATRIX.items()}}


@pytest.mark.parametrize(
    ("heading", "cells", "keys", "times"),
    [
        ("t (min)", ("1", "2.5"), {}, (60, 150)),
        ("after (min)", ("0", "5"), {}, (0, 300)),
        ("time", ("1", "2"), {"time_unit": "h", "shift": -600}, (3000, 6600)),
        ("Date,Time (UTC)", ("2024-06-11,23:55", "2024-06-12,00:05"), {}, (0, 600)),
        ("service date,time", ("2024-06-11,08:00", "2024-06-12,09:00"), {}, (0, 90000)),
        ("date", ("30/06/2024", "01/07/2024"), {"shift": 5}, (5, 86405)),
        ("time", ("01/02/24 23", "02/02/24 01"), {"time_format": "%d/%m/%y %H"}, (0, 7200)),
        ("time", ("2024-03-31 01:30", "2024-03-31 03:30"), {"time_zone": "Europe/Rome"}, (0, 3600)),
        ("time", ("23:50", "00:10"), {}, (85800, 87000)),
        ("time", ("1715674500000", "1715674560000"), {}, (0, 60)),
        ("time", ("1715674500", "1715674560"), {"shift": -1715674400}, (100, 160)),
        ("time", ("1715674500", "1715674560"), {"shift": 30}, (30, 90)),
        ("whence", ("14 May 2024 08:00", "14 May 2024 08:10"), {}, (0, 600)),
        ("whence", ("1715674500", "1715674560"), {}, (0, 60)),
        ("slot", ("1", "2"), {"columns": {"time": "slot"}, "time_unit": "min"}, (60, 120)),
    ],
)
def test_times(load, heading, cells, keys, times):
    scenario = load(f"{heading},{HEADER}|{cells[0]},a,b,1|{cells[1]},b,c,2", **keys)
    assert changes(scenario) == {times[0]: {"ab": 1}, times[1]: {"ab": 1, "bc": 2}}
    assert not scenario.warnings


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (0, 2, 1, 3)], ids=["by time", "by pair"])
@pytest.mark.parametrize(
    ("clocks", "hours"), [(("23:30", "00:30"), (23.5, 24.5)), (("08:00", "21:00"), (8, 21))]
)
def test_times_of_day_run_on_only_over_midnight(load, order, clocks, hours):
    rows = [f"{clocks[k // 2]},{('a,b', 'b,c')[k % 2]},{k + 1}" for k in order]
    assert changes(load("|".join([f"time,{HEADER}", *rows]))) == {
        hours[0] * 3600: {"ab": 1, "bc": 2},
        hours[1] * 3600: {"ab": 3, "bc": 4},
    }


def test_the_hour_that_comes_twice_needs_a_zone(load):
    clocks = ("02:30", "02:45", "02:00", "02:15")
    text = "|".join(
        [f"time,{HEADER}", *(f"2024-10-27 {c},a,b,{k + 1}" for k, c in enumerate(clocks))]
    )
    with pytest.raises(InputError, match=r"d\.csv:4: .*time_zone"):
        load(text)
    assert changes(load(text, time_zone="Europe/Berlin")) == {
        900 * k: {"ab": k + 1} for k in range(4)
    }


@pytest.mark.parametrize(
    ("headings", "cells", "shift"),
    [
        ("start,end", ("0,600", "600,1200"), 0),
        ("time (min),stop", ("0,10", "10,20"), 0),
        ("start_s,duration_min", ("0,10", "600,10"), 0),
        ("start,duration", ("23:50,0:10:00", "00:00,0:10:00"), -85800),
        ("from,to", ("23:50,00:00", "00:00,00:10"), -85800),
        ("date,start time,end time", ("2024-06-11,23:50,00:00", "2024-06-12,00:00,00:10"), 0),
        ("valid_from,valid_to", ("1715674500,1715675100", "1715675100,1715675700"), 0),
    ],
)
def test_a_column_of_ends(load, headings, cells, shift):
    scenario = load(f"{headings},{HEADER}|{cells[0]},a,b,1|{cells[1]},a,b,2", shift=shift)
    assert changes(scenario) == {0: {"ab": 1}, 600: {"ab": 2}, 1200: {}}


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (f"id,{HEADER},distance_km|10,a,b,1,5|20,b,c,2,30", None),
        (f"{HEADER},response time,min,max|a,b,1,5,5,7|b,c,2,3,3,9", None),
        (f"{HEADER},updated|a,b,1,2024-01-01|b,c,2,2024-01-02", 'columns: {time: "updated"}'),
        (f"{HEADER}|,,-|a,b,1|b,c,2", "1, first at line 2"),
        (f"step,{HEADER}|0,a,b,1|1,b,c,2", 'columns: {time: "step"}'),
        (f"{HEADER},bidirectional|a,b,1,yes|b,c,2,no", "a row is one way"),
        (f"{HEADER}|a,b,1|a,Subtotal,1|b,c,2|Total,,3|From the survey", "3, first at line 3"),
    ],
)
def test_what_is_no_demand_and_no_time(load, text, warning):
    scenario = load(text)
    assert changes(scenario) == {0: {"ab": 1, "bc": 2}}
    assert [warning in given for given in scenario.warnings] == ([True] if warning else [])


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("source,target,mean rate,peak rate|a,b,1,2", {}, '"mean rate" and "peak rate"'),
        ("p,q,rate|a,b,1", {}, "columns: {source: HEADING}"),
        ("a,b,1|b,c,2", {}, "columns: {source: NUMBER}"),
        ("time,ab,bc|0,1,2|60,3,4|120,5,6", {}, "expected the columns"),
        (f"slot,{HEADER}|0,a,b,1|1,a,b,2", {}, 'columns: {time: "slot"}'),
        (f"{HEADER}|a,b,1|,c,2|b,c,3", {}, "d.csv:3: the source is blank"),
        (f"{HEADER}|a,b,1|a,all,2", {}, 'no node has the id "all"'),
        (f"{HEADER}|a,b,1", {"time_unit": "h"}, "no column of times"),
        (f"{HEADER}|a,b,1 Mbps|b,c,1 Gbps", {"capacity": 100}, "links.capacity"),
        (f"{HEADER},unit|a,b,1,Mbps|b,c,1,Gbps", {"capacity": 100}, "links.capacity"),
        (f"{HEADER},unit|a,b,1,Mbps|b,c,1,", {}, 'd.csv:3: "unit" is blank'),
        ("source,target,volume_GB|a,b,1", {}, "not known as a rate"),
        ("source,target,rate (100 kbit/s)|a,b,1", {}, "not known as a rate"),
        (f"start,end,{HEADER}|0,9,a,b,1|5,20,a,b,2", {}, 'd.csv:3: by "end", another row'),
        (f"start,end,{HEADER}|9,5,a,b,1", {}, "ends before it begins"),
    ],
)
def test_refusals(load, text, keys, message):
    with pytest.raises(InputError) as raised:
        load(text, **keys)
    assert message in str(raised.value)


def test_beside_a_bare_capacity_rates_stay_as_written(load):
    for heading in ("rate (Gbps)", "volume_GB"):
        assert changes(load(f"source,target,{heading}|a,b,5", capacity=100)) == {0: {"ab": 5}}


def test_columns_by_number_and_by_heading_and_check_shows_them(load):
    numbered = load("7,b,a,60|8,b,a,90", columns={"rate": 1, "target": 2, "source": 3, "time": 4})
    assert changes(numbered) == {60: {"ab": 7}, 90: {"ab": 8}}
    headed = load("p,q,rate,peak_gbps|a,b,1,2", columns={"source": "P", "target": "q", "rate": 4})
    assert changes(headed) == {0: {"ab": 2000}}
    assert ("", 'source = "p", target = "q", rate = "peak_gbps"') in understood(headed)


def test_a_workbook(load, tmp_path):
    sheets = {
        "About": [["Made for the spring plan"]],
        "Night": [
            ["Date", "Time", "From", "To", "Rate (Gbit/s)"],
            [datetime(2024, 6, 11), time(23, 55), "a", "b", 1.125],
            [datetime(2024, 6, 12), time(0, 5), "a", "b", 0],
        ],
        "Matrix": [[], [None, None, *"abc"], *([None, *row.split(",")] for row in ROWS.split("|"))],
    }
    book, path = openpyxl.Workbook(), tmp_path / "d.xlsx"
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    assert changes(load(path, sheet="night")) == {0: {"ab": 1125}, 600: {}}
    assert changes(load(path, sheet=4)) == {0: MATRIX}
    with pytest.raises(InputError, match=r'"Night".*"Matrix".*set sheet'):
        load(path)
