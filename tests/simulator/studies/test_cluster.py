"""A real Dask scheduler and workers, on the loopback address."""

import json
import sys
from contextlib import ExitStack

import pytest

from simulator import InputError, load_scenario, sweep
from simulator.studies.workers import cluster, outcomes
from tests.runs import COMMAND, started, wait_until
from tests.simulator.studies.test_workers import TINY, run_script


class Dask:
    def __init__(self, folder, stack):
        self._folder, self._stack, self._record = folder, stack, folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", 0)
        wait_until(lambda: self._record.exists() and self._record.read_text().endswith("}"))
        self.address = json.loads(self._record.read_text())["address"]

    def worker(self):
        return self._start("worker", "--nthreads", 1, "--no-nanny")

    def _start(self, *arguments):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *arguments, *local]
        command += ["--scheduler-file", self._record]
        return self._stack.enter_context(started(*command, stderr=None, cwd=self._folder))


@pytest.fixture
def dask(tmp_path):
    with ExitStack() as stack:
        yield Dask(tmp_path, stack)


def test_a_late_worker_gets_the_work_and_the_users_modules(dask, tmp_path, caplog):
    first = dask.worker()

    def replace_the_worker(done, total):
        if done == 1:
            first.kill()
            dask.worker()

    scenario = load_scenario(TINY, {"sweep.replications": 6}, algorithm=lambda problem: [])
    result = sweep(scenario, tmp_path / "out", scheduler=dask.address, progress=replace_the_worker)
    assert [row["mean_congestion"] is not None for row in result.runs] == [True] * 6
    assert "no workers; waiting until one joins" in caplog.text
    run_script(tmp_path / "elsewhere", dask.address)


def test_a_lost_scheduler_is_one_line_and_the_folder_resumes(dask, tmp_path):
    dask.worker()
    path, out = tmp_path / "s.yaml", tmp_path / "out"
    path.write_text(json.dumps(TINY | {"sweep": {"replications": 60}}))
    with started(*COMMAND, "sweep", path, "-o", out, "--scheduler", dask.address) as process:
        wait_until(lambda: any(out.glob("finished/point*.json")))
        dask.scheduler.kill()
        errors = process.communicate(timeout=60)[1]
    assert [line for line in errors.splitlines() if "waiting" not in line] == [
        f"error: {dask.address}: lost the scheduler; the same command resumes"
    ]
    kept, counts = len(list(out.glob("finished/point*.json"))), []
    sweep(load_scenario(path), out, jobs=1, progress=lambda done, total: counts.append(done))
    assert counts == list(range(kept, 61))


def test_a_cluster_that_cannot_serve_is_refused(dask, monkeypatch, caplog):
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 0)
    with pytest.raises(InputError, match="no workers"), outcomes({"a": int}, None, dask.address):
        pass
    assert "waiting for up to" in caplog.text
    monkeypatch.setattr(cluster, "_VERSION", "1999.1")
    with pytest.raises(InputError, match=r"has 1999\.1"), outcomes({"a": int}, None, dask.address):
        pass
