"""The relays fly where they are sent."""

import math
from contextlib import suppress

import numpy as np
import simpy
from scipy.optimize import linear_sum_assignment

from placement.lookahead import intercept
from placement.network import Floats, Post, distances
from simulator.engine.clock import Process
from simulator.engine.motion import travel
from simulator.engine.state import Body, State
from simulator.inputs.instants import instant
from simulator.mobility.base import Waypoint


class Fleet:
    def __init__(self, state: State) -> None:
        self.speed = state.settings.relays.speed or math.inf
        self._state = state
        self._orders: dict[Body, Post | None] = {}
        self._followers: dict[Body, list[Body]] = {}
        self._flights: dict[Body, simpy.Process] = {}

    def match(self, relays: list[Body], posts: Floats) -> list[Body]:
        """A relay for each post, by least total distance."""
        if not self._flights:
            return relays[: len(posts)]
        _, chosen = linear_sum_assignment(distances(posts, self._state.positions(relays)))
        return [relays[index] for index in chosen]

    def command(self, orders: dict[Body, Post]) -> None:
        """Send these relays to their posts; others stop. At time 0 relays start out in place."""
        state, self._followers = self._state, {}
        for relay in state.relays:
            order = self._orders[relay] = orders.get(relay)
            if relay not in self._flights:
                nodes = [node for node in state.nodes if node.present] or state.nodes
                place = state.positions(nodes).mean(axis=0)
                x, y = (order.position if order else place).tolist()
                relay.leg = Waypoint(0.0, x, y), Waypoint(math.inf, x, y)
            leaders = [state.nodes[number] for number in order.follows] if order else []
            for body in (relay, *leaders):
                self._followers.setdefault(body, []).append(relay)
            self._steer(relay)

    def react(self, body: Body) -> None:
        """To a node's change of course, or to a failure or recovery."""
        for relay in self._followers.get(body, ()):
            self._steer(relay)

    def _steer(self, relay: Body) -> None:
        """Set out afresh under the standing order. A failed relay stays where it is."""
        route = self._route(relay)
        flight = self._flights.get(relay)
        if flight and len(route) == 1 and relay.leg[1].time == math.inf:
            return
        if flight and flight.is_alive:
            flight.interrupt()
        route.append(route[-1]._replace(time=math.inf))
        self._flights[relay] = self._state.clock.process(self._fly(relay, route))

    def _route(self, relay: Body) -> list[Waypoint]:
        """From where it is to where it meets its post, and along with that for a period."""
        state, now, order = self._state, self._state.clock.time, self._orders[relay]
        route = [relay.at(now)]
        if not order or not relay.works:
            return route
        leaders = [state.nodes[number] for number in order.follows]
        post, drift = order.course(
            state.positions(leaders), np.array([n.velocity for n in leaders])
        )
        meeting, drift = intercept(np.array(route[0][1:3]), post, drift, self.speed)
        for seconds in (float(meeting), float(meeting) + state.settings.controller.period):
            place = post + seconds * drift
            # Rounding the time up keeps the relay within its speed.
            point = Waypoint(instant(now + seconds + 0.49e-9), *place.tolist())
            if point.time > route[-1].time or (point != route[-1] and self.speed == math.inf):
                route.append(point)
        while len(route) > 1 and route[-1][1:] == route[-2][1:]:
            route.pop()
        return route

    def _fly(self, relay: Body, route: list[Waypoint]) -> Process:
        with suppress(simpy.Interrupt):
            yield from travel(self._state, relay, route, lambda _: None)
