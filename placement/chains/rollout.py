"""Index rollout (section IV of the paper)."""

import numpy as np

from placement.chains.candidates import Candidates
from placement.chains.completions import completions
from placement.chains.heuristics import Order
from placement.chains.judge import Judge
from placement.network import Bools, Floats
from placement.routing import TIE, Choice, Estimates


def rollout(candidates: Candidates, order: Order, judge: Judge, chosen: Choice = ()) -> Choice:
    """At each step, form the link whose completion by the base heuristic scores best."""
    budget = candidates.left_by(chosen)
    while budget.fits.any():
        plans = completions(candidates, order, chosen, budget)
        link = first_of_the_best(budget.fits, judge.estimates(plans), order)
        chosen += (link,)
        budget = candidates.spend(budget, link)
    return chosen


def first_of_the_best(starts: Bools, scores: Estimates, order: Order) -> int:
    """The first link of the best completion, by (unserved, congestion) and then by the order.

    Congestion is known from below. Settle a plan with the lowest bound, until one stays lowest.
    """
    links, leaders = starts.nonzero()[0], starts.copy()
    serve_less = scores.unserved > _least(scores.unserved) * (1 + TIE)
    penalty, best = np.where(serve_less, np.inf, 0.0), np.inf
    while True:
        bounds = scores.congestion() + penalty
        lowest = _least(bounds) * (1 + TIE)
        leaders[links] = bounds <= lowest
        link = order.first(leaders) if best <= lowest else order.guess(leaders)
        row = int(links.searchsorted(link))
        if scores.settle(row, cutoff=lowest):
            congestion = scores.congestion().item(row)
            if max(best, congestion) <= lowest:
                return link
            best = min(best, congestion)


def _least(values: Floats) -> float:
    """The least of the values. On a short array, this is quicker than `min`."""
    return values.item(values.argmin())
