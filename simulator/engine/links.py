"""Assigned links go up and down at the instants at which their hops cross the range."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise

from simulator.engine.clock import Phase, Process
from simulator.engine.geometry import in_range
from simulator.engine.state import Body, Link, Pair, State
from simulator.inputs.instants import instant


class Links:
    def __init__(self, state: State) -> None:
        self.up: Counter[tuple[int, int, int]] = Counter()
        """How many links are up, by (tail, head, relays)."""
        self.changes: Counter[tuple[int, int, int]] = Counter()
        """The change in `up`, for the recorder to take."""
        self._state = state
        self._by_pair: dict[Pair, list[Link]] = {}

    def __iter__(self) -> Iterator[Link]:
        return (link for links in self._by_pair.values() for link in links)

    def assign(self, paths: Iterable[tuple[Body, ...]]) -> None:
        """Make these the assigned links. One that stays, with the same relays, keeps its state."""
        old = defaultdict(list)
        for link in self:
            old[link.bodies].append(link)
        self._by_pair = {}
        for bodies in paths:
            link = old[bodies].pop(0) if old[bodies] else Link(bodies)
            self._by_pair.setdefault(link.pair, []).append(link)
            if link not in bodies[0].links:
                for body in bodies:
                    body.links[link] = None
                self._state.announce("tick", link)
        for link in (link for links in old.values() for link in links):
            link.assigned = False
            for body in link.bodies:
                del body.links[link]
            self._state.announce("tick", link)

    def watch(self) -> Process:
        state = self._state
        while True:
            yield from state.links_alarm.wait()
            stale, state.stale = state.stale, {}
            # A chain yields to its own pair's direct link, so look at it too, and afterwards.
            for link in list(stale):
                stale |= dict.fromkeys(self._by_pair.get(link.pair, ()))
            for link in sorted(stale, key=lambda link: link.relays):
                self._look(link)

    def _look(self, link: Link) -> None:
        """Set the link's state now, and ask to look again when it will next change."""
        state, now = self._state, self._state.clock.time
        enter, leave = self._window(link)
        if not enter <= now < leave:
            link.in_range_since, up = None, False
            due = enter if now < enter < leave else math.inf
        else:
            if link.in_range_since is None:
                link.in_range_since = now or -math.inf
            ready = instant(link.in_range_since + state.settings.links.acquisition_time)
            up = now >= ready
            due = leave if up else min(ready, leave)
        if up != link.up:
            link.up = up
            for tally in (self.up, self.changes):
                tally[*link.pair, link.relays] += 1 if up else -1
        # A new leg brings a new look anyway.
        if due >= min(body.leg[1].time for body in link.bodies):
            link.next_look = math.inf
        elif due != link.next_look:
            link.next_look = due
            state.clock.process(self._remind(link, due))

    def _remind(self, link: Link, due: float) -> Process:
        yield self._state.clock.at(due, Phase.MOVEMENT)
        if link.next_look == due:
            self._state.announce(None, link)

    def _window(self, link: Link) -> tuple[float, float]:
        usable = link.assigned and all(body.works for body in link.bodies)
        if usable and link.relays:
            direct = (other for other in self._by_pair[link.pair] if not other.relays)
            usable = all(other.in_range_since is None for other in direct)
        if not usable:
            return math.inf, math.inf
        hops = [in_range(a.leg, b.leg, self._state.range) for a, b in pairwise(link.bodies)]
        return max(enter for enter, _ in hops), min(leave for _, leave in hops)
