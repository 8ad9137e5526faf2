"""Picks a chain's offset from its line: relays serve from wherever their hops are in sight."""

import numpy as np

from placement.lookahead.flight import Chains, Flights
from placement.lookahead.forecast import ForecastMoment
from placement.lookahead.situation import Situation
from placement.network import Floats, Link, chains_in_sight

SHARE_OF_RANGE = 0.97
"""The share of the range that hops off the line stay within, since nodes may turn."""

_OFFSETS = np.array([(ahead / 20, left / 12) for ahead in range(-8, 9) for left in range(-10, 11)])


def best_offset(
    situation: Situation,
    moments: list[ForecastMoment],
    link: Link,
    crew: tuple[int, ...],
    since: float,
) -> Floats:
    """The offset that keeps a chain up longest in its first period; of equals, the nearest."""
    if situation.relays_jump:
        return np.zeros(2)
    tail, head, tries = *link, len(_OFFSETS)
    chains = Chains(
        tails=np.full(tries, tail),
        heads=np.full(tries, head),
        crews=np.tile(crew, (tries, 1)),
        since=np.full(tries, since),
        offsets=_OFFSETS,
    )
    first_period = [moment for moment in moments if moment.tick == since]
    moments_up = Flights(situation, chains).up(first_period).sum(axis=1)

    network = situation.network
    cautious = network.sight.with_range(SHARE_OF_RANGE * network.link_range)
    at_start = chains.places(situation.positions(since))
    at_end = chains.places(situation.positions(since + situation.period))
    has_margin = chains_in_sight(cautious, at_start, chains.tails, chains.heads)
    has_margin &= chains_in_sight(cautious, at_end, chains.tails, chains.heads)
    is_risky = _OFFSETS.any(axis=1) & ~has_margin

    metres = np.linalg.norm(at_end[:, 1:-1] - situation.relays[list(crew)], axis=-1).sum(axis=1)
    is_closed = ~situation.flight.allows(chains.places(network.positions)[:, 1:-1]).all(axis=1)
    best: Floats = _OFFSETS[np.lexsort([metres, -moments_up, is_risky, is_closed])[0]]
    return best
