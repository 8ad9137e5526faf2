"""`relaysim profile`, on a ridge and a wall whose answers are worked out by hand."""

import json

import pytest

from simulator import load_scenario
from simulator.inputs.errors import InputError
from simulator.studies.profile import Sightline
from tests.support.runs import relaysim

RIDGE = "ncols 13\nnrows 5\nxllcenter -100\nyllcenter -200\ncellsize 100\n" + (
    "0 0 0 0 0 50 0 0 0 0 0 0 0\n" * 5
)
"""50 m high, along x = 400."""
WALL = {
    "type": "Feature",
    "properties": {"height": 30},
    "geometry": {
        "type": "Polygon",
        "coordinates": [[[200, -50], [220, -50], [220, 50], [200, 50], [200, -50]]],
    },
}
WALKER = {"model": "waypoints", "points": [[0, 1000, 0], [79, 210, 0]]}
BATTERIES = {"count": 1, "speed": 10, "endurance": 300}


@pytest.fixture
def findings(write, tmp_path):
    ridge = write("ridge.asc", RIDGE)
    wall = write("wall.geojson", json.dumps({"type": "FeatureCollection", "features": [WALL]}))
    worlds = {"ridge": {"elevation": str(ridge)}, "wall": {"buildings": str(wall)}}

    def findings(world, overrides=None, at=0):
        scenario = {
            "duration": 100,
            "terrain": worlds[world] | {"crs": "local"},
            "links": {"range": 1500, "mast": 10},
            "nodes": [{"id": "a", "position": [0, 0]}, {"id": "b", "mobility": WALKER}],
        }
        line = Sightline(load_scenario(scenario, overrides), "a", "b", at)
        return " ".join(line.findings)

    return findings


def test_a_ridge_is_named_with_its_place_and_height(findings):
    assert findings("ridge") == (
        "a and b do not see each other: the ground rises 40 m above the beam, "
        "400 m from a, at (400, 0). They could link through 1 relay, 120 m above the ground."
    )


@pytest.mark.parametrize(
    ("world", "overrides", "at", "words"),
    [
        (
            "ridge",
            {"links.mast": 55},
            0,
            "see each other, 1000 m apart: the beam clears the ground by 5 m",
        ),
        ("ridge", {}, 75, "a and b see each other, 250 m apart"),
        ("ridge", {"links.mast": 55, "terrain.clearance": 8}, 0, "only 5 m of the 8 m"),
        (
            "ridge",
            {"links.mast": 55, "links.range": 400},
            0,
            "range of 400 m, and nothing is in the way. They could link through 2 relays",
        ),
        ("ridge", {"links.range": 90}, 0, "No chain of up to 8 relays"),
        ("ridge", {"relays": BATTERIES | {"depots": ["a"]}}, 0, "link through 1 relay"),
        ("ridge", {"relays": BATTERIES | {"depots": [[9000, 0]]}}, 0, "too far away to return"),
        ("wall", {"nodes.1.mast": 20}, 0, "a building rises 18 m above the beam, 200 m from a"),
        ("wall", {}, 90, "b is inside a building"),
        ("wall", {"failures": [{"node": "b", "start": 5}]}, 10, "b has failed"),
    ],
)
def test_what_is_said(findings, world, overrides, at, words):
    assert words in findings(world, overrides, at)


@pytest.mark.parametrize(
    ("name", "a", "b", "words"),
    [
        ("fog", "tower", "docks", "fog: has no terrain"),
        ("valley", "clinic", "mil", 'no node has the id "mil"; did you mean "mill"'),
        ("valley", "mill", "mill", "two different nodes"),
    ],
)
def test_what_is_refused(name, a, b, words):
    with pytest.raises(InputError, match=words):
        Sightline(load_scenario(name), a, b, 0)


def test_the_command_prints_and_draws(tmp_path):
    late = relaysim("profile", "town", "hall", "hospital", "--at", "1 h", code=2, cwd=tmp_path)
    assert "--at: must be from 0 to the duration, 300 s" in late.stderr
    done = relaysim("profile", "town", "hall", "hospital", "-o", "cut.svg", cwd=tmp_path)
    assert "hall and hospital do not see each other: a building" in done.stdout
    picture = (tmp_path / "cut.svg").read_text(encoding="utf-8")
    for words in ("Building", "Blocked", "Distance from hall (m)"):
        assert f"<!-- {words} -->" in picture
