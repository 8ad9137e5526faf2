"""A run's figures in words, the same in the terminal, the plot and the report."""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

DIFFERENT_DEMAND = "*"
CARRIED_TITLE, PER_SERVED_TITLE = "Carried within capacity", "Ratio per unit served"
CARRIED_NOTE = "Carried: the share of demand that fits, if all demands slow alike under overload."
PER_SERVED_NOTE = "Per unit served: the ratio of congestion / served demand, while both serve some."
RESERVE_NOTE = (
    "backbone.reserve holds interfaces back without relays too, which can flatter them: "
    "compare with reserve 0."
)
_SECONDS = {"d": 86400, "h": 3600, "min": 60, "s": 1}


def percent(share: float | None) -> str:
    """Never 0% or 100% for what is only nearly so."""
    if share is None:
        return "n/a"
    if 0 < share < 0.0005 or 0.9995 <= share < 1 - 1e-12:
        return "<0.1%" if share < 0.5 else ">99.9%"
    return f"{share:.1%}"


def availability(share: float | None, target: float = 1) -> str:
    """Rounded down, and finer than the target, so that a near miss never reads as a hit."""
    if share is None:
        return "n/a"
    decimals = max(2, len(f"{100 * target:.10g}".partition(".")[2]) + 1)
    steps = math.floor((share + 1e-12) * 100 * 10**decimals)
    return f"{steps / 10**decimals:.{decimals}f}%"


def goal(target: Mapping[str, float]) -> str:
    text = f"the target of {100 * target['availability']:.10g}%"
    most = target["congestion"]
    return text if most == 1 else f"{text} at a congestion of at most {most:g}"


def number(value: float | None) -> str:
    return "n/a" if value is None else f"{value:#.3g}".removesuffix(".")


def mean_count(value: float) -> str:
    """A mean of whole numbers, which never reads as 0 unless it is."""
    return f"{value:.1g}" if value < 0.1 else f"{round(value, 1):,g}"


def duration(seconds: float) -> str:
    unit, size = time_unit(seconds)
    return f"{seconds / size:.4g} {unit}" if seconds != 3600 else "1 h"


