"""What the algorithms may ask about plans, be they for one snapshot or for a forecast."""

from typing import Protocol

import numpy as np

from placement.chains.candidates import Candidates
from placement.network import Floats, Ints, Network
from placement.routing import Choice, Estimates, Profile, Score


class Judge(Protocol):
    """The source of scores for plans that are made of its candidates."""

    network: Network
    profile: Profile
    candidates: Candidates
    offered: float
    initial: Score
    """The score without relays."""

    def estimates(self, plans: Ints) -> Estimates:
        """The estimated scores of `plans`, each a row of candidates that is padded with -1."""

    def through_traffic(self) -> Floats:
        """Equation 4 for each candidate, as a share of the offered demand."""


def each_alone(judge: Judge) -> Estimates:
    """The estimated scores of the plans that form one candidate each."""
    return judge.estimates(np.arange(len(judge.candidates))[:, None])


def score_of(judge: Judge, choice: Choice) -> Score:
    """The exact score of one plan."""
    estimates = judge.estimates(np.array([[*choice, -1]]))
    estimates.settle(0)
    return Score(estimates.unserved.item(), estimates.congestion().item())
