"""A sweep over files resumes only if its fingerprint is the one that release 52ac35f gave it."""

import pytest

from simulator import load_scenario
from simulator.scenario.keys.schema import Settings
from simulator.studies.grid import Grid

TRACES = {
    "planar": "t,id,x,y|0,a,0,0|60,a,300.5,0|0,b,0,400",
    "dated": "time,id,x (km),y|2024-05-14T08:00:00.1Z,a,0,0|2024-05-14T08:01:00Z,b,0.3,0",
    # At the origin, where the projection is exact on every machine.
    "geographic": "time,id,lat,lon|2024-05-14 08:00:00,a,0,0|2024-05-14 08:01:00,b,0,0",
}
DEMANDS = {
    "untimed": "source,target,rate|a,b,0.5|b,a,2",
    "timed": "t (min),source,target,Rate (Mbps)|0,a,b,0.5|0.7,a,b,0",
    "dated": "time,source,target,rate|2024-05-14T08:00:10.3,a,b,0.5|2024-05-14T08:00:40,b,a,2",
    "matrix": ",a,b|a,7,2.5|b,,-",
    "bare matrix": "0,1|3,0",
}


@pytest.mark.parametrize(
    ("trace", "demands", "released"),
    [
        ("planar", "untimed", "6c716e6de8044787"),
        ("planar", "timed", "41344dd78e32717b"),
        ("dated", "matrix", "e6ddf213f1ea3dbf"),
        ("dated", "bare matrix", "67787a0f7455c92e"),
        ("geographic", "dated", "d6a0c37a5e4f50d0"),
    ],
)
def test_tables(write, tmp_path, monkeypatch, trace, demands, released):
    dump = Settings.model_dump_json

    def without_the_folder(settings, **options):
        return dump(settings, **options).replace(str(tmp_path), "")

    monkeypatch.setattr(Settings, "model_dump_json", without_the_folder)
    write("t.csv", TRACES[trace].replace("|", "\n"))
    write("d.csv", DEMANDS[demands].replace("|", "\n"))
    text = """
        duration: 60
        nodes: [{trace: {file: t.csv}}]
        traffic: [{model: file, file: d.csv}]
        sweep: {vary: {relays.count: [0, 1]}}
    """
    assert Grid(load_scenario(write("s.yaml", text))).fingerprint()[:16] == released
