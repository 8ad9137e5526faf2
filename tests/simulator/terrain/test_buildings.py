import json

import pytest
from pyproj import Geod

from simulator import InputError
from tests.support.maps import ORIGIN, sampled, scenario, surface, tiff


def square(x, y, side):
    return [[x, y], [x + side, y], [x + side, y + side], [x, y + side], [x, y]]


def feature(coordinates, kind="Polygon", tags=None):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": tags}


@pytest.fixture
def town(write):
    def town(*features, crs="local", **keys):
        text = json.dumps({"type": "FeatureCollection", "features": features})
        return scenario({"buildings": write("town.geojson", text), "crs": crs} | keys)

    return town


@pytest.mark.parametrize(
    ("tags", "height", "notices"),
    [
        ({"height": 12}, 12, 0),
        ({"height": "12 m", "building:levels": "9"}, 12, 0),
        ({"HEIGHT": "12,5"}, 12.5, 0),
        ({"height": "40'"}, 12.192, 0),
        ({"height": "40'6\""}, 12.3444, 0),
        ({"height": "40 ft"}, 12.192, 0),
        ({"height": None, "building:levels": "2;4"}, 12, 0),
        ({"tags": {"building:levels": 2.5}}, 7.5, 0),
        ({"building:height": "12"}, 12, 0),
        ({"num_floors": 4}, 12, 0),
        ({"HEIGHTROOF": 40}, 10, 1),
        ({"HEIGHTROOF": 40, "height": 12}, 12, 0),
        ({"min_height": 4, "roof:levels": 1}, 10, 0),
        (None, 10, 0),
        ({"height": "tall", "building:levels": "2"}, 6, 1),
        ({"height": -1}, 10, 1),
    ],
)
def test_heights(tags, height, notices, town):
    loaded = town(feature([square(0, 0, 10)], tags=tags))
    assert loaded.terrain.roofs == pytest.approx([height])
    assert len(loaded.warnings) == notices


@pytest.mark.parametrize(
    ("coordinates", "kind", "area"),
    [
        ([square(0, 0, 10), square(2, 2, 5)], "Polygon", 75),
        ([[square(0, 0, 10)], [square(20, 0, 5)]], "MultiPolygon", 125),
        ([[square(0, 0, 10)], [square(5, 5, 10)]], "MultiPolygon", 175),
        ([square(0, 0, 10), square(8, 8, 5)], "Polygon", 96),
        ([[[0, 0], [10, 10], [10, 0], [0, 10], [0, 0]]], "Polygon", 50),
        ([[[0, 0, 7], [10, 0, 7], [0, 10, 7]]], "Polygon", 50),
    ],
)
def test_holes_parts_and_bad_rings(coordinates, kind, area, town):
    (footprint,) = town(feature(coordinates, kind)).terrain.footprints
    assert footprint.is_valid
    assert footprint.area == pytest.approx(area)


def test_degrees(town):
    start, geod = (ORIGIN["longitude"], ORIGIN["latitude"]), Geod(ellps="WGS84")
    ring = [start, geod.fwd(*start, 90, 30)[:2], geod.fwd(*start, 0, 50)[:2], start]
    (footprint,) = town(feature([ring]), crs=None).terrain.footprints
    assert footprint.bounds == pytest.approx((0, 0, 30, 50), abs=1e-6)
    with pytest.raises(InputError, match="look like degrees"):
        town(feature([ring]))
    with pytest.raises(InputError, match="not longitude and latitude"):
        town(feature([square(100, 100, 10)]), crs=None)
    assert "none is near" in town(feature([square(7, 43, 0.001)]), crs=None).warnings[0]


def test_a_roof_is_above_the_ground_at_the_centroid(town, tmp_path):
    features = feature([square(100, 200, 40)]), feature([square(5000, 0, 9)])
    loaded = town(*features, feature([1, 2], "Point"), elevation=tiff(tmp_path / "a", sampled()))
    assert loaded.terrain.roofs == pytest.approx([surface(120, 220) + 10])
    assert "passed over 1 of 3 features" in loaded.warnings[0]


def test_bad_files(town, write):
    with pytest.raises(InputError, match=r"terrain\.buildings: .*feature 2 is malformed"):
        town(feature([square(0, 0, 9)]), feature(square(0, 0, 9)))
    with pytest.raises(InputError, match=r"a\.json:2: is not GeoJSON"):
        scenario({"buildings": write("a.json", '{"type":\n')})
