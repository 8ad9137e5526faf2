"""`backbone.keep` as a list and as a table, with its notices."""

import pytest

from simulator import InputError, load_scenario
from simulator.scenario.model import as_yaml
from simulator.studies.grid import Grid

BASE = {
    "duration": 60,
    "links": {"capacity": "10 Gbit/s"},
    "nodes": [
        {"id": "a", "position": [0, 0]},
        {"id": "b", "position": [500, 0]},
        {"id": "c", "position": [5000, 0]},
    ],
    "traffic": [{"model": "constant", "demands": [["a", "c", 1]]}],
}


def load(keep, two_way=True, **keys):
    keep = keep if isinstance(keep, list | dict) else str(keep)
    return load_scenario(BASE | {"backbone": {"keep": keep, "two_way": two_way}} | keys)


@pytest.mark.parametrize(
    "text",
    [
        "tail,head,capacity,optical\na,b,,true\nb,c,0.5,false\n",
        "from,to,capacity,optical\na,b,,\nb,c,500 Mbit/s,No\n",
        "Links\n\nSite A;Site B;Bandwidth (Mbps);Medium\na;b;;FSO\nb;c;500,0;Optical fibre\n",
        "from;to;km;Capacity (kbit/s);optical\na;b;0,5;;ja\nb;c;4,5;500.000;nein\n",
        "Capacity in Mbit/s\nFrom site,To site,capacity,Fibre?\na,b,,n\nb,c,500,y\n",
        "source,target,Bandwidth (MHz),speed_gbps,Link type\na,b,,10,laser\nb,c,56,.5,microwave\n",
        "tx_site,rx_site,Speed,type\na,b,10GbE,FSO\nb,c,500M,60GHz\n",
        "A end,Z end,Tower height,Speed,type\na,b,9,10G,FSO\nb,c,9,0.5G,wireless\n",
    ],
)
def test_every_form_gives_the_same_links(write, text):
    scenario = load(write("links.csv", text))
    beams, fibres = [(0, 1, 10, True), (1, 0, 10, True)], [(1, 2, 0.5, False), (2, 1, 0.5, False)]
    assert list(scenario.kept) == beams + fibres
    assert not scenario.warnings


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from;to;Capacity (Mbit/s)\na;b;1.000\n", '"1.000" is ambiguous'),
        ("from,to\na,b\na,cc\n", 'links.csv:3: unknown node "cc"; did you mean "c"'),
        ("from,to\na,a\n", 'links.csv:2: "a" is both ends'),
        ("from,to\na,\n", '"to" is blank'),
        ("one,two\na,b\n", "columns: {tail: HEADING, head: HEADING}"),
        ("from,to,capacity\na,b,0\n", "must be above 0"),
        (
            "from,to,capacity\na,b,10 Erl\n",
            'links.csv:2: .*"Erl" is not a unit of rate; use .*Gbit/s',
        ),
        ("from,to,optical\na,b,maybe\n", "write yes or no"),
        ("from,to,optical\na,b,yes\nb,c,\n", "could mean yes or no"),
        ("from,to,optical,type\nb,c,yes,fibre\n", "contradicts"),
        ("from,to,type\na,b,FSO + radio\n", "is two links"),
    ],
)
def test_refusals(write, text, message):
    with pytest.raises(InputError, match=message):
        load(write("links.csv", text))


@pytest.mark.parametrize(
    ("name", "text", "notice"),
    [
        ("links.csv", "from,to\na,c\n", "links.csv:2: " + '"a" and "c" are 5,000 m apart'),
        ("fibre.csv", "from,to\na,b\n", "every link is taken as a beam"),
        ("links.csv", "from,to,remark\na,b,dark fiber\n", '"remark" may tell the medium'),
        ("links.csv", "from,to,duplex\na,b,yes\nb,a,no\n", '"duplex" is not read'),
    ],
)
def test_notices(write, name, text, notice):
    (warning,) = load(write(name, text)).warnings
    assert notice in warning


def test_fibre_without_a_reverse_names_two_way():
    there, back = ({"from": a, "to": b, "optical": False} for a, b in ("ac", "ca"))
    (warning,) = load([there], two_way=False).warnings
    assert "backbone.keep[0]" in warning and "two_way" in warning
    assert not load([there, back], two_way=False).warnings


def test_a_node_that_a_fixed_list_leaves_alone_names_keep():
    fixed = {"policy": "fixed", "links": [["a", "b"]], "two_way": True}
    (warning,) = load_scenario(BASE | {"backbone": fixed}).warnings
    assert 'leaves "c" without' in warning and "keep" in warning
    fibre = {"keep": [{"tail": "b", "head": "c", "optical": False}]}
    assert not load_scenario(BASE | {"backbone": fixed | fibre}).warnings


def test_two_units_need_a_capacity_with_a_unit(write):
    table = write("links.csv", "from,to,capacity\na,b,1 Gbit/s\nb,a,500 Mbit/s\n")
    listed = [
        {"tail": "a", "head": "b", "capacity": "1 Gbit/s"},
        {"tail": "b", "head": "a", "capacity": "500 Mbit/s"},
    ]
    for keep in (table, listed):
        with pytest.raises(InputError, match=r"links\.capacity has no unit"):
            load(keep, links={"capacity": 10})


def test_a_saved_scenario_opens_and_a_sweep_knows_the_table(write):
    file = write("links.csv", "b,c,2,no\n")
    keep = {"file": str(file), "columns": {"tail": 1, "head": 2, "capacity": 3, "optical": 4}}
    scenario = load(keep)
    saved = load_scenario(write("saved.yaml", as_yaml(scenario.settings)))
    assert saved.kept == scenario.kept == ((1, 2, 2, False), (2, 1, 2, False))
    assert saved.files == [file]
    before = Grid(scenario).fingerprint()
    write("links.csv", "b,c,3,no\n")
    assert Grid(load(keep)).fingerprint() != before


def test_a_link_is_not_taken_for_the_header(write):
    keep = {"file": str(write("links.csv", "a,b\nb,a\n")), "columns": {"tail": 1, "head": 2}}
    with pytest.raises(InputError, match="its first row is a link"):
        load(keep)


def test_beams_that_are_all_marked_as_two_way_get_a_notice_until_they_are(write):
    file = write("links.csv", "from,to,Bidirectional\na,b,yes\n")
    assert "backbone.two_way: true" in " ".join(load(file, two_way=False).warnings)
    assert not load(file).warnings
