"""How often `size` passes a fleet, on scenarios whose outages are rare and whose target is 99.9%.

Each fleet is run on many seeds, which give its true availability. Studies then draw their seeds
from those, and judge the fleets in turn, as `size` does.
"""

from collections.abc import Iterator

import numpy as np

from benchmarks.common import table
from simulator import load_scenario, run
from simulator.studies.sizing.fleets import FleetSize, Replications, replications
from simulator.studies.sizing.trials import Trial

TARGET, STUDIES, FIRST_SEED = 0.999, 400, 50_000
SPLIT_LAYOUTS = {
    "duration": "1 min",
    "area": [2000, 2000],
    "links": {"interfaces": 8},
    "nodes": [{"count": 8}],
    "traffic": [{"model": "gravity", "total": 0.5}],
    "relays": {"duplex": True},
}
ROAMING = {"model": "random-waypoint", "speed": [0.5, 1], "pause": [0, 120]}
STRAYING_VAN = {
    "duration": "30 min",
    "area": [1600, 1600],
    "links": {"range": 900},
    "nodes": [{"id": "base", "position": [800, 800]}, {"id": "van", "mobility": ROAMING}],
    "traffic": [{"model": "constant", "demands": [["van", "base", 0.5]]}],
    "controller": {"period": "30 min"},
    "backbone": {"keep": [{"tail": "van", "head": "base"}]},
}
CASES = {"Random layouts, some split": (SPLIT_LAYOUTS, 3), "A van that strays": (STRAYING_VAN, 1)}


def availabilities(keys: dict, relays: int, seeds: int) -> list[float]:
    fixed = {"relays.count": relays, "target.availability": TARGET}
    return [
        run(load_scenario(keys, fixed | {"seed": FIRST_SEED + seed})).summary["availability"]
        for seed in range(seeds)
    ]


def passes(pool: np.ndarray, plan: Replications, rng: np.random.Generator) -> list[bool]:
    """Whether each fleet passes in one study. `pool` has a row for each fleet."""
    verdicts, seeds = [], rng.integers(pool.shape[1], size=plan.limit)
    for relays, shares in enumerate(pool[:, seeds].tolist()):
        trial = Trial(FleetSize(relays), TARGET, plan)
        for share in shares[: plan.most]:
            trial.figures.append({"availability": share})
            can_settle = share < 1 or trial.runs == plan.first  # a flawless run fails no fleet
            if can_settle and trial.is_settled:
                break
        verdicts.append(trial.meets)
        plan = trial.replications_after()
    return verdicts


def rows(seeds: int) -> Iterator[list[object]]:
    rng = np.random.default_rng(0)
    for name, (keys, most) in CASES.items():
        pool = np.array([availabilities(keys, relays, seeds) for relays in range(most + 1)])
        plans = (
            replications(load_scenario(keys)),
            Replications(10, 300, 300),
            Replications(*[10] * 3),
        )
        rates = [np.mean([passes(pool, plan, rng) for _ in range(STUDIES)], 0) for plan in plans]
        for relays, shares in enumerate(pool):
            yield [name, relays, f"{shares.mean():.2%}", *(f"{r[relays]:.1%}" for r in rates)]


def main(quick: bool) -> None:
    passing = ["Passes by default", "With 300 runs at most", "With `replications: 10`"]
    table(["Scenario", "Relays", "True availability", *passing], rows(500 if quick else 6000))
