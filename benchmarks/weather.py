"""A year of hourly weather over 20 still sites, with 4 flying relays and a 5 min period.

The record is drawn here: visibility drifts from hour to hour, in the steps in which airports report
it, and each hour has its own wind. With a range of 1 km only fog shortens it; with 3 km, haze does
too. With limits, relays fly in that wind, and are grounded in under 3 miles of visibility or in
over 12 m/s. The year should then cost at most twice as much.
"""

from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from scipy.signal import lfilter

from benchmarks.common import table, timed
from simulator import load_scenario, run

MILES = np.array([0.06, 0.12, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 1.75, 2, 2.5, *range(3, 11)])
LIMITS, MOST_COST = {"visibility": "3 mi", "wind": "12 m/s"}, 2


def write_record(path: Path, days: int) -> None:
    rng = np.random.default_rng(1)
    noise = rng.normal(size=24 * days + 1)
    miles = np.exp(2.8 + 1.7 * lfilter([np.sqrt(1 - 0.85**2)], [1, -0.85], noise))
    reported = MILES[(MILES.searchsorted(miles, side="right") - 1).clip(0)]
    knots, bearings = rng.rayleigh(6, len(noise)).round(), 10 * rng.integers(1, 37, len(noise))
    rows = (
        f"XYZ,{datetime(2023, 1, 1, 0, 53) + timedelta(hours=hour):%Y-%m-%d %H:%M},"
        f"{reported[hour]:.2f},{knots[hour]},{bearings[hour]}\n"
        for hour in range(len(noise))
    )
    path.write_text("station,valid,vsby,sknt,drct\n" + "".join(rows))


def year(
    record: Path, days: int, kilometres: int, controller: dict[str, str], **relays: object
) -> dict[str, Any]:
    keys = {
        "seed": 1,
        "duration": f"{days} d",
        "area": [3000 * kilometres] * 2,
        "links": {"range": 1000 * kilometres},
        "nodes": [{"count": 20}],
        "traffic": [{"model": "random", "pairs": 40}],
        "relays": {"count": 4, "speed": 15} | relays,
        "controller": {"period": "5 min"} | controller,
        "weather": {"file": str(record)},
    }
    return run(load_scenario(keys)).summary


def rows(days: int) -> Iterator[list[object]]:
    run(load_scenario("patrol", {"duration": 60}))
    unit = np.mean([timed(run, load_scenario("patrol"))[0] for _ in range(3)])
    with TemporaryDirectory() as folder:
        write_record(record := Path(folder, "record.csv"), days)
        for kilometres, controller in (
            (1, {}),
            (3, {}),
            (1, {"strategy": "lookahead"}),
            (1, {"algorithm": "mesh"}),
        ):
            seconds, summary = timed(year, record, days, kilometres, controller)
            limited, _ = timed(partial(year, limits=LIMITS), record, days, kilometres, controller)
            label = f"`{summary['algorithm']}`, `{summary['strategy']}`"
            cost = f"{limited / seconds:.2f}" + " (too slow)" * (limited > MOST_COST * seconds)
            yield [label, f"{kilometres} km", f"{seconds:.0f} s", f"{seconds / unit:.0f}", cost]


def main(quick: bool) -> None:
    days = 20 if quick else 365
    table(
        ["Controller", "Range", f"{days} days", "Runs of `patrol`", "With limits / without"],
        rows(days),
    )
