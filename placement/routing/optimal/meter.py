"""The score of a network that changes a little at a time."""

import numpy as np

from placement.network import Bools, Wire
from placement.routing.optimal.router import GAP
from placement.routing.optimal.solver import Solver
from placement.routing.profile import Profile
from placement.routing.reach import served_over
from placement.routing.score import Score


class OptimalMeter:
    """A meter that scores one profile at the optimum, over one set of links after another."""

    def __init__(self, nodes: int, profile: Profile) -> None:
        self._nodes, self._profile, self._solver = nodes, profile, Solver(nodes, profile)
        self._wires: list[Wire] = []
        self.served: Bools = np.zeros(len(profile.rates), dtype=bool)
        self._score = Score(float(profile.rates.sum()), 0.0)

    def costs(self, wires: list[Wire]) -> None:
        """No link costs, since the optimal routing follows none."""

    def measure(self, wires: list[Wire], costs: object = None) -> Score:
        """The score over these links."""
        if wires != self._wires:
            self._wires, self.served = wires, served_over(self._nodes, wires, self._profile)
            congestion = self._solver.solve(wires, self.served)
            if abs(congestion - self._score.congestion) <= GAP * congestion:
                congestion = self._score.congestion
            self._score = Score(float(self._profile.rates[~self.served].sum()), congestion)
        return self._score
