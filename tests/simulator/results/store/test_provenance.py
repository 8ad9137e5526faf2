import hashlib
import json
import shutil
from importlib import metadata

import pytest

import simulator
from simulator import InputError, load_scenario, run, size, sweep

GEOLIFE = "Geolife trajectory\nWGS 84\nAltitude is in Feet\nReserved 3\n0,2,255,Track\n0\n"


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


def record(path):
    return json.loads(path.read_text())


@pytest.fixture
def study(tmp_path):
    """Nodes named by the stems of a pattern, and two demand files of one name."""
    home = tmp_path / "home"
    for name, x in ("a", 0), ("b", 500):
        write(home / f"tracks/{name}.csv", f"time,x,y\n0,{x},0\n60,{x},100\n")
    for name, rate in ("low", 0.1), ("high", 0.4):
        write(home / name / "demand.csv", f"time,source,target,rate\n0,a,b,{rate}\n")
    return write(
        home / "study.yaml",
        "duration: 60\nlinks: {range: 1000, capacity: 1}\nnodes: [{trace: {file: tracks/*.csv}}]\n"
        "traffic: [{model: file, file: low/demand.csv}]\ntarget: {availability: 0.9}\n"
        "sweep: {replications: 1, vary: {traffic.0.file: [low/demand.csv, high/demand.csv]},"
        " against: {traffic.0.file: high/demand.csv}}\n",
    )


def moved(study, folder):
    shutil.rmtree(study.parent)
    return folder.rename(folder.with_name("moved [1]"))


def test_a_run_records_versions_and_each_files_digest(study, tmp_path):
    summary = run(load_scenario(study), tmp_path / "out", plot=False).summary
    assert summary["versions"]["relaysim"] == simulator.__version__
    assert summary["versions"]["numpy"] == metadata.version("numpy")
    files = [study.parent / name for name in ("tracks/a.csv", "tracks/b.csv", "low/demand.csv")]
    assert summary["inputs"] == [
        {"file": str(file), "sha256": hashlib.sha256(file.read_bytes()).hexdigest()}
        for file in files
    ]
    assert not (tmp_path / "out/inputs").exists()


def test_a_moved_run_repeats_even_in_place(study, tmp_path):
    run(load_scenario(study), tmp_path / "out", plot=False, keep_inputs=True)
    folder = moved(study, tmp_path / "out")
    before = {file: file.read_bytes() for file in [*folder.rglob("*.csv"), *folder.glob("*.yaml")]}
    run(load_scenario(folder / "scenario.yaml"), folder, plot=False, force=True)
    assert {file: file.read_bytes() for file in before} == before


def test_force_removes_only_unedited_copies(study, tmp_path):
    folder = tmp_path / "out"
    run(load_scenario(study), folder, plot=False, keep_inputs=True)
    own = [write(folder / "inputs/mine.csv", "mine"), write(next(folder.rglob("a.csv")), "edited")]
    run(load_scenario(study), folder, plot=False, force=True)
    assert set((folder / "inputs").rglob("*.csv")) == set(own)


def test_a_moved_sweep_resumes_in_place_unless_a_copy_changed(study, tmp_path):
    sweep(load_scenario(study), tmp_path / "out", jobs=1, keep_inputs=True)
    folder = moved(study, tmp_path / "out")
    tables = {name: (folder / name).read_bytes() for name in ("runs.csv", "differences.csv")}
    next((folder / "finished").iterdir()).unlink()
    saved, done = folder / "scenario.yaml", []
    sweep(load_scenario(saved), folder, jobs=1, progress=lambda count, _: done.append(count))
    assert done == [1, 2]
    assert {name: (folder / name).read_bytes() for name in tables} == tables
    write(next(folder.rglob("a.csv")), "time,x,y\n0,7,0\n60,7,100\n")
    with pytest.raises(InputError, match="holds results"):
        sweep(load_scenario(saved), folder, jobs=1)


def test_resuming_under_other_versions_is_a_notice(study, tmp_path, caplog):
    folder = tmp_path / "out"
    size(load_scenario(study), folder, most=0, jobs=1, keep_inputs=True)
    assert "other versions" not in caplog.text
    old = record(folder / "sweep.json")
    old["versions"]["numpy"] = "1.0"
    write(folder / "sweep.json", json.dumps(old))
    size(load_scenario(study), folder, most=0, jobs=1)
    assert caplog.text.count("other versions: numpy 1.0 (now") == 1
    assert record(folder / "sweep.json")["earlier_versions"] == [old["versions"]]
    assert load_scenario(moved(study, folder) / "scenario.yaml").ids == ["a", "b"]


def test_sidecars_and_the_folders_that_name_nodes_are_kept(tmp_path):
    home = tmp_path / "home"
    for person, latitude in ("007", 46.001), ("008", 46.002):
        rows = [f"{latitude},11.00{k + 1},0,0,39744.{k},2008-10-23,02:5{k}:04\n" for k in range(2)]
        write(home / person / "Trajectory/trip.plt", GEOLIFE + "".join(rows))
    header = "ncols 20\nnrows 20\nxllcorner 10.99\nyllcorner 45.99\ncellsize 0.001\n"
    write(home / "ground.asc", header + ("5 " * 20 + "\n") * 20)
    write(home / "ground.prj", "EPSG:4326")
    study = write(
        home / "study.yaml",
        "duration: 30\nlinks: {range: 1000}\nterrain: {elevation: ground.asc}\n"
        "nodes: [{trace: {file: 007/Trajectory/trip.plt}}, {trace: {file: 008/*/*.plt}}]\n",
    )
    run(load_scenario(study), tmp_path / "out", plot=False, keep_inputs=True)
    folder = moved(study, tmp_path / "out")
    assert load_scenario(folder / "scenario.yaml").ids == ["007", "008"]
    assert next(folder.rglob("ground.prj")).read_text() == "EPSG:4326"


def test_bundled_tables_are_kept_and_their_sweep_moves(tmp_path):
    sweep(
        load_scenario("harbour", {"duration": 60, "sweep.replications": 1}),
        tmp_path / "out",
        jobs=1,
        keep_inputs=True,
    )
    folder = (tmp_path / "out").rename(tmp_path / "moved")
    kept = {file.name for file in (folder / "inputs").rglob("*.csv")}
    assert kept == {"harbour-fibre.csv", "harbour-places.csv", "harbour-weather.csv"}
    done = []
    saved = load_scenario(folder / "scenario.yaml")
    sweep(saved, folder, jobs=1, progress=lambda count, total: done.append(total - count))
    assert done == [0]
