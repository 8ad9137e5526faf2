"""A caller can take a tick's three steps itself, and needs no folder."""

import tempfile

from simulator import load_scenario, run
from simulator.engine.simulation import Engine
from simulator.results.store import rows
from simulator.results.store.folder import RunFolder, UnsavedRun
from simulator.results.store.writer import RunWriter
from simulator.runner import unsaved_run

SHORT = {"duration": "12 min"}


def test_three_steps_give_the_logs_of_a_run(tmp_path):
    scenario = load_scenario("rota", SHORT)
    run(scenario, tmp_path, plot=False)
    saved = RunFolder(tmp_path)
    stepped = UnsavedRun(saved.record)
    with RunWriter(stepped) as log, Engine(scenario, log) as simulation:
        while simulation.advance():
            situation = simulation.controller.observe()
            simulation.controller.apply(situation, simulation.controller.plan(situation))
    assert list(stepped.decisions()) == list(saved.decisions())
    for kind in rows.LOGS:
        assert list(stepped.rows(kind)) == list(saved.rows(kind))


def test_a_run_without_a_folder_touches_no_disk_until_a_log_is_large(monkeypatch):
    scenario = load_scenario("convoy", SHORT)
    with monkeypatch.context() as patched:
        patched.setattr(tempfile, "tempdir", "/no/such/folder")
        small = unsaved_run(scenario)
    monkeypatch.setattr(UnsavedRun, "IN_MEMORY", 100)
    assert list(unsaved_run(scenario).rows(rows.Position)) == list(small.rows(rows.Position))
