"""The commands' output, exit codes and folders."""

import json
import os
import pty
import subprocess
from contextlib import suppress

import pytest

from placement import ALGORITHMS
from tests.support.runs import COMMAND, relaysim


def test_a_run_by_name_needs_no_display_and_prints_plain_text(tmp_path):
    env = os.environ | {"MPLBACKEND": "TkAgg", "DISPLAY": "", "FORCE_COLOR": "1"}
    done = relaysim("run", "convoy", cwd=tmp_path, env=env)
    assert done.stdout.splitlines()[2].split()[:2] == ["Unserved", "demand"]
    assert not done.stderr and "\x1b" not in done.stdout
    assert (tmp_path / "runs/convoy/congestion.png").stat().st_size
    relaysim("run", "convoy", "--no-plot", "--set", "relays.count=1", cwd=tmp_path)
    assert json.loads((tmp_path / "runs/convoy-2/summary.json").read_bytes())["relays"] == 1
    assert not (tmp_path / "runs/convoy-2/congestion.png").exists()


def test_the_progress_bar_goes_to_the_terminal_and_not_into_a_pipe(tmp_path):
    terminal, device = pty.openpty()
    command = [*COMMAND, "run", "convoy", "--no-plot", "-o", tmp_path]
    options = {"stdout": subprocess.PIPE, "stderr": device, "env": os.environ | {"TERM": "xterm"}}
    with subprocess.Popen(command, **options) as process:
        os.close(device)
        shown = b""
        with suppress(OSError):
            while chunk := os.read(terminal, 4096):
                shown += chunk
        piped = process.stdout.read()
    os.close(terminal)
    assert b"Simulating" in shown
    assert piped.startswith(b"convoy: 5 nodes") and b"\x1b" not in piped


def test_overload_is_an_ordinary_result(write, tmp_path):
    text = """
        duration: 10
        links: {capacity: 10}
        nodes: [{id: a, position: [0, 0]}, {id: b, position: [500, 0]}]
        traffic: [{model: constant, demands: [[a, b, 40]]}]
    """
    assert "4.00" in relaysim("run", write("s.yaml", text), "--no-plot", cwd=tmp_path).stdout


@pytest.mark.parametrize(
    "arguments",
    [
        ["run", "patrol", "--set", "relays.count=many"],
        ["run", "patrol", "--set", "relays.count"],
        ["run", "missing.yaml"],
        ["place", "patrol", "--at", "2 h"],
        ["place", "convoy", "-o", "map.bmp"],
        ["place", "convoy", "-o", "no/such/map.png"],
        ["scenarios", "patrl"],
        ["export", "nowhere"],
    ],
    ids=" ".join,
)
def test_bad_input_exits_with_2_before_anything_is_written(tmp_path, arguments):
    done = relaysim(*arguments, code=2, cwd=tmp_path)
    assert not done.stdout and done.stderr.count("\n") == 1
    assert not list(tmp_path.iterdir())


def test_force_replaces_only_relaysims_own_files(write, tmp_path):
    command = ["run", "convoy", "-o", tmp_path]
    relaysim(*command)
    notes = write("notes.txt", "mine")
    assert "--force" in relaysim(*command, code=2).stderr
    relaysim(*command, "--force", "--no-plot")
    assert notes.read_text() == "mine"
    assert not (tmp_path / "congestion.png").exists()


def test_force_spares_a_users_file_of_the_same_name(write, tmp_path):
    own = write("demands.csv", "mine")
    relaysim("run", "convoy", "-o", tmp_path, "--force", code=2)
    assert own.read_text() == "mine"


@pytest.mark.parametrize("arguments", [["--help"], ["check", "disaster"], ["check", "strategies"]])
def test_help_and_check_load_neither_the_solver_nor_matplotlib(arguments):
    imports = relaysim(*arguments, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert "typer" in imports
    assert not any(heavy in imports for heavy in ("highspy", "scipy", "matplotlib"))


def test_check_reports_a_traces_nodes_span_and_extent():
    text = relaysim("check", "disaster").stdout
    assert "2 nodes (ambulance1, ambulance2)" in text
    assert "t = 0 to 2100 s, x = -550 to 1500 m, y = -450 to 700 m" in text


def test_a_printed_scenario_works_from_anywhere(write):
    assert "how-many-relays" in relaysim("scenarios").stdout
    copy = write("mine.yaml", relaysim("scenarios", "disaster").stdout)
    assert relaysim("check", copy).stdout.startswith("mine: valid")


def test_place_compares_all_algorithms_and_draws_a_map(tmp_path):
    lines = relaysim("place", "surge", "--at", "10min", cwd=tmp_path).stdout.splitlines()
    congestion = {words[0]: float(words[2]) for words in map(str.split, lines[2:10])}
    assert tuple(congestion) == ALGORITHMS
    assert congestion["optimal"] == min(congestion.values()) < congestion["none"]
    assert lines[10].split()[0] == "mesh"
    assert (tmp_path / "surge-map.png").stat().st_size
