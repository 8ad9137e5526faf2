"""A run's figures, worked out from its logs. All are weighted by time and leave out the warm-up."""

import math
from collections import Counter
from itertools import chain, pairwise
from typing import Any

import numpy as np

from placement.network import Bools
from simulator.results.metrics.availability import target_figures
from simulator.results.metrics.days import battery_figures
from simulator.results.store import rows
from simulator.results.store.folder import Floats, RunFolder, Trace

FIRST_FIGURES = (
    "unserved_share",
    "baseline_unserved_share",
    "mean_congestion",
    "p95_congestion",
    "peak_congestion",
    "baseline_mean_congestion",
    "normalized_congestion",
    "comparable_share",
    "relay_uptime",
    "relay_distance_m",
)
PER_SERVED = "normalized_congestion_per_served"
LAST_FIGURES = ("carried_share", "baseline_carried_share", PER_SERVED)
"""They compare with the baseline also where it serves other demand, and end a sweep's tables."""
FIGURES = (*FIRST_FIGURES, *LAST_FIGURES)
ROUNDING = 1e-6
"""Two scores within this share of each other are equal."""


def summary_of(run: RunFolder) -> dict[str, Any]:
    """summary.json, with the figures filled in if the run did not get to write them."""
    record = run.record | ({"mesh": True} if run.is_mesh else {})
    if record["status"] != "running":
        return record
    cut_short = Counter(decision.get("cut_short", False) for decision in run.decisions())
    ticks = {"ticks": cut_short.total(), "ticks_cut_short": cut_short[True]}
    figures = _figures(run) | (target_figures(run) if "target" in run.record else {})
    if run.has_batteries:
        figures |= battery_figures(run)
    return record | figures | ticks | {"simulated_s": run.end if len(run.trace) else 0.0}


def _figures(run: RunFolder) -> dict[str, float | None]:
    trace, warmup = run.trace, run.record["warmup_s"]
    if not len(trace) or run.end <= warmup:
        return dict.fromkeys((*FIGURES, "worse_share") if run.is_mesh else FIGURES)
    seconds = held(trace, warmup)
    comparable = np.where(same_pairs(run) & (trace.baseline_congestion > 0), seconds, 0)
    offered = seconds @ trace.offered
    order = trace.congestion.argsort()
    p95 = order[seconds[order].cumsum().searchsorted(0.95 * seconds.sum() * (1 - 1e-12))]
    figures = {
        "unserved_share": _quotient(seconds @ trace.unserved, offered) or 0.0,
        "baseline_unserved_share": _quotient(seconds @ trace.baseline_unserved, offered) or 0.0,
        "mean_congestion": _quotient(seconds @ trace.congestion, seconds.sum()),
        "p95_congestion": float(trace.congestion[p95]),
        "peak_congestion": float(trace.congestion[seconds > 0].max()),
        "baseline_mean_congestion": _quotient(seconds @ trace.baseline_congestion, seconds.sum()),
        "normalized_congestion": _mean_ratio(
            trace.congestion, trace.baseline_congestion, comparable
        ),
        "comparable_share": _quotient(comparable.sum(), seconds.sum()),
        "relay_uptime": _uptime(seconds @ trace.relay_links, run, warmup),
        "relay_distance_m": _relay_distance(run, warmup),
        "carried_share": _quotient((seconds * _carried(trace)).sum(), offered),
        "baseline_carried_share": _quotient(
            (seconds * _carried(trace, "baseline_")).sum(), offered
        ),
        PER_SERVED: _mean_ratio(_per_served(trace), _per_served(trace, "baseline_"), seconds),
    }
    if run.is_mesh:
        figures["worse_share"] = _quotient(seconds[worse(run)].sum(), seconds.sum())
    return figures


