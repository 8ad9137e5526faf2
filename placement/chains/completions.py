"""A base heuristic's pass from many starts at once, which is what rollout compares."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from placement.chains.candidates import Candidates, PlanBudget, uses
from placement.chains.heuristics import Order
from placement.network import Ints
from placement.routing import Choice


def completions(candidates: Candidates, order: Order, chosen: Choice, budget: PlanBudget) -> Ints:
    """The plans that `fill` makes after each candidate that fits: a row each, padded with -1.

    A row has its start first. All starts walk down the order together, so it is read once.
    """
    costs, starts = candidates.costs, budget.fits.nonzero()[0].astype(np.intc)
    relays, needs = budget.relays - costs.take(starts), candidates.needs.take(starts, axis=1)
    is_scarce = (budget.free < budget.relays).tolist()  # no plan has more links than relays
    free: dict[int, Ints] = {}  # of each scarce stock met so far, what each start has left
    columns: list[NDArray[Any]] = [starts, *(np.intc(c).repeat(len(starts)) for c in chosen)]
    unread = budget.fits.copy()
    most_relays = relays.item(relays.argmax())
    while np.count_nonzero(unread := unread & (costs <= most_relays)):
        candidate = order.first(unread)
        unread[candidate] = False
        stocks = [stock for stock in candidates.needs[:, candidate].tolist() if is_scarce[stock]]
        fits = (relays >= costs[candidate]) & (starts != candidate)
        for stock in stocks:
            if stock not in free:
                free[stock] = np.subtract(budget.free[stock], uses(needs, stock), dtype=np.intc)
            fits &= free[stock] > 0
        formed = fits.astype(np.intc)
        columns.append(formed * (candidate + 1) - 1)  # the candidate or -1, quicker than np.where
        relays -= formed * costs[candidate]
        if not (most_relays := relays.item(relays.argmax())):
            break
        for stock in stocks:
            free[stock] -= formed
            can_still_be_used = np.count_nonzero(np.minimum(free[stock], relays))
            if not can_still_be_used:
                unread &= ~uses(candidates.needs, stock)
    return np.array(columns).T
