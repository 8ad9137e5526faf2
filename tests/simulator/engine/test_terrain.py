"""Links over ridges and past walls change at instants worked out by hand."""

import json

import numpy as np
import pytest
import shapely
from pytest import approx

from tests.oracles.landscape import EARTH

LOOK = {"controller.strategy": "lookahead"}
PAIR = """
    duration: 100
    links: {mast: 10}
    nodes:
      - {id: a, position: [0, 0]}
      - {id: b, position: [600, 0]}
    traffic: [{model: constant, demands: [[a, b, 1]]}]
"""
FIXED = {"backbone": {"policy": "fixed", "links": [["a", "b"]]}}


def moving(*points, node=1):
    path = {"model": "waypoints", "points": list(points)}
    return {f"nodes.{node}": {"id": "ab"[node], "mobility": path}}


@pytest.fixture
def ground(write):
    """Heights as a function of x and y, in cells of 10 m, from -500 to 1500 m."""

    def ground(height, **keys):
        x, y = np.meshgrid(np.arange(-500, 1501, 10), np.arange(1500, -501, -10))
        rows = "\n".join(" ".join(map(str, row)) for row in height(x, y).tolist())
        header = "ncols 201\nnrows 201\nxllcenter -500\nyllcenter -500\ncellsize 10\n"
        return {
            "terrain": {"elevation": str(write("g.asc", header + rows)), "crs": "local", **keys}
        }

    return ground


@pytest.fixture
def walls(write):
    """Buildings on level ground, each as (west, south, east, north, height)."""

    def walls(*boxes):
        features = [
            {
                "type": "Feature",
                "properties": {"height": height},
                "geometry": shapely.box(*box).__geo_interface__,
            }
            for *box, height in boxes
        ]
        file = write("w.geojson", json.dumps({"type": "FeatureCollection", "features": features}))
        return {"terrain": {"buildings": str(file), "crs": "local"}}

    return walls


def times_of(logs, *changes):
    """Of the changes between a and b, which must be these."""
    assert [change for _, change, _ in logs.changes("a", "b")] == list(changes)
    return [time for time, _, _ in logs.changes("a", "b")]


@pytest.mark.parametrize("clearance", [0, 3])
def test_a_node_passes_behind_a_rising_ridge_and_returns(simulate, ground, clearance):
    """The crest at x = 300 is y / 8 high, and the beam to (600, y) crosses it at y / 2."""
    ridge = ground(lambda x, y: (x == 300) * np.maximum(y, 0) / 8, clearance=clearance)
    logs = simulate(PAIR, FIXED | ridge | moving([0, 600, 0], [50, 600, 250], [100, 600, 0]))
    y = np.roots([1 / (8 * EARTH), 1 / 16, 600**2 / (8 * EARTH) + clearance - 10]).max()
    assert times_of(logs, "up", "down", "up") == approx([0, y / 5, 100 - y / 5], abs=0.01)


def test_the_range_runs_out_along_a_slope(simulate, ground):
    slope = ground(lambda x, y: 0.75 * x + 400)
    logs = simulate(PAIR, FIXED | slope | moving([0, 500, 0], [100, 1200, 0]))
    assert times_of(logs, "up", "down") == approx([0, 300 / 7], abs=0.01)


def test_a_node_sinks_below_the_horizon(simulate, walls):
    far = {"links.range": 50_000} | moving([0, 24_000, 0], [100, 25_000, 0])
    logs = simulate(PAIR, FIXED | walls((-50, 0, -40, 10, 5)) | far)
    lost = (2 * np.sqrt(2 * EARTH * 10) - 24_000) / 10
    assert times_of(logs, "up", "down") == approx([0, lost], abs=0.01)


@pytest.mark.parametrize("wait", [0, 7])
def test_a_wall_casts_its_shadow_and_the_link_is_acquired_anew(simulate, walls, wait):
    """Its corners at (310, 62) and (300, 150) hide x = 600 from y = 120 to 300."""
    settings = FIXED | walls((300, 62, 310, 150, 30)) | moving([0, 600, 0], [100, 600, 700])
    logs = simulate(PAIR, settings | {"links.acquisition_time": wait})
    assert times_of(logs, "up", "down", "up") == approx([0, 120 / 7, 300 / 7 + wait], abs=0.01)
    assert logs.summary["unserved_share"] == approx((180 / 7 + wait) / 100, abs=2e-4)


@pytest.mark.parametrize("south", [50, 50.13, 50.37])
def test_the_shadow_of_a_post_is_not_missed_if_it_is_a_metre_wide(simulate, walls, south):
    post = walls((300, south, 300.01, south + 0.51, 30))
    logs = simulate(PAIR, FIXED | post | moving([0, 600, 0], [100, 600, 700]))
    shadow = [2 * south / 7, 2 * (south + 0.51) / 7]
    assert times_of(logs, "up", "down", "up") == approx([0, *shadow], abs=0.01)


