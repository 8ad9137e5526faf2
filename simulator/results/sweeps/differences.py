"""Differences between grid points, replication by replication."""

import math
from collections.abc import Mapping
from typing import Any

Runs = Mapping[int, Any]
"""A grid point's finished runs, by replication."""


def default_references(points: list[list[Any]]) -> list[int]:
    """Each grid point's reference: the first key's first value, with all other keys equal.

    The fleets that `size` tries are no full grid. Where that point is missing, the first serves.
    """
    wanted = (points[0][:1] + values[1:] for values in points)
    return [points.index(values) if values in points else 0 for values in wanted]


def paired(runs: Runs, reference: Runs, name: str) -> list[float]:
    """A metric less the reference's, for each replication in which both have it."""
    pairs = (
        (run["figures"].get(name), reference[replication]["figures"].get(name))
        for replication, run in runs.items()
        if replication in reference
    )
    return [_less(own, other) for own, other in pairs if own is not None and other is not None]


def _less(own: float, other: float) -> float:
    """A difference between two values, or 0 where it is only a rounding error.

    Such an error would pass for a clear difference if each run had it.
    """
    return 0.0 if math.isclose(own, other, rel_tol=1e-9, abs_tol=1e-12) else own - other


def is_clear(row: Mapping[str, Any], name: str) -> bool:
    """Whether the 95% interval of a metric in a row of differences.csv leaves out zero.

    Differences without spread have no interval, and are never clear.
    """
    half = row[f"{name}_ci95"]
    return bool(half) and abs(row[name]) > half
