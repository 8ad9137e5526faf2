"""When two points that move in straight lines are within range."""

import math

from placement.network import RANGE_TOLERANCE
from simulator.inputs.instants import instant
from simulator.mobility.base import Waypoint

Leg = tuple[Waypoint, Waypoint]
ALWAYS, NEVER = (-math.inf, math.inf), (math.inf, math.inf)


def velocity(leg: Leg) -> tuple[float, float]:
    start, end = leg
    return (end.x - start.x) / (end.time - start.time), (end.y - start.y) / (end.time - start.time)


def in_range(a: Leg, b: Leg, link_range: float) -> tuple[float, float]:
    """The instants [enter, leave) while both legs last; infinite where the legs end first.

    Crossings are the exact roots of a quadratic. The tolerance only decides whether there is
    one, so that running along the range circle or grazing it causes no event.
    """
    start, end = max(a[0].time, b[0].time), min(a[1].time, b[1].time)
    here, there = a[0].toward(a[1], start), b[0].toward(b[1], start)
    x, y = there.x - here.x, there.y - here.y
    (ax, ay), (bx, by) = velocity(a), velocity(b)
    vx, vy = bx - ax, by - ay
    speed, limit = math.hypot(vx, vy), link_range * (1 + RANGE_TOLERANCE)
    starts_in = math.hypot(x, y) <= limit
    if speed < 1e-100:
        return ALWAYS if starts_in else NEVER
    ends_in = math.hypot(x + vx * (end - start), y + vy * (end - start)) <= limit
    if starts_in and ends_in:
        return ALWAYS
    nearest, miss = -(x * vx + y * vy) / speed, abs(x * vy - y * vx) / speed
    grazes = miss >= link_range * (1 - RANGE_TOLERANCE)
    half = 0 if grazes else math.sqrt((link_range - miss) * (link_range + miss))
    enter = -math.inf if starts_in else instant(start + (nearest - half) / speed)
    leave = math.inf if ends_in else instant(start + (nearest + half) / speed)
    return enter, leave