def test_a_still_node_is_on_the_roof_and_a_passing_one_is_blind_inside(simulate, walls):
    town = walls((-5, -5, 5, 5, 40), (590, 100, 610, 200, 15))
    logs = simulate(PAIR, FIXED | town | moving([0, 900, 150], [100, 400, 150]))
    # It is in the shadow from where the beam from 50 m up touches the roof's edge at 15 m.
    shadow = np.roots([610 / (2 * EARTH), 15 - 50 - 610**2 / (2 * EARTH), 40 * 610]).min()
    assert times_of(logs, "up", "down", "up") == approx([0, (900 - shadow) / 5, 62], abs=0.01)


def test_fog_shortens_the_slant_range(simulate, ground):
    """The ends are 600 m apart on the map, and 750 m along the slope."""
    fog = [{"time": 40, "visibility": 480}, {"time": 70, "visibility": 20_000}]
    slope = ground(lambda x, y: 0.75 * x + 400)
    logs = simulate(PAIR, FIXED | slope | {"weather.changes": fog})
    assert 600 < logs.range[1]["range_m"] < 750
    assert times_of(logs, "up", "down", "up") == [0, 40, 70]


def test_the_look_ahead_foresees_a_node_going_behind_a_hill(simulate, ground):
    """Sight is lost after 75 s. The relay starts far off, at the nodes' centre."""
    hill = ground(lambda x, y: (abs(x - 300) < 30) * (y > 160) * 40.0)
    settings = hill | moving([0, 600, 0], [300, 600, 1200]) | {"duration": 200}
    others = [{"id": name, "position": [-450, 1450]} for name in "cdef"]
    settings["nodes"] = [{"id": "a", "position": [0, 0]}, settings.pop("nodes.1"), *others]
    settings |= {"relays": {"count": 1, "speed": 12}, "links.range": 800}
    late, ready = (simulate(PAIR, settings | more).changes("a", "b") for more in ({}, LOOK))
    assert late[1] == ready[1] == (approx(76, abs=3), "down", 0)
    assert ready[2] == (120, "up", 1)
    assert late[2][0] > 121


def test_the_look_ahead_keeps_a_bent_chain_on_its_site(simulate, walls):
    """Both ends go north, along a wall with one gap; a relay that went with them would be lost."""
    gap = walls((595, -2000, 605, 280, 500), (595, 340, 605, 2000, 500))
    ends = moving([0, 0, 0], [300, 0, 240], node=0) | moving([0, 1200, 0], [300, 1200, 240])
    relay = {"duration": 300, "relays": {"count": 1, "speed": 15}}
    logs = simulate(PAIR, gap | ends | relay | LOOK)
    assert logs.changes("a", "b") == [(0, "up", 1)]
    for start in range(0, 300, 60):
        assert logs.place("relay0", start + 20) == approx(logs.place("relay0", start + 59))


CROSSING = """
    duration: 200
    nodes:
      - {id: hq, position: [0, 0]}
      - {id: east, position: [1600, 0]}
      - {id: north, position: [0, 1600]}
    traffic:
      - {model: constant, demands: [[hq, east, 0.5]], end: 60}
      - {model: constant, demands: [[hq, north, 0.5]], start: 60}
    relays: {count: 1, speed: 15, altitude: 60}
"""
"""At 60 s the relay leaves (800, 0) for (0, 800), and it passes x = 550 at 83.6 s."""


@pytest.mark.parametrize(
    ("building", "keys", "warns"),
    [
        ((250, 200, 550, 550, 300), {}, True),
        ((549.9, 200, 550, 550, 300), {}, True),
        ((250, 200, 550, 550, 300), {"duration": 84}, True),
        ((250, 200, 550, 550, 300), {"duration": 83}, False),
        ((250, 200, 550, 550, 300), {"failures": [{"relay": 0, "start": 80}]}, False),
        ((250, 200, 550, 550, 300), {"relays.altitude": 301}, False),
        ((250, 200, 550, 550, 300), {"relays": {"count": 1, "altitude": 60}}, False),
        ((250, 200, 550, 550, 59), {}, False),
        ((450, 450, 550, 550, 300), {}, False),
    ],
)
def test_a_flight_through_a_building_gets_a_warning(simulate, walls, building, keys, warns):
    warning = simulate(CROSSING, walls(building) | keys).summary["warnings"].get("buildings")
    assert bool(warning) == warns
    if warns:
        assert "relay0 flies through a building at t = 83.6 s, at (550, 250)" in warning
        assert "relays.altitude is 60 m, and this flight needs more than 300 m" in warning


def test_a_relay_that_follows_a_slope_meets_a_lower_building(simulate, walls, ground):
    """The roof is 50 m over the ground at x = 400, and so 60 m over the ground at x = 300."""
    town = walls((250, 200, 550, 600, 50))["terrain"]["buildings"]
    slope = ground(lambda x, y: 0.1 * x + 100, buildings=town)
    nearer = {"nodes.1.position": [1400, 0], "nodes.2.position": [0, 1400]}
    warning = simulate(CROSSING, slope | nearer).summary["warnings"]["buildings"]
    x = float(warning.split("at (")[1].split(",")[0])
    assert x == approx(300, abs=1.5)
