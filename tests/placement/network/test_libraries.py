"""The program's own HiGHS models, and a Numba cache in any state, work beside ours."""

from concurrent.futures import ThreadPoolExecutor

import highspy
import numba
import pytest

from placement import route
from placement.network.terrain.compiling import compiled


def ours():
    return route([(0, 1), (0, 2), (2, 1)], {(0, 1): 3}).congestion


def knapsack(threads, on_solution=lambda event: None):
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("threads", threads)
    model.setOptionValue("presolve", "off")
    a, b, c = (model.addBinary() for _ in range(3))
    model.addConstr(3 * a + 4 * b + 5 * c <= 8)
    model.cbMipImprovingSolution.subscribe(on_solution)
    model.maximize(4 * a + 5 * b + 7 * c)
    return round(model.getObjectiveValue())


def afresh(program):
    """HiGHS fixes its number of threads for each calling thread, so a new one has none yet."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(program).result()


@pytest.mark.parametrize("threads", [1, 2, 3])
def test_either_may_solve_first(threads):
    assert afresh(lambda: [ours(), knapsack(threads), ours()]) == [1.5, 11, 1.5]
    assert afresh(lambda: [knapsack(threads), ours(), knapsack(threads)]) == [11, 1.5, 11]


@pytest.mark.parametrize("threads", [1, 2])
def test_ours_may_solve_inside_a_callback(threads):
    found = set()
    assert afresh(lambda: knapsack(threads, lambda event: found.add(ours()))) == 11
    assert found == {1.5}


@pytest.fixture
def doubling(tmp_path, monkeypatch):
    """Makes the compiled function as a new process would, with its cache in `tmp_path`."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    return lambda: compiled(double)


def double(x):
    return 2 * x


@pytest.mark.parametrize("files", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize("damage", [b"", b"no pickle"])
def test_a_damaged_cache_is_replaced(doubling, tmp_path, files, damage):
    doubling()(1)
    (file,) = tmp_path.rglob(files)
    file.write_bytes(damage)
    assert doubling()(2) == 4
    later = doubling()
    assert later(3) == 6
    assert later.stats.cache_hits


@pytest.mark.parametrize("files", ["*.nbi", "*.nbc"])
def test_a_cache_that_cannot_be_saved_is_done_without(doubling, tmp_path, files):
    doubling()(1)
    (file,) = tmp_path.rglob(files)
    file.unlink()
    file.mkdir()
    assert doubling()(2) == 4
