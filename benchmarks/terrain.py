"""Storm Lake, with 20 moving nodes on 10 m masts and 4 duplex relays, for 20 minutes.

It needs RELAYSIM_PUBLIC_DATA, with terrain/storm_lake.tif in it.
"""

import os
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.common import alone, table, timed
from placement import Terrain
from placement.network import Floats, chains_in_sight
from placement.network.plane import StraightChains
from simulator import load_scenario, run

PERIOD = 60
STRAIGHT = "Straight chains only"
SETTINGS: dict[str, dict[str, Any]] = {
    "None": {"controller.algorithm": "none"},
    STRAIGHT: {},
    "Sited": {},
    "Sited, flying at 15 m/s": {"relays.speed": 15},
    "The same, with look-ahead": {"relays.speed": 15, "controller.strategy": "lookahead"},
}


def storm_lake(file: Path) -> dict[str, Any]:
    """What puts `patrol`, which is 3 km square, on the map, which is 4.3 by 3.2 km."""
    origin = {"latitude": 46.0491, "longitude": -113.274}
    return {"terrain": {"elevation": str(file)}, "origin": origin, "links.mast": 10}


def straight_only(terrain: Terrain, positions: Floats, most: int) -> StraightChains:
    """Stands in for `Terrain.bridges`: the fewest relays whose even line is in sight."""
    costs = np.where(terrain.direct(positions), 0.0, np.inf)
    for relays in range(1, most + 1):
        tails, heads = np.isinf(costs).nonzero()
        points = np.linspace(positions[tails], positions[heads], relays + 2, axis=1)
        works = chains_in_sight(terrain, points, tails, heads)
        costs[tails[works], heads[works]] = relays
    return StraightChains(positions, costs)


def patrol(overrides: dict[str, Any], straight: bool = False) -> list[float]:
    """The seconds taken to load, run and write a folder, and unserved %: in all, and at ticks."""
    overrides = overrides | {"relays.duplex": True, "controller.period": PERIOD}
    chains = patch.object(Terrain, "bridges", straight_only) if straight else nullcontext()
    with TemporaryDirectory() as folder, chains:
        run(load_scenario("patrol", overrides | {"duration": 1}))  # so that imports are not timed
        seconds, result = timed(lambda: run(load_scenario("patrol", overrides), folder, plot=False))
    ticks = result.trace[result.trace.time_s % PERIOD == 0]
    at_ticks = ticks.unserved.sum() / ticks.offered.sum()
    return [seconds, 100 * result.summary["unserved_share"], 100 * at_ticks]


def rows(land: dict[str, Any], duration: float, seeds: range) -> Iterator[list[Any]]:
    for label, setting in SETTINGS.items():
        straight = label == STRAIGHT
        runs = [setting | {"seed": seed, "duration": duration} for seed in seeds]
        seconds, unserved, at_ticks = np.transpose([patrol(each | land, straight) for each in runs])
        flat_seconds, flat_unserved, _ = np.transpose([patrol(each) for each in runs])
        ratios = seconds / flat_seconds
        yield [
            label,
            f"{unserved.mean():.1f}",
            ", ".join(f"{share:.0f}" for share in unserved),
            f"{at_ticks.mean():.1f}",
            f"{flat_unserved.mean():.1f}",
            f"{seconds.mean():.1f} s, {flat_seconds.mean():.1f} s",
            f"{seconds.sum() / flat_seconds.sum():.1f}x",
            f"{ratios.max():.1f}x",
        ]


def main(quick: bool) -> None:
    folder = os.environ.get("RELAYSIM_PUBLIC_DATA")
    if not folder or not (file := Path(folder, "terrain", "storm_lake.tif")).is_file():
        print("Skipped, for want of that file.\n")
        return
    land, short = storm_lake(file.resolve()), 300 if quick else 1200
    header = ["Relays", "Unserved %", "By seed", "At ticks", "On the plane"]
    header += ["Time, and on the plane", "Ratio", "Worst"]
    table(header, rows(land, short, range(1, 2 if quick else 4)))
    peaks = [alone(patrol, land | {"duration": length})[1] for length in (short, 10 * short)]
    cells = [*(f"{peak:.0f} MB" for peak in peaks), f"{peaks[1] / peaks[0]:.2f}x"]
    table([f"Memory, {short} s", f"{10 * short} s", "Ratio"], [cells])
