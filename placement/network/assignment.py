"""SciPy's solver for the assignment problem, without the wait for all of `scipy.optimize`."""

from functools import cache
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from typing import Any

from placement.network.arrays import Floats


def least_total(costs: Floats) -> list[int]:
    """A column for each row, no two the same, at the least total cost."""
    columns: list[int] = _solver().linear_sum_assignment(costs)[1].tolist()
    return columns


@cache
def _solver() -> Any:
    """The module that has `linear_sum_assignment`, loaded on its own if possible.

    Importing all of `scipy.optimize` takes as long as a short run.
    """
    import scipy

    spec = PathFinder.find_spec("_lsap", [f"{folder}/optimize" for folder in scipy.__path__])
    if spec and spec.loader:
        spec.loader.exec_module(module := module_from_spec(spec))
        if hasattr(module, "linear_sum_assignment"):
            return module
    return import_module("scipy.optimize")
