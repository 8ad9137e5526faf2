"""What a battery allows: how far from a depot, for how long, and how many posts for a fleet."""

import math
from dataclasses import dataclass, replace

import numpy as np

from placement.network import Fence, Floats, distances
from simulator.scenario.model import Scenario
from simulator.scenario.reach import starts

ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Batteries:
    """The fleet's batteries and depots, with charge counted in seconds of flight."""

    endurance: float
    recharge: float
    speed: float
    acquisition_time: float
    depots: Floats
    posts: int

    @property
    def cycle(self) -> float:
        """The seconds that it takes to drain a battery and fill it again."""
        return self.endurance + self.recharge

    def seconds_home(self, places: Floats) -> Floats:
        """The time of flight from each place to its nearest depot."""
        seconds: Floats = distances(places, self.depots).min(axis=1) / self.speed
        return seconds

    def nearest_depot(self, place: Floats) -> Floats:
        depot: Floats = self.depots[distances(place[None], self.depots).argmin()]
        return depot

    def stays(self, flights: Floats) -> Floats:
        """The seconds for which a fully charged relief serves a post, given its flight there."""
        return self.endurance - 2 * flights - self.acquisition_time

    def fence(self, relays: Floats | None = None) -> Fence:
        """The limit on posts from which a fully charged relay can still return.

        Relays set out from the depots nearest the places `relays`, or by default from any.
        """
        stocked = self.depots
        if relays is not None:
            stocked = stocked[np.unique(distances(relays, stocked).argmin(axis=1))]
        starts, ends = (tuple(map(tuple, places.tolist())) for places in (stocked, self.depots))
        return Fence(starts, ends, self.speed * (self.endurance - self.acquisition_time))

    def airframes_for(self, flights: Floats) -> int:
        """The number of airframes that keeps still posts manned, given the flight to each."""
        shares = self.cycle / self.stays(flights)
        are_unequal = np.ptp(shares) > 1e-6
        pooled = math.ceil(shares.sum() - ROUNDING) + (1 if are_unequal else 0)
        # The first reliefs must all fit between the soonest arrival and the end of the charge.
        room = (self.stays(flights) - flights).min()
        if room > 0:
            pooled = max(pooled, math.ceil(self.cycle * (len(flights) - 1) / room - ROUNDING))
        return min(pooled, int(np.ceil(shares - ROUNDING).sum()))


def batteries_of(scenario: Scenario) -> Batteries | None:
    """The scenario's batteries, or None if its relays never tire."""
    relays = scenario.settings.relays
    if not (relays.endurance and relays.speed):
        return None
    places, present = starts(scenario)
    batteries = Batteries(
        relays.endurance,
        relays.endurance if relays.recharge is None else relays.recharge,
        relays.speed,
        scenario.settings.links.acquisition_time,
        np.array([places[each] if isinstance(each, int) else each for each in scenario.depots]),
        relays.posts or 1,
    )
    if relays.posts:
        return batteries
    flight = batteries.seconds_home(places[present] if present.any() else places).mean()
    sustained = relays.count * (batteries.endurance - 2 * flight) / batteries.cycle
    return replace(batteries, posts=max(1, math.floor(sustained + ROUNDING)))
