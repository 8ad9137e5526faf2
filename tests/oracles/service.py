"""The audit of what a planner relies on: the range in each weather, and the availability."""

import math
from itertools import groupby, pairwise
from pathlib import Path

from pytest import approx
from scipy.optimize import brentq

from tests.support.runs import read_csv


def check_availability(logs, settings):
    def outages(prefix):
        spells = [
            (_is_out(row, prefix, settings.target.congestion), seconds)
            for row, then in pairwise(logs.congestion)
            if (seconds := then["time_s"] - max(row["time_s"], settings.warmup)) > 0
        ]
        runs = groupby(spells, key=lambda spell: spell[0])
        return [sum(seconds for _, seconds in run) for is_out, run in runs if is_out]

    own, judged = outages(""), settings.duration - settings.warmup
    due = {
        "availability": 1 - sum(own) / judged,
        "baseline_availability": 1 - sum(outages("baseline_")) / judged,
        "outages": len(own),
        "longest_outage_s": max(own, default=0),
    }
    assert {key: logs.summary[key] for key in due} == approx(due, abs=1e-9), "wrong availability"


def _is_out(row, prefix, most):
    return row[prefix + "unserved"] > 0 or row[prefix + "congestion"] > most * (1 + 1e-7)


def check_ranges(logs, weather):
    """Of a drawn scenario, with the default optics. Its reports are 15 s apart."""
    air = [(0, math.inf, 0)]
    changes = [change for change in weather.get("changes", ()) if "visibility" in change]
    air += [(c["time"], c["visibility"], c.get("rain_mm_h", 0)) for c in changes]
    for k, row in enumerate(read_csv(Path(weather["file"])) if "file" in weather else ()):
        if row["vsby"] != "M":
            air.append((15 * k, float(row["vsby"]) * 1609.344 * 1.31, 0))
    for time in {each[0] for each in air} | {row["time_s"] for row in logs.range}:
        if time < logs.congestion[-1]["time_s"]:
            _, visibility, rain = [each for each in air if each[0] <= time][-1]
            logged = [row["range_m"] for row in logs.range if row["time_s"] <= time][-1]
            assert logged == approx(min(1000, _range(visibility / 1000, rain))), "wrong range"


def _range(km, rain):
    """In metres, by the formulas of docs/model.md."""
    q = 1.6 if km > 50 else 1.3 if km > 6 else 0.16 * km + 0.34 if km > 1 else max(0, km - 0.5)
    loss = 10 / math.log(10) * 3.91 / km * (1550 / 550) ** -q + 1.076 * rain**0.67
    return 1000 * brentq(lambda d: max(0, 20 * math.log10(20 * d)) + loss * d - 47, 1e-6, 100)
