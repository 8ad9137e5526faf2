"""Direct links yield their interfaces to a mesh's hops, and resume.

This is laid over their own ups and downs, which stay those of the baseline.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

from simulator.engine.clock import Phase
from simulator.engine.state import Connection, LinkKind, Pair, State
from simulator.inputs.instants import instant


class Claim(NamedTuple):
    """The hops that take the interfaces of one copy of a direct link."""

    pair: Pair
    hops: list[Pair]


class Yields:
    """The direct links that have yielded, and the claims that hops have on them."""

    def __init__(self, state: State) -> None:
        self.changes: Counter[LinkKind] = Counter()
        """Yields less resumes, for the recorder to take."""
        self.until: dict[Connection, float] = {}
        """When each link that has yielded will resume: infinity while a hop holds it."""
        self.claims: Sequence[Claim] = []
        self._state = state

    def update(self, assigned: Mapping[Pair, list[Connection]]) -> None:
        """Make links yield and resume, once it is settled which hops are in sight now."""
        if not self.claims and not self.until:
            return
        held, now = self._held(assigned), self._state.clock.time
        for link in held:
            if link not in self.until:
                self.changes[link.kind] += 1
            self.until[link] = math.inf
        for link in [link for link in self.until if link not in held]:
            if self.until[link] == math.inf:
                self.until[link] = instant(now + self._state.settings.links.acquisition_time)
                if link.assigned and self.until[link] > now:
                    remind = partial(self._state.announce, None, link)
                    self._state.clock.call_at(self.until[link], Phase.MOVEMENT, remind)
            if self.until[link] <= now or not link.assigned:
                del self.until[link]
                self.changes[link.kind] -= 1

    def hand_over(self, leaving: int, arriving: int) -> None:
        def end(number: int) -> int:
            return arriving if number == leaving else number

        self.claims = [
            Claim(pair, [(end(tail), end(head)) for tail, head in hops])
            for pair, hops in self.claims
        ]

    def _held(self, assigned: Mapping[Pair, list[Connection]]) -> list[Connection]:
        """The direct links whose interfaces a hop in sight holds. Of parallel ones, the first."""
        held: list[Connection] = []
        for pair, hops in self.claims:
            if any(link.in_sight_since is not None for hop in hops for link in assigned[hop]):
                held += [link for link in assigned[pair] if link not in held][:1]
        return held
