"""The relays fly where they are sent."""

import math
from contextlib import suppress
from typing import Protocol

import numpy as np
import simpy

from placement.lookahead import intercept
from placement.network import Fence, Floats, Plan, Post, distances, least_total
from simulator.engine.clock import Process
from simulator.engine.motion import travel
from simulator.engine.state import Body, State
from simulator.inputs.instants import instant
from simulator.mobility.base import Waypoint

ON_THE_SPOT = 1e-5
"""The seconds of flight up to which a flight is only a rounding error."""


class Dispatcher(Protocol):
    """Decides which relay takes a post: the nearest, or a rota with batteries."""

    def available(self) -> list[Body]:
        """The relays that a plan may count on."""

    def fence(self) -> Fence | None:
        """Where relays may stand, or None if anywhere."""

    def man(self, plan: Plan, relays: list[Body]) -> list[Body]:
        """Send a relay to each post of a plan that was made for `relays`, and return those."""

    def react(self, body: Body) -> None:
        """Answer a node's change of course, or a body's failure or recovery."""

    def heed_weather(self) -> None:
        """Answer a change in the weather that relays fly in."""

    def close(self, time: float) -> None:
        """Finish the dispatcher's logs and warnings, as the run ends."""


class Fleet:
    """The relays in flight. Where they never tire, this is also their `Dispatcher`."""

    def __init__(self, state: State, waits_if_grounded: bool = True) -> None:
        self._waits_if_grounded = waits_if_grounded
        self.routes: dict[Body, list[Waypoint]] = {}
        """Each relay's route as of its last change of course. It stays at the last waypoint."""
        self.arrivals: dict[Body, float] = {}
        """The time at which each relay meets its post, or has met it."""
        self._speed = state.settings.relays.speed or math.inf
        self._state = state
        self._orders: dict[Body, Post | None] = {}
        self._flights: dict[Body, simpy.Process] = {}

    def available(self) -> list[Body]:
        return [relay for relay in self._state.relays if relay.works]

    def fence(self) -> None:
        return None

    def man(self, plan: Plan, relays: list[Body]) -> list[Body]:
        """Send the plan's crew, or else the relays of least total distance. The others stop."""
        if plan.crew is not None:
            crew = [relays[index] for index in plan.crew]
        elif self._flights:
            metres = distances(plan.relay_positions, self._state.positions(relays))
            crew = [relays[index] for index in least_total(metres)]
        else:
            crew = relays[: len(plan.posts)]
        orders = dict(zip(crew, plan.posts, strict=True))
        for relay in self._state.relays:
            self.send(relay, orders.get(relay))
        return crew

    def react(self, body: Body) -> None:
        for relay, order in self._orders.items():
            if relay is body or (order and body.number in order.follows):
                self._steer(relay)

    def heed_weather(self) -> None:
        for relay in self._orders:
            self._steer(relay)

    def close(self, time: float) -> None:
        pass

    def send(self, relay: Body, order: Post | None) -> None:
        """Order a relay to a post, or to stop. Its first order, at time 0, puts it in place."""
        state, self._orders[relay] = self._state, order
        if relay not in self._flights:
            nodes = [node for node in state.nodes if node.present] or state.nodes
            x, y = (order.position if order else state.positions(nodes).mean(axis=0)).tolist()
            relay.leg = Waypoint(0.0, x, y), Waypoint(math.inf, x, y)
        self._steer(relay)

    def course(self, post: Post) -> tuple[Floats, Floats]:
        """A post's place and velocity now."""
        leaders = [self._state.nodes[number] for number in post.follows]
        return post.course(self._state.positions(leaders), np.array([n.velocity for n in leaders]))

    def _steer(self, relay: Body) -> None:
        """Set out afresh under the standing order. A failed relay stays where it is."""
        now, flight = self._state.clock.time, self._flights.get(relay)
        route, seconds = self._route(relay)
        if seconds > ON_THE_SPOT or self.arrivals.get(relay, math.inf) > now:
            self.arrivals[relay] = _rounded_up(now + seconds)
        is_at_rest = flight and relay.leg[1].time == math.inf and self.routes[relay][-1].time <= now
        self.routes[relay] = route
        if is_at_rest and len(route) == 1:
            return
        if flight and flight.is_alive:
            flight.interrupt()
        waypoints = [*route, route[-1]._replace(time=math.inf)]
        self._flights[relay] = self._state.clock.process(self._fly(relay, waypoints))

    def _route(self, relay: Body) -> tuple[list[Waypoint], float]:
        """A relay's route to its post and along with that for a period, and the seconds to it."""
        state, now, order = self._state, self._state.clock.time, self._orders[relay]
        route = [relay.at(now)]
        if not order or not relay.works or (state.is_grounded and self._waits_if_grounded):
            return route, math.inf
        post, drift = self.course(order)
        meeting, drift = intercept(np.array(route[0][1:3]), post, drift, self._speed)
        for seconds in (float(meeting), float(meeting) + state.settings.controller.period):
            point = Waypoint(_rounded_up(now + seconds), *(post + seconds * drift).tolist())
            if point.time > route[-1].time or (point != route[-1] and self._speed == math.inf):
                route.append(point)
        while len(route) > 1 and route[-1][1:] == route[-2][1:]:
            route.pop()
        return route, float(meeting)

    def _fly(self, relay: Body, route: list[Waypoint]) -> Process:
        with suppress(simpy.Interrupt):
            yield from travel(self._state, relay, route, lambda _: None)


def _rounded_up(time: float) -> float:
    """The first instant from this time on, so that rounding keeps a relay within its speed."""
    return instant(time + (0.49e-9 if time < 1e6 else 0.49e-6))
