"""Tells the user, once, if posts stood empty, and how many airframes would have been enough."""

from itertools import cycle, islice

from placement.network import Floats
from simulator.engine.state import State
from simulator.scenario.batteries import Batteries


class Shortage:
    """The first time at which a post stood empty, and the fleet that the plans called for."""

    def __init__(self, state: State, batteries: Batteries) -> None:
        self._state, self._batteries = state, batteries
        self._first: float | None = None
        self._most_posts = self._most_airframes = self._most_failed = 0

    def see(self, posts: Floats) -> None:
        """Record the airframes that a plan's posts call for.

        A plan with fewer posts than an earlier one is passed over, as it says less of the need.
        """
        batteries, relays = self._batteries, self._state.relays
        self._most_failed = max(self._most_failed, sum(not relay.works for relay in relays))
        trips = [batteries.trip((x, y)) for x, y in posts.tolist()]
        trips = [trip for trip in trips if trip.stay > 0]
        if len(trips) < max(self._most_posts, 1):
            return
        self._most_posts = len(trips)
        if len(trips) == len(relays):  # it might have used more
            trips = list(islice(cycle(trips), batteries.posts))
        self._most_airframes = max(self._most_airframes, batteries.airframes_for(trips))

    def note(self) -> None:
        """Record that a post is empty now, for want of a charged relay."""
        if self._first is None and not self._state.is_grounded:
            self._first = self._state.clock.time

    def tell(self) -> None:
        """Give the warning, if a post stood empty."""
        if self._first is None or not self._most_airframes:
            return
        enough, when = self._most_airframes + self._most_failed, f"first at t = {self._first:g} s"
        if enough > len(self._state.relays):
            message = (
                f"too few relays were charged to keep every post manned ({when}); "
                f"{enough} airframes would have been enough"
            )
        else:
            message = (
                f"a relief came late ({when}), although {enough} airframes are enough for still "
                "posts once under way; more of them, or a depot nearer the posts, may help"
            )
        self._state.warn("batteries", message)
