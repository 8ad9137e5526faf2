"""How much of what flight time costs does the look-ahead win back?

J, F and L are the time-weighted means of congestion / baseline, while the baseline serves all
demand, for jumping relays, flying relays, and flying relays with look-ahead. The gain is
(F - L) / (F - J). Intervals are 95%, paired by seed. Nothing was tuned on these seeds.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.common import table, timed
from simulator import load_scenario, run
from simulator.results.metrics.summary import held
from simulator.results.sweeps.intervals import mean_ci95

PAPER = {"nodes.0.mobility": {"model": "random-waypoint", "speed": [1, 3]}}
DRIFT = {"traffic.0.period": 120, "traffic.0.drift": 0.1, "traffic.0.churn": 0.05}
SETTINGS: dict[str, tuple[str, dict[str, Any]]] = {
    "Random waypoint, 15 m/s": ("strategies", PAPER),
    "Relays at 5 m/s": ("strategies", PAPER | {"relays.speed": 5}),
    "Relays at 30 m/s": ("strategies", PAPER | {"relays.speed": 30}),
    "Gauss-Markov": ("strategies", {"nodes.0.mobility": {"model": "gauss-markov", "speed": 2}}),
    "Drifting traffic": ("strategies", PAPER | DRIFT),
    "`convoy`": ("convoy", {}),
}
CONTROLLERS = {"J": {"relays.speed": None}, "F": {}, "L": {"controller.strategy": "lookahead"}}


def measure(name: str, overrides: dict[str, Any]) -> list[float]:
    """The ratio, unserved demand in percent, kilometres flown, and seconds taken."""
    seconds, result = timed(run, load_scenario(name, overrides))
    trace, summary = result.trace, result.summary
    whole = trace.baseline_unserved == 0
    weights = held(trace)[whole]
    ratios = trace.congestion[whole] / trace.baseline_congestion[whole]
    ratio = weights @ ratios / weights.sum() if weights.sum() else np.nan
    return [ratio, 100 * summary["unserved_share"], summary["relay_distance_m"] / 1000, seconds]


def gain(j: np.ndarray, f: np.ndarray, ell: np.ndarray) -> str:
    """With an interval from resampling the seeds."""
    if (f - j).mean() < 1e-9:
        return "n/a"
    again = np.random.default_rng(0).integers(len(j), size=(10_000, len(j)))
    low, high = np.quantile((f - ell)[again].sum(1) / (f - j)[again].sum(1), [0.025, 0.975])
    interval = f" ({low:.2f} to {high:.2f})" * (len(j) > 1)
    return f"{(f - ell).mean() / (f - j).mean():.2f}{interval}"


def difference(f: np.ndarray, ell: np.ndarray, digits: int) -> str:
    mean, half = mean_ci95(ell - f)
    return f"{mean:+.{digits}f}" + (f" ± {half:.{digits}f}" if half else "")


def cells(j: np.ndarray, f: np.ndarray, ell: np.ndarray) -> list[object]:
    """From each controller's measurements, which have a row for each seed."""
    ratios = [runs[~np.isnan(j[:, 0]), 0] for runs in (j, f, ell)]
    return [
        len(j),
        *(f"{values.mean():.3f}" for values in ratios),
        difference(*ratios[1:], 3),
        gain(*ratios),
        f"{f[:, 1].mean():.2f}, {difference(f[:, 1], ell[:, 1], 2)}",
        f"{f[:, 2].mean():.1f}, {difference(f[:, 2], ell[:, 2], 1)}",
        f"{ell[:, 3].sum() / f[:, 3].sum():.1f}x",
    ]


def rows(seeds: int) -> Iterator[list[object]]:
    for label, (name, setting) in SETTINGS.items():
        used = [1] if name == "convoy" else range(101, 101 + seeds)  # nothing in convoy is random
        runs = [
            np.array([measure(name, setting | controller | {"seed": seed}) for seed in used])
            for controller in CONTROLLERS.values()
        ]
        yield [label, *cells(*runs)]


def main(quick: bool) -> None:
    header = ["Setting", "Seeds", "J", "F", "L", "L - F", "Gain"]
    header += ["Unserved %: F, L - F", "km flown: F, L - F", "Time, L / F"]
    table(header, rows(2 if quick else 30))
