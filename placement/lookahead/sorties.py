"""The look-ahead's candidates: a pair of nodes, together with the relays that would serve it.

Naming the relays makes a chain's flight time, and so the moments at which it is up, independent
of the rest of the plan. Each relay is then one more thing that only one candidate can take.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from placement.candidates import Budget, Candidates
from placement.graph import ends
from placement.lookahead.flight import intercept
from placement.lookahead.forecast import Moment
from placement.lookahead.outlook import Outlook
from placement.network import RANGE_TOLERANCE, Bools, Floats, Ints, Network, relays_needed

UPRIGHT = np.zeros((1, 2))

MOST_CREWS = 6
"""The sets of nearby relays that are tried for each chain."""


@dataclass(frozen=True)
class Sorties:
    """Each array has a row for each of `candidates`. The last ones leave a relay where it is."""

    candidates: Candidates
    pairs: Candidates
    """Each pair of nodes once. A forecast moment's scorer knows just these."""
    pair: Ints
    crews: Ints
    """The relays from tail to head, padded with -1; all -1 if relays jump, when any will do."""
    since: Floats
    """The first tick that can assign the chain. If that is not now, its relays go to wait."""
    up: Bools
    """By moment."""
    flight: Floats
    """The metres to its posts."""


def sorties(outlook: Outlook, ticks: dict[float, Network], moments: list[Moment]) -> Sorties:
    nodes, relays = len(outlook.network.positions), len(outlook.relays)
    listed = [Candidates.of(network, relays, outlook.duplex) for network in ticks.values()]
    keys = np.concatenate([part.tails * nodes + part.heads for part in listed])
    tick_of = np.concatenate([np.full(len(part), tick) for tick, part in enumerate(listed)])
    keys, first, pair_of = np.unique(keys, return_index=True, return_inverse=True)
    tails, heads = np.divmod(keys, nodes)
    cost_at = np.full((len(keys), len(ticks)), relays + 1)
    cost_at[pair_of, tick_of] = np.concatenate([part.costs for part in listed])
    # A pair takes its interfaces at the first tick that could assign it.
    size = 2 * nodes + 1
    needs = np.concatenate([part.needs + tick * size for tick, part in enumerate(listed)])[first]
    free = np.concatenate([part.budget.free for part in listed])
    costs, since = (
        cost_at[np.arange(len(keys)), tick_of[first]],
        np.array(list(ticks))[tick_of[first]],
    )
    pairs = Candidates(tails, heads, costs, needs, outlook.duplex, Budget(relays, free, costs > 0))

    # A chain whose ends are parting may take the extra relay that it will need before long.
    spans = outlook.positions(0)[heads] - outlook.positions(0)[tails]
    spans += (since + outlook.period)[:, None] * (
        outlook.velocities[heads] - outlook.velocities[tails]
    )
    later = relays_needed(np.hypot(*spans.T), outlook.network.link_range)
    width = int(min(relays, max(costs.max(initial=1), later.max(initial=1))))
    tick_columns = [list(ticks).index(moment.tick) for moment in moments]
    parts = []
    for cost in range(1, width + 1):
        pair = np.flatnonzero((costs == cost) | ((later == cost) & (costs < cost)))
        for crews in _crews(outlook, tails[pair], heads[pair], cost):
            up, flight = fly(outlook, moments, tails[pair], heads[pair], crews, since[pair])
            up &= cost_at[pair][:, tick_columns] <= cost
            crews = np.pad(crews, [(0, 0), (0, width - cost)], constant_values=-1)
            parts.append(
                [a[up.any(axis=1)] for a in (pair, np.full(len(pair), cost), crews, up, flight)]
            )
    stay = np.full((relays, width), -1)
    stay[:, :1] = np.arange(relays)[:, None] if outlook.speed < np.inf else -1
    ones = np.ones(relays, dtype=np.intp)
    parts.append([-ones, ones, stay, np.zeros((relays, len(moments)), dtype=bool), 0.0 * ones])
    pair, costs, crews, up, flight = map(np.concatenate, zip(*parts, strict=True))

    # Beside interfaces, a candidate takes its pair and its relays. The last entry never runs out.
    free = np.concatenate(
        [free, np.ones(len(keys) + relays, dtype=np.intp), [(width + 5) * relays]]
    )
    plenty = len(free) - 1
    needs = np.column_stack([needs, plenty - relays - len(keys) + np.arange(len(keys))])
    needs = np.vstack([needs, np.full(needs.shape[1], plenty)])[pair]
    needs = np.hstack([needs, np.where(crews < 0, plenty, plenty - relays + crews)])
    tails, heads = np.append(tails, -1)[pair], np.append(heads, -1)[pair]
    candidates = Candidates(
        tails, heads, costs, needs, outlook.duplex, Budget(relays, free, costs > 0)
    )
    return Sorties(candidates, pairs, pair, crews, np.append(since, 0)[pair], up, flight)


