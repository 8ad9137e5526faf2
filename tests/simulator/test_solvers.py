"""Which solver serves is on record, and does not change the figures."""

import pytest
from pytest import approx
from typer.testing import CliRunner

from placement.routing import compiled
from simulator import __version__, load_scenario, run
from simulator.cli.app import app
from simulator.results.store.versions import versions


@pytest.mark.parametrize(("core", "name"), [(None, "highs"), (object(), "compiled")])
def test_the_solver_is_named(core, name, monkeypatch):
    monkeypatch.setattr(compiled, "core", core)
    printed = CliRunner().invoke(app, ["--version"]).stdout
    assert printed == f"relaysim {__version__} (solver: {name})\n"
    assert versions.__wrapped__()["solver"] == name


@pytest.mark.skipif(not compiled.core, reason="HiGHS serves")
@pytest.mark.parametrize("strategy", ["from-scratch", "lookahead"])
def test_both_solvers_give_one_trace(strategy, monkeypatch):
    scenario = load_scenario("patrol", {"duration": 180, "controller.strategy": strategy})
    trace = run(scenario).trace
    monkeypatch.setattr(compiled, "core", None)
    plain = run(scenario).trace
    for column in trace.dtype.names[:-1]:
        assert trace[column] == approx(plain[column], rel=1e-7, nan_ok=True)
