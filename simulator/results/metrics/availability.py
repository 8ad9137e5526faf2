"""When the network is available: all offered demand served, within the target's congestion."""

from typing import NamedTuple

import numpy as np

from placement.network import Bools
from simulator.results.store.folder import RunFolder

ROUNDING = 1e-7
"""A congestion this much (relative) above the target still meets it."""
TARGET_FIGURES = ("availability", "baseline_availability", "outages", "longest_outage_s")
"""What a run with a target adds to its summary."""


class Outage(NamedTuple):
    start: float
    end: float
    row: int
    """Of congestion.csv: the one that holds at its start."""


def available(run: RunFolder, prefix: str = "") -> Bools:
    """For each row of the trace; `prefix` may be "baseline_". Without a target, the limit is 1."""
    most = run.record.get("target", {}).get("congestion", 1)
    trace = run.trace
    within = trace[prefix + "congestion"] <= most * (1 + ROUNDING)
    is_available: Bools = within & (trace[prefix + "unserved"] == 0)
    return is_available


def outages(run: RunFolder, prefix: str = "") -> list[Outage]:
    """The unbroken spells after the warm-up in which it is not available."""
    times = np.maximum(run.trace.time_s, run.record["warmup_s"])
    is_out = ~available(run, prefix)[:-1] & (np.diff(times) > 0)
    edges = np.flatnonzero(np.diff(is_out, prepend=False, append=False)).tolist()
    return [
        Outage(times.item(first), times.item(after), first)
        for first, after in zip(edges[::2], edges[1::2], strict=True)
    ]


def target_figures(run: RunFolder) -> dict[str, float | None]:
    """Weighted by time, after the warm-up."""
    if not len(run.trace) or run.end <= run.record["warmup_s"]:
        return dict.fromkeys(TARGET_FIGURES)
    seconds = run.end - run.record["warmup_s"]
    own, baseline = (
        [outage.end - outage.start for outage in outages(run, prefix)]
        for prefix in ("", "baseline_")
    )
    return {
        "availability": (seconds - sum(own)) / seconds,
        "baseline_availability": (seconds - sum(baseline)) / seconds,
        "outages": len(own),
        "longest_outage_s": max(own, default=0.0),
    }


def reaches(availability: float, target: float) -> bool:
    """But for the rounding of sums of seconds."""
    return availability >= target - 1e-12
