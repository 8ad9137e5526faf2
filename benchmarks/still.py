"""`fog` for 30 days: after its first hour nothing changes, so ticks reuse the last decision.

A tick's cost includes its line in the log and its share of the summary. The ticks that are
planned afresh are those of a shorter run, with the reuse turned off.
"""

from collections.abc import Iterator
from unittest.mock import patch

from benchmarks.common import table, timed
from placement import STRATEGIES, Planner
from simulator import load_scenario, run

HOUR, DAY = 3600, 86400


def tick_cost(strategy: str, duration: float) -> tuple[float, float]:
    """Seconds for the whole run, and for each tick after the first hour."""
    scenarios = [
        load_scenario("fog", {"duration": length, "controller.strategy": strategy})
        for length in (HOUR, duration)
    ]
    (opening, first), (seconds, whole) = (timed(run, scenario) for scenario in scenarios)
    return seconds, (seconds - opening) / (whole.summary["ticks"] - first.summary["ticks"])


def rows(days: int) -> Iterator[list[object]]:
    run(load_scenario("fog", {"duration": 1}))
    for strategy in STRATEGIES:
        seconds, reused = tick_cost(strategy, days * DAY)
        with patch.object(Planner, "repeats_itself", False):
            _, afresh = tick_cost(strategy, 10 * HOUR)
        costs = [f"{afresh * 1e3:.1f} ms", f"{reused * 1e3:.3f} ms", f"{afresh / reused:.0f}x"]
        yield [f"`{strategy}`", f"{seconds:.1f} s", *costs]


def main(quick: bool) -> None:
    days = 10 if quick else 30
    table(["Strategy", f"{days} days", "A tick, afresh", "Reused", "Ratio"], rows(days))
