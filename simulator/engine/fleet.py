"""The relays fly where they are sent."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np
import simpy
from scipy.optimize import linear_sum_assignment

from placement.network import Floats, distances
from simulator.engine.clock import Process
from simulator.engine.motion import travel
from simulator.engine.state import Body, State
from simulator.inputs.instants import instant
from simulator.mobility.base import Waypoint

Order = Callable[[Floats, float], Sequence[tuple[float, Floats]]]
"""From a relay's place and top speed to its way on: (seconds from now, place) in turn."""


def fly_to(post: Floats) -> Order:
    return lambda place, speed: [(math.dist(place, post) / speed, post)]


class Fleet:
    def __init__(self, state: State) -> None:
        self.speed = state.settings.relays.speed or math.inf
        self._state = state
        self._orders: dict[Body, Order | None] = {}
        self._flights: dict[Body, simpy.Process] = {}

    def match(self, relays: list[Body], posts: Floats) -> list[Body]:
        """A relay for each post, by least total distance."""
        if not self._flights:
            return relays[: len(posts)]
        _, chosen = linear_sum_assignment(distances(posts, self._state.positions(relays)))
        return [relays[index] for index in chosen]

    def command(self, orders: dict[Body, Order]) -> None:
        """Give these orders; all other relays stop. At time 0 relays start out in place."""
        state = self._state
        for relay in state.relays:
            order = self._orders[relay] = orders.get(relay)
            if relay not in self._flights:
                nodes = [node for node in state.nodes if node.present] or state.nodes
                place = state.positions(nodes).mean(axis=0)
                x, y = (order(place, math.inf)[0][1] if order else place).tolist()
                relay.leg = Waypoint(0.0, x, y), Waypoint(math.inf, x, y)
            self.steer(relay)

    def steer(self, relay: Body) -> None:
        """Set out afresh under the standing order. A failed relay stays where it is."""
        if relay not in self._orders:
            return
        now, order = self._state.clock.time, self._orders[relay]
        route = [relay.at(now)]
        if order and relay.works:
            for seconds, place in order(np.array(route[0][1:3]), self.speed):
                # Rounding the time up keeps the relay within its speed.
                point = Waypoint(instant(now + seconds + 0.49e-9), *place.tolist())
                if point.time > route[-1].time or (point != route[-1] and self.speed == math.inf):
                    route.append(point)
        while len(route) > 1 and route[-1][1:] == route[-2][1:]:
            route.pop()
        flight = self._flights.get(relay)
        if flight and len(route) == 1 and relay.leg[1].time == math.inf:
            return
        if flight and flight.is_alive:
            flight.interrupt()
        route.append(route[-1]._replace(time=math.inf))
        self._flights[relay] = self._state.clock.process(self._fly(relay, route))

    def _fly(self, relay: Body, route: list[Waypoint]) -> Process:
        with suppress(simpy.Interrupt):
            yield from travel(self._state, relay, route)
