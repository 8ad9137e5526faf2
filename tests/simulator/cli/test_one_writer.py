"""A folder has one writer at a time, and a writer that has ended blocks nothing."""

import errno
import fcntl
import json
import os
import signal

import pytest

from simulator import InputError, load_scenario, run, sweep
from simulator.results.store.files import LOCK, sole_writer
from simulator.studies.paper import reproduce
from simulator.studies.resume.batch import Options
from tests.simulator.studies.workers.test_workers import TINY
from tests.support.runs import COMMAND, relaysim, started, wait_until


@pytest.mark.parametrize("command", ["run", "sweep", "size", "paper"])
def test_a_second_command_is_refused_even_with_force(command, tmp_path):
    source, out = tmp_path / "s.yaml", tmp_path / "out"
    source.write_text(json.dumps(TINY | {"target": {"availability": "99%"}}))
    arguments = ["--networks", 1] if command == "paper" else [source]
    with sole_writer(out):
        errors = relaysim(command, *arguments, "-o", out, "--force", code=2).stderr
        assert [path.name for path in out.iterdir()] == [LOCK]
    assert f"{out}: another command is writing there" in errors


@pytest.mark.parametrize("write", [run, sweep])
def test_the_folder_is_held_from_the_first_result_to_the_last_picture(write, tmp_path, monkeypatch):
    from matplotlib.figure import Figure

    scenario, refused, save = load_scenario(TINY), set(), Figure.savefig

    def intrude(when):
        for second in run, sweep:
            with pytest.raises(InputError, match="another command"):
                second(scenario, tmp_path, force=True)
        with pytest.raises(InputError, match="another command"):
            reproduce(tmp_path, 1, 0, Options(force=True))
        refused.add(when)

    monkeypatch.setattr(Figure, "savefig", lambda *a, **k: intrude("picture") or save(*a, **k))
    write(scenario, tmp_path, progress=lambda *_: intrude("result"))
    assert refused == {"result", "picture"}
    assert not list(tmp_path.glob(".*"))


def test_a_killed_sweep_blocks_nothing_even_while_its_workers_live(tmp_path):
    source, out = tmp_path / "s.yaml", tmp_path / "out"
    source.write_text(json.dumps(TINY | {"sweep": {"replications": 1000}}))
    with started(*COMMAND, "sweep", source, "-o", out, "--jobs", 2) as process:
        wait_until(lambda: any(out.glob("finished/point*.json")))
        os.killpg(process.pid, signal.SIGSTOP)
        process.kill()
        process.wait()
        assert not sweep(load_scenario(source, {"sweep.replications": 2}), out, jobs=1).failures
    assert not (out / LOCK).exists()


def test_a_leftover_lock_file_does_not_make_a_folder_full(tmp_path):
    (tmp_path / LOCK).touch()
    assert run(load_scenario(TINY), tmp_path, plot=False).summary["status"] == "complete"


def test_a_refused_command_leaves_no_folder(tmp_path):
    with pytest.raises(InputError, match="jobs"):
        sweep(load_scenario(TINY), tmp_path / "runs/new", jobs=0)
    assert not list(tmp_path.iterdir())


def test_a_file_system_without_locks_gives_a_warning(tmp_path, monkeypatch, caplog):
    def unsupported(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(fcntl, "flock", unsupported)
    run(load_scenario(TINY), tmp_path, plot=False)
    assert "has no locks" in caplog.text
    assert not (tmp_path / LOCK).exists()