def posts(points: Floats, tails: Ints, heads: Ints, cost: int, leans: Floats = UPRIGHT) -> Floats:
    """Evenly from tail to head, ends included: shape (chains, cost + 2, 2).

    A chain's lean shifts its relays (ahead, to the left), in shares of its length.
    """
    span = points[heads] - points[tails]
    even: Floats = points[tails, None] + np.linspace(0, 1, cost + 2)[:, None] * span[:, None]
    even[:, 1:-1] += (leans[:, :1] * span + leans[:, 1:] * span[:, ::-1] * [-1, 1])[:, None]
    return even


def _crews(outlook: Outlook, tails: Ints, heads: Ints, cost: int) -> Iterator[Ints]:
    """Sets of relays near each chain, the nearest first, each in its order along the chain."""
    if outlook.speed == np.inf:
        yield np.full((len(tails), cost), -1)
        return
    points = posts(outlook.positions(0), tails, heads, cost)
    gaps = np.linalg.norm(points[:, 1:-1, None] - outlook.relays, axis=-1).min(axis=1)
    nearest = gaps.argsort(axis=1, kind="stable")
    along = (points[:, -1] - points[:, 0]) @ outlook.relays.T
    rows = np.arange(len(tails))[:, None]
    spare = min(len(outlook.relays) - cost, 3 if cost == 1 else 2)
    for left_out in sorted(combinations(range(cost + spare), spare), key=sum, reverse=True)[
        :MOST_CREWS
    ]:
        crews = np.delete(nearest[:, : cost + spare], left_out, axis=1)
        yield crews[rows, along[rows, crews].argsort(axis=1, kind="stable")]


def fly(
    outlook: Outlook,
    moments: list[Moment],
    tails: Ints,
    heads: Ints,
    crews: Ints,
    since: Floats,
    leans: Floats = UPRIGHT,
) -> tuple[Bools, Floats]:
    """At which moments each chain is up, and how far its relays have to fly."""
    points = posts(outlook.positions(0), tails, heads, crews.shape[1], leans)
    drifts = posts(outlook.velocities, tails, heads, crews.shape[1], leans)
    start = points.copy()
    if outlook.speed < np.inf:
        start[:, 1:-1] = outlook.relays[crews]
    seconds, drifts[:, 1:-1] = intercept(
        start[:, 1:-1], points[:, 1:-1], drifts[:, 1:-1], outlook.speed
    )
    seconds = np.pad(seconds, [(0, 0), (1, 1)])[..., None]

    def in_range(time: float, settled: bool = False) -> Bools:
        to_go = 0 if settled else np.maximum(seconds - time, 0) / np.maximum(seconds, 1e-300)
        places = points + time * drifts + to_go * (start - points)
        hops = np.linalg.norm(np.diff(places, axis=1), axis=-1).max(axis=1)
        within: Bools = hops <= outlook.network.link_range * (1 + RANGE_TOLERANCE)
        return within

    up = np.column_stack([in_range(moment.time, moment.settled) for moment in moments])
    if acquisition := outlook.acquisition_time:
        chains = zip(tails.tolist(), heads.tolist(), crews.tolist(), strict=True)
        waits = [outlook.wait((tail, head), tuple(crew)) for tail, head, crew in chains]
        ready = np.where(since > 0, since + acquisition, waits)
        for column, moment in enumerate(moments):
            if not moment.settled:
                since_then = in_range(max(0, moment.time - acquisition))
                up[:, column] &= (ready <= moment.time) & since_then
    for column, moment in enumerate(moments):  # a chain yields to its own pair's direct link
        direct = np.zeros((len(outlook.velocities),) * 2, dtype=bool)
        direct[ends(moment.network.links)] = True
        up[:, column] &= ~direct[tails, heads]
    return up, np.linalg.norm(points - start, axis=-1).sum(axis=1)
