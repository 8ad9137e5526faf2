"""What a plan is worth: (unserved, congestion), exactly or from below."""

from typing import NamedTuple, Protocol

import numpy as np

from placement.network import Floats

TIE = 1e-7
"""Scores within this relative distance are equal."""


class Score(NamedTuple):
    unserved: float
    congestion: float

    def beats(self, other: "Score") -> bool:
        """Whether this score is better than the other by more than a tie."""
        if abs(self.unserved - other.unserved) > TIE * other.unserved:
            return self.unserved < other.unserved
        return self.congestion < other.congestion * (1 - TIE)


class Estimates(Protocol):
    """The scores of many plans: unserved demand exactly, and congestion from below."""

    @property
    def unserved(self) -> Floats: ...

    def congestion(self) -> Floats:
        """The best lower bounds so far."""

    def settle(self, row: int, cutoff: float = np.inf) -> bool:
        """Make this plan's bound exact and return true, or else raise it above `cutoff`."""
