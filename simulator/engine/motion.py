"""Nodes and relays move leg by leg."""

from collections.abc import Callable, Iterable
from itertools import pairwise

from simulator.engine.clock import Phase, Process
from simulator.engine.state import Body, State
from simulator.mobility.base import Waypoint


def travel(
    state: State, body: Body, waypoints: Iterable[Waypoint], turned: Callable[[Body], None]
) -> Process:
    """Follow waypoints that start now and end at infinity, and tell of each new course."""
    for start, end in pairwise(waypoints):
        state.moves.append((body, start))
        came_or_went = start.present != body.present
        body.leg = start, end
        state.announce("presence" if came_or_went else None, *body.links)
        if end.time > start.time:
            turned(body)
            yield state.clock.at(end.time, Phase.MOVEMENT)
