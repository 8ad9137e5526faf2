"""A base heuristic's pass from many starts at once, which is what rollout compares."""

import numpy as np

from placement.chains.candidates import Candidates, PlanBudget
from placement.chains.heuristics import Order
from placement.network import Ints
from placement.routing import Choice


def completions(candidates: Candidates, order: Order, chosen: Choice, budget: PlanBudget) -> Ints:
    """The plans that `fill` makes after each candidate that fits: a row each, padded with -1.

    All starts walk down the order together, so the order is read once.
    """
    starts = np.flatnonzero(budget.fits)
    relays = budget.relays - candidates.costs[starts]
    needs = candidates.needs[starts]
    free: dict[int, Ints] = {}  # of each stock met so far, what each start has left
    columns = [np.full(len(starts), candidate) for candidate in chosen] + [starts]
    unread = budget.fits.copy()
    while (unread := unread & (candidates.costs <= relays.max())).any():
        candidate = order.first(unread)
        unread[candidate] = False
        cost, stocks = candidates.costs[candidate], candidates.needs[candidate].tolist()
        formed = (relays >= cost) & (starts != candidate)
        for stock in stocks:
            if stock not in free:
                free[stock] = budget.free[stock] - (needs == stock).sum(axis=1)
            formed &= free[stock] > 0
        np.subtract(relays, cost, out=relays, where=formed)
        for stock in stocks:
            np.subtract(free[stock], 1, out=free[stock], where=formed)
            can_still_be_used = np.logical_and(free[stock], relays).any()
            if not can_still_be_used:
                unread &= (candidates.needs != stock).all(axis=1)
        columns.append(np.where(formed, candidate, -1))
    return np.column_stack(columns)
