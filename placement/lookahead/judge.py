"""A plan's score over the forecast: the weighted mean of its score at each moment.

Congestion counts relative to the moment's baseline. Each moment has an ordinary `Scorer`, whose
lower bounds add up to a lower bound on the mean, so rollout settles as few plans as ever.
"""

import numpy as np

from placement.lookahead.forecast import Moment
from placement.lookahead.outlook import Outlook
from placement.lookahead.sorties import Sorties
from placement.network import Floats, Ints, Link
from placement.profile import Profile
from placement.scoring import Estimates, Score, Scorer

FLIGHT_COST = 0.005
"""What flying one range costs, as a share of the baseline's congestion."""


class ForecastJudge:
    def __init__(self, outlook: Outlook, moments: list[Moment], sorties: Sorties) -> None:
        profile = Profile.of(outlook.demands)
        self.candidates, self.offered = sorties.candidates, float(profile.rates.sum())
        scorers: dict[tuple[Link, ...], Scorer] = {}
        self.scorers = []
        for moment in moments:
            links = tuple(moment.network.links)
            if links not in scorers:
                scorers[links] = Scorer(moment.network, profile, sorties.pairs)
            self.scorers.append(scorers[links])
        self.weights = np.array([moment.weight for moment in moments])
        unserved, baselines = np.array([scorer.initial for scorer in self.scorers]).T
        # Where the baseline serves nothing, the unit is all traffic on one link.
        units = np.where(baselines > 0, baselines, self.offered / outlook.network.capacity or 1)
        self.scales = self.weights / units
        self.initial = Score(float(self.weights @ unserved), float(self.scales @ baselines))
        self.pairs_up = np.pad(
            np.where(sorties.up.T, sorties.pair, -1), [(0, 0), (0, 1)], constant_values=-1
        )
        self.flight_costs = np.append(FLIGHT_COST * sorties.flight / outlook.network.link_range, 0)

    def estimates(self, plans: Ints) -> Estimates:
        return _MeanEstimates(self, plans)


class _MeanEstimates:
    def __init__(self, judge: ForecastJudge, plans: Ints) -> None:
        self._scales = judge.scales
        self._moments = [
            scorer.estimates(pairs[plans])
            for scorer, pairs in zip(judge.scorers, judge.pairs_up, strict=True)
        ]
        self._flight_costs = judge.flight_costs[plans].sum(axis=1)
        self.unserved: Floats = judge.weights @ [moment.unserved for moment in self._moments]

    def congestion(self) -> Floats:
        mean: Floats = self._scales @ [moment.congestion() for moment in self._moments]
        mean += self._flight_costs
        return mean

    def settle(self, row: int, cutoff: float = np.inf) -> bool:
        for moment in self._moments:
            if self.congestion()[row] > cutoff:
                return False
            moment.settle(row)
        return True
