"""The score of a network that changes a little at a time."""

import numpy as np

from placement.network import Bools, Link
from placement.routing.optimal.router import GAP
from placement.routing.optimal.solver import Solver
from placement.routing.profile import Demands, Profile
from placement.routing.reach import served_over
from placement.routing.score import Score


class Meters:
    """A running network's score without its relays and with them, as its demands change too."""

    def __init__(self, nodes: int, relays: int = 0) -> None:
        self._nodes, self._vertices = nodes, nodes + relays
        self.offer({})

    def offer(self, demands: Demands) -> None:
        """Make these the demands."""
        profile = Profile.of(demands, self._nodes)
        self.offered = float(profile.rates.sum())
        self._baseline, self._aided = Meter(self._nodes, profile), Meter(self._vertices, profile)

    def measure(
        self, direct: dict[Link, float], at_work: dict[Link, float]
    ) -> tuple[Score, Score, bool]:
        """The scores over the direct links and over all at work, and if both serve the same pairs.

        Relays are numbered on from the nodes. Links may have yielded, so either can be the better.
        """
        baseline = self._baseline.measure(direct)
        if at_work == direct:
            return baseline, baseline, True
        score = self._aided.measure(at_work)
        same_pairs = np.array_equal(self._aided.served, self._baseline.served)
        if same_pairs and not score.beats(baseline) and not baseline.beats(score):
            return baseline, baseline, True  # no rounding error may make relays look harmful
        return baseline, score, same_pairs


class Meter:
    """One profile's score over one set of links after another."""

    def __init__(self, nodes: int, profile: Profile) -> None:
        self._nodes, self._profile, self._solver = nodes, profile, Solver(nodes, profile)
        self._links: dict[Link, float] = {}
        self.served: Bools = np.zeros(len(profile.rates), dtype=bool)
        self._score = Score(float(profile.rates.sum()), 0.0)

    def measure(self, links: dict[Link, float]) -> Score:
        """The score over these links, given with their capacities."""
        if links != self._links:
            self._links, self.served = dict(links), served_over(self._nodes, links, self._profile)
            congestion = self._solver.solve(links, self.served)
            if abs(congestion - self._score.congestion) <= GAP * congestion:
                congestion = self._score.congestion
            self._score = Score(float(self._profile.rates[~self.served].sum()), congestion)
        return self._score
