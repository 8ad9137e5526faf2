"""Means with error bars."""

from collections.abc import Iterable

import numpy as np


def mean_ci95(values: Iterable[float | None]) -> tuple[float | None, float | None]:
    """The mean of the values that exist, and the half-width of its 95% t interval."""
    from scipy.special import stdtrit

    known = np.array([value for value in values if value is not None])
    if len(known) < 2 or not np.ptp(known):
        return (float(known[0]) if len(known) else None), (0.0 if len(known) > 1 else None)
    half = stdtrit(len(known) - 1, 0.975) * known.std(ddof=1) / np.sqrt(len(known))
    return float(known.mean()), float(half)
