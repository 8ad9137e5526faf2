"""Which spare sets out next, for which post, and when.

A launch ties an airframe up for at most one cycle of flight and charging. So M airframes never run
short if launches are a cycle / M apart, and reliefs that would come closer are brought forward.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from placement.network import Floats, distances
from simulator.engine.batteries.airframe import Airframe
from simulator.engine.fleet import ON_THE_SPOT
from simulator.inputs.instants import instant
from simulator.scenario.batteries import Batteries

LEAST_STAY = 0.5
"""The share of a full relay's stay that a spare must be able to serve, to go before it is full."""


class Need(NamedTuple):
    """A post that will want a relief."""

    place: Floats
    deadline: float
    """When the last relay that has been sent there must leave."""
    spares: Sequence[Airframe]
    """The relays on the ground that this post may have."""


class Launch(NamedTuple):
    """A spare's departure for a need. The least lateness is best, and then the least shortfall."""

    lateness: float
    shortfall: float
    """The seconds by which its stay falls short of a full relay's from the nearest depot."""
    time: float
    need: int
    spare: Airframe


def next_launch(
    needs: Sequence[Need], airframes: int, batteries: Batteries, now: float
) -> Launch | None:
    """The launch that is due first. The most urgent need has the first pick of the spares."""
    flights = batteries.seconds_home(np.array([need.place for need in needs]).reshape(-1, 2))
    last_calls = np.array([need.deadline for need in needs]) - flights
    feasible = np.flatnonzero(batteries.stays(flights) > 0)
    order = feasible[last_calls[feasible].argsort(kind="stable")]
    if not len(order) or not airframes:
        return None
    advances = _advances(last_calls[order], batteries.stays(flights[order]), airframes, batteries)
    launches: list[Launch] = []
    for index, advance in zip(order.tolist(), advances.tolist(), strict=True):
        taken = [launch.spare for launch in launches]
        options = _options(needs[index], index, advance, flights.item(index), batteries, now)
        if free := [option for option in options if option.spare not in taken]:
            launches.append(min(free, key=lambda launch: launch[:3]))
    return min(launches, key=lambda launch: launch.time, default=None)


def _advances(last_calls: Floats, stays: Floats, airframes: int, batteries: Batteries) -> Floats:
    """How much sooner than it must each relief should go. `last_calls` are in rising order."""
    spacing = min(batteries.cycle / airframes, 1 / (1 / stays).sum())
    launches = last_calls.copy()
    for index in reversed(range(len(launches) - 1)):
        launches[index] = min(launches[index], launches[index + 1] - spacing)
    advances = last_calls - launches
    # Cutting a stay short wastes more at a far post, where it is short already.
    advances *= np.minimum(stays / stays.mean(), 1) ** 2
    return advances


def _options(
    need: Need, index: int, advance: float, way_home: float, batteries: Batteries, now: float
) -> Iterator[Launch]:
    """A launch for each spare: as planned if it is full, and else after all the charging it can."""
    places = np.array([spare.place for spare in need.spares]).reshape(-1, 2)
    flights = distances(places, need.place[None])[:, 0] / batteries.speed
    full, acquisition = batteries.endurance, batteries.acquisition_time
    for spare, flight in zip(need.spares, flights.tolist(), strict=True):
        overhead, last_call = flight + acquisition + way_home, need.deadline - flight - acquisition
        worthwhile = spare.charged_to(overhead + LEAST_STAY * (full - overhead))
        planned = max(spare.charged_to(full), last_call - advance)
        time = instant(max(min(planned, last_call), worthwhile, now))
        if overhead < full and time < math.inf:
            lateness = time - last_call if time > last_call + ON_THE_SPOT else 0
            shortfall = full - spare.charge_at(time) + flight - way_home
            yield Launch(lateness, round(shortfall, 6), time, index, spare)
