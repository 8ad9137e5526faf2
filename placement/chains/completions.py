"""A base heuristic's pass from many starts at once, which is what rollout compares."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from placement.chains.candidates import Candidates, PlanBudget
from placement.chains.heuristics import Order
from placement.network import Ints
from placement.routing import Choice


def completions(candidates: Candidates, order: Order, chosen: Choice, budget: PlanBudget) -> Ints:
    """The plans that `fill` makes after each candidate that fits: a row each, padded with -1.

    A row has its start first. All starts walk down the order together, so it is read once.
    """
    # Narrow numbers halve the memory that a large network's plans take, and so the time.
    costs, all_needs = candidates.costs.astype(np.intc), candidates.needs.T.astype(np.intc, "C")
    starts = budget.fits.nonzero()[0].astype(np.intc)
    relays, needs = budget.relays - costs[starts], all_needs.take(starts, axis=1)
    free: dict[int, Ints] = {}  # of each stock met so far, what each start has left
    columns: list[NDArray[Any]] = [starts, *(np.intc(c).repeat(len(starts)) for c in chosen)]
    unread = budget.fits.copy()
    most_relays = relays.item(relays.argmax())
    while np.count_nonzero(unread := unread & (costs <= most_relays)):
        candidate = order.first(unread)
        unread[candidate] = False
        cost, stocks = costs[candidate], candidates.needs[candidate].tolist()
        formed = (relays >= cost) & (starts != candidate)
        for stock in stocks:
            if stock not in free:
                free[stock] = budget.free.item(stock) - (needs == stock).sum(0, dtype=np.intc)
            formed &= free[stock] > 0
        columns.append(np.intc(candidate + 1) * formed - 1)  # quicker than np.where
        relays -= cost * formed
        if not (most_relays := relays.item(relays.argmax())):
            break
        for stock in stocks:
            free[stock] -= formed
            can_still_be_used = np.count_nonzero(np.logical_and(free[stock], relays))
            if not can_still_be_used:
                unread &= (all_needs != stock).all(axis=0)
    return np.array(columns).T
