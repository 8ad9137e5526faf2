"""Mends a routing without an LP: what a lost link carried is sent round it."""

from collections.abc import Iterable, Mapping
from itertools import pairwise

from placement.network import Link, trace

Onward = dict[int, list[int]]
"""The heads of each node's links."""


def onward_of(links: Iterable[Link]) -> Onward:
    onward: Onward = {}
    for tail, head in links:
        onward.setdefault(tail, []).append(head)
    return onward


def send_round(
    link: Link, links: Mapping[Link, float], onward: Onward, loads: dict[Link, float], level: float
) -> list[int] | None:
    """Move a link's load onto detours with room below this congestion, shortest first.

    If some is left, it returns the nodes that the link's tail can still send to: they form a cut.
    """
    source, target = link
    flow = loads.pop(link, 0.0)
    while True:
        before = _search(link, links, onward, loads, level * (1 - 1e-12))
        if target not in before:
            loads[link] = flow
            return list(before)
        path = [(tail, head) for head, tail in pairwise(trace(before, source, target))]
        room = min([level * links[hop] - loads.get(hop, 0) for hop in path])
        for hop in path:
            loads[hop] = loads.get(hop, 0) + min(flow, room)
        if flow <= room * (1 + 1e-10):
            return None
        flow -= room


def _search(
    link: Link, links: Mapping[Link, float], onward: Onward, loads: dict[Link, float], level: float
) -> dict[int, int]:
    """Breadth first from its tail, over links with room: the step before each node reached."""
    source, target = link
    before, queue = {source: source}, [source]
    for tail in queue:
        for head in onward.get(tail, ()):
            if head not in before and loads.get(hop := (tail, head), 0) < level * links[hop]:
                before[head] = tail
                if head == target:
                    return before
                queue.append(head)
    return before
