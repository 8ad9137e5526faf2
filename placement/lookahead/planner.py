"""An outlook in; out come the chains to assign now, and a post for each relay that has to move."""

from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from placement.candidates import Choice
from placement.heuristics import Etbga, Order, Ranking, fill, reconnected, through_traffic
from placement.lookahead.forecast import forecast
from placement.lookahead.judge import ForecastJudge
from placement.lookahead.lean import best_lean
from placement.lookahead.outlook import Outlook
from placement.lookahead.sorties import Sorties, sorties
from placement.network import Link
from placement.planner import place
from placement.rollout import rollout
from placement.scoring import score_of

MOST_SWAPS = 6


class Sortie(NamedTuple):
    link: Link
    crew: tuple[int, ...]
    """Indices of relays from tail to head; each is -1 if relays jump, when any will do."""
    now: bool
    """Whether the chain is assigned at this tick, or its relays wait for a later one."""
    lean: tuple[float, float]
    """Of its posts from their even places: (ahead, to the left), in shares of its length."""


def look_ahead(outlook: Outlook, algorithm: str, time_limit: float | None = None) -> list[Sortie]:
    """The algorithm's base order and rollout, applied to sorties and judged over the forecast."""
    if algorithm == "none" or not len(outlook.relays):
        return []
    ticks, moments = forecast(outlook)
    options = sorties(outlook, ticks, moments)
    judge, candidates = ForecastJudge(outlook, moments, options), options.candidates
    order = _order(algorithm.removeprefix("rollout-"), judge, options)
    if algorithm.startswith("rollout-") or algorithm == "optimal":
        choice = _reconsidered(rollout(candidates, order, judge), order, judge)
    else:
        choice = fill(candidates, order)
    if algorithm == "optimal":
        rival = _towards_the_optimum(outlook, options, time_limit)
        choice = rival if score_of(judge, rival).beats(score_of(judge, choice)) else choice
    chosen = []
    for c, link in zip(choice, candidates.pairs(choice), strict=True):
        if options.pair[c] >= 0:
            crew, since = (
                tuple(options.crews[c, : candidates.costs[c]].tolist()),
                options.since.item(c),
            )
            chosen.append(
                Sortie(link, crew, since == 0, best_lean(outlook, moments, link, crew, since))
            )
    return chosen


def _reconsidered(choice: Choice, order: Order, judge: ForecastJudge) -> Choice:
    """Give up two sorties at a time and roll out again, which lets relays swap their posts."""
    best = score_of(judge, choice)
    for pair in islice(combinations(range(len(choice)), 2), MOST_SWAPS):
        kept = tuple(sortie for rank, sortie in enumerate(choice) if rank not in pair)
        other = rollout(judge.candidates, order, judge, kept)
        if (score := score_of(judge, other)).beats(best):
            best, choice = score, other
    return choice


def _order(heuristic: str, judge: ForecastJudge, options: Sorties) -> Order:
    """Greedy and TBGA value a chain as on a snapshot, times the share of time that it is up."""
    if heuristic not in ("greedy", "tbga"):
        return Etbga(judge)
    candidates = options.candidates
    worth = options.up @ judge.weights / candidates.costs
    if heuristic == "greedy":
        return Ranking(0 * worth, worth - judge.flight_costs[:-1])
    through = through_traffic(judge.scorers[0])[candidates.tails, candidates.heads]
    return Ranking(reconnected(judge), through * worth - 1e-3 * judge.flight_costs[:-1])


def _towards_the_optimum(outlook: Outlook, options: Sorties, time_limit: float | None) -> Choice:
    """The sorties that set up the present snapshot's optimal plan soonest."""
    best = place(
        outlook.network,
        outlook.demands,
        len(outlook.relays),
        "optimal",
        time_limit=time_limit,
        duplex=outlook.duplex,
    )
    candidates = options.candidates
    costs = dict(zip(best.links, map(len, best.chains), strict=True))
    links = candidates.pairs(tuple(range(len(candidates))))
    wanted = np.array([costs.get(link, 0) for link in links]) == candidates.costs
    return fill(candidates, Ranking(wanted * 1.0, -options.flight - (options.pair >= 0)))