def _served(trace: Trace, prefix: str) -> Floats:
    """Without congestion it is 0, whatever rounding leaves of offered less unserved."""
    served = trace.offered - trace[prefix + "unserved"]
    return np.where(trace[prefix + "congestion"] > 0, np.maximum(served, 0), 0)


def _carried(trace: Trace, prefix: str = "") -> Floats:
    """Row by row: the served demand, all slowed alike until no link is over its capacity."""
    carried: Floats = _served(trace, prefix) / np.maximum(trace[prefix + "congestion"], 1)
    return carried


def _per_served(trace: Trace, prefix: str = "") -> Floats:
    """Row by row: the congestion for each unit of served demand, or 0 if none is served."""
    served = _served(trace, prefix)
    return np.where(served > 0, trace[prefix + "congestion"] / np.where(served > 0, served, 1), 0)


def _mean_ratio(own: Floats, baseline: Floats, seconds: Floats) -> float | None:
    """Over the rows in which both are above 0."""
    both = (own > 0) & (baseline > 0)
    seconds = np.where(both, seconds, 0)
    return _quotient((seconds * (own / np.where(both, baseline, 1))).sum(), seconds.sum())


def same_pairs(run: RunFolder) -> Bools:
    """For each row: whether the run and its baseline serve the same pairs.

    Chains only add links, so for them equal totals tell.
    """
    trace = run.trace
    same: Bools = trace.same_pairs > 0 if run.is_mesh else trace.unserved == trace.baseline_unserved
    return same


def worse(run: RunFolder) -> Bools:
    """For each row: whether it serves less than the baseline, or the same at more congestion."""
    trace = run.trace
    serves_less = trace.unserved > trace.baseline_unserved * (1 + ROUNDING)
    congested = trace.congestion > trace.baseline_congestion * (1 + ROUNDING)
    is_worse: Bools = np.where(same_pairs(run), congested, serves_less)
    return is_worse


def held(trace: Trace, since: float = 0) -> Floats:
    """For how many seconds, from `since` on, each row holds."""
    times = np.maximum(trace.time_s, since)
    seconds: Floats = np.diff(times, append=times[-1])
    return seconds


def unserved_share(trace: Trace, prefix: str = "") -> Floats:
    """Of the offered demand, row by row."""
    share: Floats = trace[prefix + "unserved"] / np.where(trace.offered > 0, trace.offered, 1)
    return share


def binned(trace: Trace, values: Floats, edges: Floats) -> Floats:
    """The time-weighted mean of a step function between each two edges."""
    integral = np.concatenate([[0], (values * held(trace)).cumsum()[:-1]])
    means: Floats = np.diff(np.interp(edges, trace.time_s, integral)) / np.diff(edges)
    return means


def _quotient(part: float, whole: float) -> float | None:
    return float(part / whole) if whole else None


def _uptime(up: float, run: RunFolder, warmup: float) -> float | None:
    assigned = 0.0
    for decision, following in pairwise(chain(run.decisions(), [{"time_s": run.end}])):
        seconds = min(following["time_s"], run.end) - max(decision["time_s"], warmup)
        assigned += max(seconds, 0) * _relay_links(decision)
    return _quotient(min(up, assigned), assigned)


def _relay_links(decision: dict[str, Any]) -> int:
    """A mesh's hops, or else the chains, once for each direction."""
    if "hops" in decision:
        return len(decision["hops"])
    return sum(2 if "duplex" in chain else 1 for chain in decision["links"])


def _relay_distance(run: RunFolder, warmup: float) -> float:
    """The length of the relays' paths, jumps included."""
    total = 0.0
    last: dict[str, rows.Position] = {}
    for row in run.rows(rows.Position):
        if row.kind == "relay":
            before, last[row.id] = last.get(row.id, row), row
            length = math.hypot(row.x - before.x, row.y - before.y)
            if before.time_s >= warmup:
                total += length
            elif row.time_s > warmup:
                total += length * (row.time_s - warmup) / (row.time_s - before.time_s)
    return total
