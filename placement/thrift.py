"""Holds the relays in use down to the fewest that meet a target, without flapping."""

from collections.abc import Callable
from dataclasses import dataclass

from placement.network import Plan
from placement.routing import TIE, Score

CLEARLY = 0.9
"""The share of the target's congestion within which a plan meets it with room to spare."""
SOON, AT_LAST = 3, 12
"""The ticks for which fewer relays must do before any is recalled: with room, and without."""

PlanWith = Callable[[int], Plan]
"""A function that gives a snapshot's plan with up to so many relays."""


@dataclass
class Thrift:
    """The number of relays to use, which rises at once and falls only once that has lasted."""

    congestion: float
    """The target's."""
    count: int = 0
    waited: int = 0
    """The ticks in a row at which fewer relays would have done."""

    def choose(self, snapshots: list[PlanWith], most: int) -> int:
        """The number of relays for this tick, given the snapshots that its plan must serve."""
        needed = max(fewest(plan_with, most, self.congestion) for plan_with in snapshots)
        self.count = min(self.count, most)
        self.waited = self.waited + 1 if needed < self.count else 0
        if self.waited:
            roomy = max(fewest(each, most, CLEARLY * self.congestion) for each in snapshots)
            more_do_harm = any(_score(p(needed)).beats(_score(p(self.count))) for p in snapshots)
            if self.waited < (SOON if roomy < self.count else AT_LAST) and not more_do_harm:
                return self.count
        self.count, self.waited = needed, 0
        return needed


def fewest(plan_with: PlanWith, most: int, congestion: float) -> int:
    """The fewest relays that serve all within a congestion, or else that do as well as `most`."""
    scores = []
    for count in range(most + 1):
        scores.append(score := _score(plan_with(count)))
        if not score.unserved and score.congestion <= congestion * (1 + TIE):
            return count
    return next(count for count, score in enumerate(scores) if not scores[-1].beats(score))


def _score(plan: Plan) -> Score:
    return Score(plan.unserved, plan.congestion)