def span(seconds: float) -> str:
    """A measured time, in its two largest units, as in "5 h 2 min"."""
    if seconds <= 300:
        return duration(seconds)
    large, small = next(pair for pair in pairwise(_SECONDS) if seconds >= _SECONDS[pair[0]])
    whole, rest = divmod(round(seconds / _SECONDS[small]), _SECONDS[large] // _SECONDS[small])
    return f"{whole:,} {large}" + (f" {rest} {small}" if rest else "")


def time_unit(seconds: float) -> tuple[str, float]:
    if seconds > 3 * 86400:
        return "days", 86400
    return ("s", 1) if seconds <= 300 else ("min", 60) if seconds <= 3 * 3600 else ("h", 3600)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def capacity(summary: Mapping[str, Any]) -> str | None:
    """Of a link, if it has a unit."""
    unit = summary.get("rate_unit")
    return f"{summary['capacity']:.12g} {unit}" if unit else None


def title(summary: Mapping[str, Any]) -> str:
    strategy = ", look-ahead" if summary["strategy"] == "lookahead" else ""
    text = (
        f"{summary['name']}: {counted(summary['nodes'], 'node')}, "
        f"{counted(summary['relays'], 'relay')}, {summary['algorithm']}{strategy}, "
        f"{duration(summary['duration_s'])}"
    )
    if size := capacity(summary):
        text += f", links of {size}"
    return text if summary["status"] == "complete" else f"{text} (unfinished)"


def table(summary: Mapping[str, Any]) -> list[tuple[str, str, str]]:
    """(what, with relays, without), with any target's figures and unserved demand first."""
    mark = DIFFERENT_DEMAND if summary["baseline_unserved_share"] else ""
    own_mark = DIFFERENT_DEMAND if summary["unserved_share"] else ""
    distance = summary["relay_distance_m"]
    return [
        *_target_rows(summary),
        (
            "Unserved demand",
            percent(summary["unserved_share"]),
            percent(summary["baseline_unserved_share"]),
        ),
        *_carried_rows(summary),
        (
            "Mean congestion",
            number(summary["mean_congestion"]) + own_mark,
            number(summary["baseline_mean_congestion"]) + mark,
        ),
        ("Peak congestion", number(summary["peak_congestion"]) + own_mark, ""),
        ("Congestion / baseline", number(summary["normalized_congestion"]), ""),
        *([(PER_SERVED_TITLE, number(ratio), "")] if (ratio := per_served(summary)) else []),
        ("Hops up" if summary.get("mesh") else "Chains up", percent(summary["relay_uptime"]), ""),
        ("Relays moved", "n/a" if distance is None else f"{distance / 1000:,.1f} km", ""),
        *_battery_rows(summary),
    ]


def _carried_rows(summary: Mapping[str, Any]) -> list[tuple[str, str, str]]:
    if summary.get("carried_share") is None:
        return []
    own, baseline = summary["carried_share"], summary["baseline_carried_share"]
    return [(CARRIED_TITLE, percent(own), percent(baseline))]


def per_served(summary: Mapping[str, Any]) -> float | None:
    """The ratio per unit served, where it says something that the plain ratio does not."""
    ratio, plain = summary.get("normalized_congestion_per_served"), summary["normalized_congestion"]
    return None if ratio and plain and math.isclose(ratio, plain) else ratio


def _is_slowed(summary: Mapping[str, Any]) -> bool:
    """Whether less is carried than is served, with relays or without."""
    return any(
        summary[f"{prefix}carried_share"] + summary[f"{prefix}unserved_share"] < 1 - 1e-9
        for prefix in ("", "baseline_")
        if summary.get(f"{prefix}carried_share") is not None
    )


def _battery_rows(summary: Mapping[str, Any]) -> list[tuple[str, str, str]]:
    if summary.get("least_charge_s") is None:
        return []
    return [
        ("Flights", f"{summary['flights']:,}", ""),
        ("Flight time", f"{summary['flight_time_s'] / 3600:,.1f} h", ""),
        ("Least charge", span(round(summary["least_charge_s"])), ""),
    ]


def batteries(summary: Mapping[str, Any]) -> str:
    facts = summary["batteries"]
    return (
        f"At most {counted(facts['posts'], 'post')} at once. A battery lasts "
        f"{duration(facts['endurance_s'])}, and recharges in {duration(facts['recharge_s'])}."
    )


def _target_rows(summary: Mapping[str, Any]) -> list[tuple[str, str, str]]:
    if summary.get("availability") is None:
        return []
    own, baseline = (
        availability(summary[name], summary["target"]["availability"])
        for name in ("availability", "baseline_availability")
    )
    rows = [("Availability", own, baseline), ("Outages", f"{summary['outages']:,}", "")]
    if summary["outages"]:
        rows.append(("Longest outage", span(summary["longest_outage_s"]), ""))
    return rows


def _verdict(summary: Mapping[str, Any]) -> str:
    from simulator.results.metrics.availability import reaches

    target, share = summary["target"], summary["availability"]
    so_far = "" if summary["status"] == "complete" else " so far"
    if reaches(share, target["availability"]):
        return f"Availability: in this run, {goal(target)} is met{so_far}."
    seconds = summary["simulated_s"] - summary["warmup_s"]
    lost, allowed = (span((1 - each) * seconds) for each in (share, target["availability"]))
    return (
        f"Availability: in this run, {goal(target)} is not met{so_far}. "
        f"Outages last {lost} in all, and it allows {allowed}."
    )


def notes(summary: Mapping[str, Any]) -> list[str]:
    """What a reader must know so as not to misread the table."""
    found = []
    own, baseline = summary["unserved_share"], summary["baseline_unserved_share"]
    if own or baseline:
        found.append(f"{DIFFERENT_DEMAND} Covers served demand only.")
        if own < baseline:
            found[-1] += " Relays serve more, so do not compare."
        elif own > baseline:
            found[-1] += " The mesh serves less, so do not compare."
    if 0 < (share := summary["comparable_share"] or 0) < 1 - 1e-12:
        found.append(
            f"The ratio is over the {percent(share)} of the time "
            "in which both serve the same demand."
        )
    elif own != baseline and summary["normalized_congestion"] is None:
        found.append("There is no plain ratio, as the two never serve the same demand.")
    if per_served(summary):
        found.append(PER_SERVED_NOTE)
    if _is_slowed(summary):
        found.append(CARRIED_NOTE)
    if worse := summary.get("worse_share"):
        found.append(f"The mesh is worse than no relays for {percent(worse)} of the time.")
    if (least := summary.get("least_charge_s")) is not None and least < 0.5:
        found.append("Relays land empty: take any reserve off relays.endurance.")
    if summary.get("reserve"):
        found.append(RESERVE_NOTE)
    if summary["warmup_s"]:
        found.append(f"The first {duration(summary['warmup_s'])} is left out as warm-up.")
    if cut := summary.get("ticks_cut_short"):
        found.append(f"The time limit cut {cut} of {counted(summary['ticks'], 'tick')} short.")
    if summary.get("availability") is not None:
        found += [_verdict(summary), *summary.get("assumes", ())]
    return found
