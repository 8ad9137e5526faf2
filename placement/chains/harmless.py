"""Plans that add nothing harmful, for routing under which a new link can make things worse."""

import numpy as np

from placement.chains.heuristics import Order
from placement.chains.judge import Judge, score_of
from placement.routing import Choice

MOST_EXCHANGES = 3


def fill_harmlessly(judge: Judge, order: Order, chosen: Choice = ()) -> Choice:
    """The heuristic's pass, which passes over each candidate that would make the score worse."""
    candidates, score = judge.candidates, score_of(judge, chosen)
    untried = candidates.left_by(chosen).fits.copy()
    while untried.any():
        candidate = order.first(untried)
        untried[candidate] = False
        if not score.beats(after := score_of(judge, (*chosen, candidate))):
            chosen, score = (*chosen, candidate), after
            untried &= candidates.left_by(chosen).fits
    return chosen


def best_harmless(judge: Judge, order: Order, choices: list[Choice]) -> Choice:
    """The best of these plans and the heuristic's own, each rid of harm and filled again."""
    mended = [fill_harmlessly(judge, order, _pruned(judge, choice)) for choice in (*choices, ())]
    best = _best(judge, [_pruned(judge, choice) for choice in mended])
    return _exchanged(judge, best) if choices else best


def _exchanged(judge: Judge, choice: Choice) -> Choice:
    """The plan once no link is worth adding, or exchanging for another.

    A base heuristic's harmful links blur rollout's comparisons, and this makes up for that.
    """
    for _ in range(MOST_EXCHANGES):
        rivals = [choice]
        for kept in (choice, *_less_one(choice)):
            if len(starts := np.flatnonzero(judge.candidates.left_by(kept).fits)):
                scores = judge.estimates(np.array([(start, *kept) for start in starts.tolist()]))
                first = np.lexsort([scores.congestion().round(9), scores.unserved.round(9)])[0]
                rivals.append((*kept, starts.item(first)))
        if (best := _best(judge, rivals)) == choice:
            break
        choice = _pruned(judge, best)
    return choice


def _less_one(choice: Choice) -> list[Choice]:
    return [tuple(other for other in choice if other != link) for link in choice]


def _pruned(judge: Judge, choice: Choice) -> Choice:
    """The plan without the links that it does better without, the worst first."""
    while True:
        if (best := _best(judge, [choice, *_less_one(choice)])) == choice:
            return choice
        choice = best


def _best(judge: Judge, choices: list[Choice]) -> Choice:
    """The first plan that no later one beats."""
    best, score = choices[0], score_of(judge, choices[0])
    for choice in choices[1:]:
        if (other := score_of(judge, choice)).beats(score):
            best, score = choice, other
    return best
