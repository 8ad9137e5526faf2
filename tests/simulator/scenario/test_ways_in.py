"""Files that could be misread get a warning, or advice that works the first time."""

import re

import pytest
import shapely
from ruamel.yaml import YAML

from simulator import load_scenario
from simulator.inputs.errors import InputError
from simulator.scenario.sources import sources_of

ABC = [{"id": name, "position": [300 * k, 0]} for k, name in enumerate("abc")]


@pytest.fixture
def file(tmp_path):
    def write(text):
        (path := tmp_path / "table").write_text(text.replace(" / ", "\n"))
        return str(path)

    return write


def load(**keys):
    return load_scenario({"duration": 60, "nodes": ABC, "links": {"capacity": "1 Gbit/s"}} | keys)


def one(kind, file, **keys):
    return load(nodes=[{kind: {"file": file, **keys}}])


def last_advice(kind, file):
    with pytest.raises(InputError) as refusal:
        one(kind, file)
    return YAML(typ="safe").load(re.findall(r"columns: \{.*?\}", str(refusal.value))[-1])


@pytest.mark.parametrize("kind", ["sites", "trace"])
def test_advice_for_a_pair_with_the_longitude_first(kind, file):
    path = file('[{"id": "a", "time": 0, "coordinates": [-74.0, 40.7]}]')
    origin = one(kind, path, **last_advice(kind, path)).origin
    assert (origin.latitude, origin.longitude) == (40.7, -74)


def test_one_refusal_asks_for_both_time_and_place(file):
    path = file("p,q,r / 0,47.1,8.1 / 60,47.101,8.1")
    assert list(last_advice("trace", path)["columns"]) == ["time", "latitude", "longitude"]
    assert one("trace", path, columns={"time": "p", "latitude": "q", "longitude": "r"}).nodes


def test_a_log_that_looks_like_degrees_gets_a_warning(file):
    path = file("X;Y;t / 116.391305;39.898573;0 / 116.590504;40.071961;3000")
    keys = {"links": {"range": 1}, "duration": 3000}
    for geographic, expected in ((None, True), (False, False)):
        scenario = load(nodes=[{"trace": {"file": path, "geographic": geographic}}], **keys)
        assert any("look like longitude" in each for each in scenario.warnings) == expected


def test_a_last_line_that_is_cut_short_is_among_the_warnings(file):
    path = file("t,x,y,speed / 0,0,1000,5 / 20,100,1000,5 / 40,200,1000,5 / 60,300,10")
    assert any("table:5, has 3 of 4 cells" in each for each in one("trace", path).warnings)


def test_dead_sites_are_left_out_and_utm_e_is_an_easting(file):
    rows = "a,500000,5200000,up / b,500300,5200000,dead / c,500600,5200000,Powered off"
    (node,) = one("sites", file(f"name,utm_e,utm_n,status / {rows}")).nodes
    assert (node.id, *node.motion[0, 1:3]) == ("a", 500000, 5200000)


def test_geoparquet_is_named(tmp_path):
    from pyarrow import parquet, table

    parquet.write_table(
        table({"id": ["a"], "geometry": [shapely.Point(8, 47).wkb]}), tmp_path / "p"
    )
    with pytest.raises(InputError, match=r"WKB.*GeoPackage"):
        one("sites", str(tmp_path / "p"))


def test_a_shapefile_trace_is_kept_whole(tmp_path):
    import numpy as np
    from pyogrio import raw

    path, points = str(tmp_path / "van.shp"), shapely.points([[8, 47], [8.001, 47]])
    times = [np.array([0.0, 60])]
    raw.write(path, shapely.to_wkb(points), times, ["time"], geometry_type="Point", crs="EPSG:4326")
    (source,) = sources_of([one("trace", path).settings])
    assert set(source.digests) == set(tmp_path.glob("van.*"))


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("time,pair,Mbit/s / 0,a->b,500 / 0,b -> c,250", None),
        ("link,rate / a->b,500 Mbit/s / b-c,250 Mbit/s", None),
        ("k,rate / a->b,0.5 / b to c,0.25", {"pair": "k"}),
    ],
)
def test_a_pair_in_one_cell(text, columns, file, tmp_path):
    from tests.support.runs import play

    layer = {"model": "file", "file": file(text), "columns": columns}
    keys = {"duration": 60, "nodes": ABC, "links": {"capacity": "1 Gbit/s"}, "traffic": [layer]}
    play(keys, tmp_path / "run")
    rows = [row.split(",") for row in (tmp_path / "run/demands.csv").read_text().split()[1:]]
    assert [(a, b, float(rate)) for _, a, b, rate in rows] == [("a", "b", 0.5), ("b", "c", 0.25)]


@pytest.mark.parametrize(("units", "capacity"), [(",,in Mbit/s,", 0.1), (",,,GHz", 100)])
def test_a_row_of_units_under_the_header_of_links(units, capacity, file):
    path = file(f"From,To,Capacity,Frequency / {units} / a,b,100,80")
    assert [link.capacity for link in load(backbone={"keep": path}).kept] == [capacity]


def test_a_row_of_unknown_units_is_named(file):
    with pytest.raises(InputError, match="row of units"):
        load(backbone={"keep": file("From,To,Capacity / site,site,Mb / a,b,100")})
