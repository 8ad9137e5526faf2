"""When the network is available: all offered demand served, within the target's congestion."""

from typing import NamedTuple

import numpy as np

from placement.network import Bools
from simulator.results.store.folder import RunFolder

ROUNDING = 1e-7
"""A congestion this much (relative) above the target still meets it."""


class Outage(NamedTuple):
    """An unbroken spell in which the network is not available."""

    start: float
    end: float
    row: int
    """The row of congestion.csv that holds at the start."""


def available(run: RunFolder, prefix: str = "") -> Bools:
    """Whether the network is available, for each row of the trace.

    `prefix` may be "baseline_". Without a target, the limit on congestion is 1.
    """
    most = run.record.get("target", {}).get("congestion", 1)
    trace = run.trace
    within = trace[prefix + "congestion"] <= most * (1 + ROUNDING)
    is_available: Bools = within & (trace[prefix + "unserved"] == 0)
    return is_available


def outages(run: RunFolder, prefix: str = "") -> list[Outage]:
    """The unbroken spells after the warm-up in which the network is not available."""
    times = np.maximum(run.trace.time_s, run.record["warmup_s"])
    is_out = ~available(run, prefix)[:-1] & (np.diff(times) > 0)
    edges = np.flatnonzero(np.diff(is_out, prepend=False, append=False)).tolist()
    return [
        Outage(times.item(first), times.item(after), first)
        for first, after in zip(edges[::2], edges[1::2], strict=True)
    ]


def outage_lengths(run: RunFolder, prefix: str = "") -> list[float]:
    """The seconds that each outage lasts."""
    return [outage.end - outage.start for outage in outages(run, prefix)]


def available_share(run: RunFolder, prefix: str = "") -> float:
    """The share of the time after the warm-up in which the network is available."""
    seconds: float = run.end - run.record["warmup_s"]
    return (seconds - sum(outage_lengths(run, prefix))) / seconds


def reaches(availability: float, target: float) -> bool:
    """Whether an availability meets a target, but for the rounding of sums of seconds."""
    return availability >= target - 1e-12
