"""An estimate of the relays that a target needs if they jump to their posts and never tire."""

from dataclasses import replace

import numpy as np

from simulator.engine.simulation import Engine, Snapshot
from simulator.results.metrics.availability import ROUNDING, reaches
from simulator.scenario.model import Scenario
from simulator.studies.replication import global_generators
from simulator.studies.sizing.fleets import FleetSize, with_fleet
from simulator.studies.workers import fresh_copy

PARTS = 16
"""The equal parts of a run that each give a moment. The thickest weather gives a few more."""


def need(scenario: Scenario, most: int) -> int | None:
    """The fewest relays, up to `most`, whose plans meet the target at a sample of moments."""
    target = scenario.settings.target
    assert target
    limit = target.congestion * (1 + ROUNDING)
    with global_generators(scenario.settings.seed):
        scenario = fresh_copy(with_fleet(scenario, FleetSize(0)))
        planner, unmet = replace(scenario.planner(), thrift=None), _sample(scenario)
        for count in range(most + 1):
            lost = 0.0
            for key, (moment, share) in list(unmet.items()):
                plan = planner.place(moment.network, moment.demands, count)
                if not plan.unserved and plan.congestion <= limit:
                    del unmet[key]
                elif not reaches(1 - (lost := lost + share), target.availability):
                    break
            else:
                return count
    return None


def _sample(scenario: Scenario) -> dict[object, tuple[Snapshot, float]]:
    """The distinct moments at which relays may fly, each with its share of the run."""
    settings = scenario.settings
    period = max(settings.controller.period, settings.duration / PARTS)
    controller = settings.controller.model_copy(update={"period": period})
    seldom = settings.model_copy(update={"controller": controller})
    world = Engine(replace(scenario, settings=seldom))
    found: dict[object, tuple[Snapshot, float]] = {}
    for time, share in sorted(_moments(scenario)):
        moment = world.snapshot(time)
        if not moment.is_grounded:
            key: object = moment.network.key(), *moment.demands.items()
            found[key] = moment, share + (found[key][1] if key in found else 0)
    return dict(sorted(found.items(), key=lambda item: item[1][0].network.link_range))


def _moments(scenario: Scenario) -> list[tuple[float, float]]:
    """Pairs of (time, share of the run), spread over the run as ordered by the links' range."""
    settings = scenario.settings
    assert settings.target
    starts, ranges = np.array(list(scenario.ranges()), dtype=float).T
    edges = np.append(starts, np.inf).clip(settings.warmup, settings.duration)
    order = ranges.argsort(kind="stable")
    elapsed = np.diff(edges)[order].cumsum()
    thickest = (1 - settings.target.availability) * np.array([0.5, 1, 1.25, 2, 4])
    cuts = np.union1d(np.linspace(0, 1, PARTS + 1), thickest.clip(0, 1).round(12))
    marks = (cuts[:-1] + cuts[1:]) / 2 * elapsed[-1]
    spell = elapsed.searchsorted(marks, side="right")
    times = edges[1:][order][spell] - (elapsed[spell] - marks)
    return list(zip(times.tolist(), np.diff(cuts).tolist(), strict=True))
