"""What do 100 no-fly zones cost?

`patrol` with relays that fly at 15 m/s, with and without 100 squares of 60 to 140 m at random
places and angles, which close about a tenth of its area. Long batteries reach everywhere. Short
ones last 4 min, so that their reach ends among the zones. Each time is the mean over two maps.
"""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from shapely.affinity import rotate

from benchmarks.batteries import CONTROLLERS, FLEET
from benchmarks.common import table, timed
from simulator import load_scenario, run

FLEETS = {
    "None": {},
    "Long": FLEET,
    "Short": FLEET | {"relays.endurance": "4 min", "relays.recharge": "4 min"},
}


def zones(seed: int, count: int = 100) -> tuple[Any, ...]:
    """Squares all over `patrol`'s area, but for its depot in the middle."""
    rng, found = np.random.default_rng(seed), list[Any]()
    while len(found) < count:
        middle, half = rng.uniform(0, 3000, 2), rng.uniform(30, 70)
        square = rotate(shapely.box(*middle - half, *middle + half), rng.uniform(0, 90))
        if not square.intersects(shapely.Point(1500, 1500)):
            found.append(square)
    return tuple(found)


def rows(duration: str) -> Iterator[list[object]]:
    seeds = itertools.count()  # a map of its own for each run, so that none finds work done
    for (fleet, keys), (label, controller) in itertools.product(
        FLEETS.items(), CONTROLLERS.items()
    ):
        plain = load_scenario(
            "patrol", keys | controller | {"relays.speed": 15, "duration": duration}
        )
        run(load_scenario("patrol", keys | controller | {"relays.speed": 15, "duration": 60}))
        times = [
            [timed(run, each)[0] for each in (plain, replace(plain, zones=zones(next(seeds))))]
            for _ in range(2)
        ]
        without, among = np.mean(times, axis=0)
        yield [fleet, label, f"{without:.2f}", f"{among:.2f}", f"{among / without:.1f}x"]


def main(quick: bool) -> None:
    header = ["Batteries", "Controller", "No zones (s)", "100 zones (s)", "Ratio"]
    table(header, rows("10 min" if quick else "1 h"))
