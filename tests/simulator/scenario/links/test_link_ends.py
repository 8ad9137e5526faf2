"""Links beside a file of sites: ends by name or by place, and what is not in service."""

import re

import pytest
from ruamel.yaml import YAML

from simulator import InputError, load_scenario

SITES = """Site ID,Site name,lat,lon,Status
S1,mill,52.2,0.12,active
S2,quay,52.205,0.12,active
S3,farm,52.2,0.13,planned
"""


@pytest.fixture
def load(write):
    def load(links, **keys):
        nodes = [{"sites": str(write("sites.csv", SITES))}]
        backbone = {"keep": {"file": str(write("links", links))} | keys, "two_way": True}
        keys = {"nodes": nodes, "backbone": backbone, "links": {"capacity": "10 Gbit/s"}}
        scenario = load_scenario({"duration": 60} | keys)
        notices = [warning for warning in scenario.warnings if "backbone.keep" in warning]
        return [link for link in scenario.kept if link.tail == 0], notices

    return load


def drawn(*coordinates):
    """A map with a pin and one line."""
    pin = "<Placemark><Point><coordinates>0.12,52.2</coordinates></Point></Placemark>"
    line = f"<LineString><coordinates>{' '.join(coordinates)}</coordinates></LineString>"
    data = '<ExtendedData><Data name="type"><value>fibre</value></Data></ExtendedData>'
    return f"<kml><Document>{pin}\n<Placemark>{data}{line}</Placemark></Document></kml>"


@pytest.mark.parametrize(
    ("links", "notice"),
    [
        ("from,to,type\nmill,quay,fibre\n", 'matched to the sites\' "Site name"'),
        ("from,to,type\nS1,S2,fibre\nS1,S3,fibre\n", '1 of 2 links are left out .*"S3"'),
        ("from,to,type,Status\nS1,S2,fibre,live\nS1,S2,FSO,retired\n", "1 of 2 rows are left out"),
        (drawn("0.1201,52.2", "0.13,52.2", "0.12,52.205"), "1 of 2 features are not lines"),
        (
            '{"type": "Feature", "geometry": null, "properties": '
            '{"from": "S1", "to": "quay", "type": "fibre"}}',
            "matched",
        ),
    ],
)
def test_every_form_gives_the_one_fibre(load, links, notice):
    kept, (warning,) = load(links)
    assert kept == [(0, 1, 10, False)]
    assert re.search(notice, warning)


def test_a_line_must_end_at_a_site(load):
    """A thousandth of a degree of latitude is 111 m."""
    with pytest.raises(
        InputError, match='links:2: the line ends 111 m from the nearest site, "S2"'
    ):
        load(drawn("0.12,52.2", "0.12,52.206"))


@pytest.mark.parametrize(
    ("links", "before", "after"),
    [
        ("from,to,type,Frequency,Bandwidth\nS1,S2,radio,23,56\n", 10, 56),
        ("from,to,type,Speed\nS1,S2,radio,500\n", 500, 0.5),
    ],
)
def test_advice_on_a_doubtful_capacity_works(load, links, before, after):
    (link,), (warning,) = load(links)
    assert link.capacity == before
    advice = re.search(r"set (\w+: (\{.*\}|[\w/]+))", warning)[1]
    (link,), _ = load(links, **YAML(typ="safe").load(advice))
    assert link.capacity == after
