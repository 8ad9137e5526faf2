"""Index rollout (section IV of the paper)."""

import numpy as np

from placement.chains.candidates import Candidates
from placement.chains.completions import completions
from placement.chains.heuristics import Order
from placement.chains.judge import Judge
from placement.network import Bools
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
    row = starts.cumsum() - 1
    serve_most = scores.unserved <= scores.unserved.min() * (1 + TIE)
    best = np.inf
    while True:
        bounds = np.where(serve_most, scores.congestion(), np.inf)
        lowest = bounds.item(bounds.argmin()) * (1 + TIE)
        leaders = starts & (bounds <= lowest)[row]
        link = order.first(leaders) if best <= lowest else order.guess(leaders)
        if scores.settle(row[link], cutoff=lowest):
            congestion = scores.congestion()[row[link]]
            if max(best, congestion) <= lowest:
                return link
            best = min(best, congestion)
