"""A plan's score over the forecast: the weighted mean of its score at each moment.

Congestion counts relative to the moment's baseline. Each moment has an ordinary `Scorer`, whose
lower bounds add up to a lower bound on the mean, so rollout settles as few plans as ever.
"""

import numpy as np

from placement.lookahead.forecast import LASTING, Moment
from placement.lookahead.outlook import Outlook
from placement.lookahead.sorties import Sorties
from placement.network import Floats, Ints, Link
from placement.profile import Profile
from placement.scoring import Estimates, Score, Scorer

FLIGHT_COST = 0.005
"""What flying one range costs, as a share of the baseline's congestion."""

OUTAGE_COST = 10.0
"""Within the period, unserved demand comes before all else. Beyond it the forecast is less sure
and the next tick can still act, so losing all demand costs this many times the baseline."""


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
        self.firm = self.weights * [moment.tick == 0 for moment in moments]
        self.prices = (self.weights - self.firm) * OUTAGE_COST / (self.offered or 1)
        if moments[-1].settled and unserved[0] and unserved[-1]:  # a partition that will not pass
            self.firm[-1], self.prices[-1] = LASTING, 0
        cost = self.scales @ baselines + self.prices @ unserved
        self.initial = Score(float(self.firm @ unserved), float(cost))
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
        unserved = np.array([moment.unserved for moment in self._moments])
        self.unserved: Floats = judge.firm @ unserved
        self._costs = judge.flight_costs[plans].sum(axis=1) + judge.prices @ unserved

    def congestion(self) -> Floats:
        mean: Floats = self._scales @ [moment.congestion() for moment in self._moments]
        mean += self._costs
        return mean

    def settle(self, row: int, cutoff: float = np.inf) -> bool:
        for moment in self._moments:
            if self.congestion()[row] > cutoff:
                return False
            moment.settle(row)
        return True
