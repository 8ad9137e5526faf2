"""A run ten times as long, each in a fresh process and written to a folder with its plot.

Some hours are busier than others, so ten short runs stand against each long one.
"""

import tempfile
from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.common import alone, table, timed
from simulator import load_scenario, run

SETTINGS = {
    "`patrol`": {},
    "With look-ahead": {"relays.speed": 15, "controller.strategy": "lookahead"},
}


def patrol(overrides: dict[str, Any]) -> float:
    with tempfile.TemporaryDirectory() as folder:
        run(load_scenario("patrol", {"duration": 1}), folder)  # so that imports are not timed
        return timed(lambda: run(load_scenario("patrol", overrides), folder, force=True))[0]


def rows(short: float, seeds: int) -> Iterator[list[Any]]:
    for label, setting in SETTINGS.items():
        runs = [
            [alone(patrol, setting | {"seed": seed, "duration": length}) for seed in range(count)]
            for length, count in ((short, 10 * seeds), (10 * short, seeds))
        ]
        times, peaks = np.transpose([np.mean(results, axis=0) for results in runs])
        yield [
            label,
            f"{times[0]:.1f} s, {times[1]:.1f} s",
            f"{times[1] / times[0]:.1f}x",
            f"{peaks[0]:.0f} MB, {peaks[1]:.0f} MB",
            f"{peaks[1] / peaks[0]:.2f}x",
        ]


def main(quick: bool) -> None:
    short, seeds = (300, 1) if quick else (3600, 2)
    table(["Run", f"{short} s and {10 * short} s", "Ratio", "Memory", "Ratio"], rows(short, seeds))
