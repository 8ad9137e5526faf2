"""A relay serves from anywhere in the lens where its hops are in range, not only from the line."""

import numpy as np

from placement.lookahead.forecast import Moment
from placement.lookahead.outlook import Outlook
from placement.lookahead.sorties import fly, posts
from placement.network import Link

MARGIN = 0.97
"""Off the line, hops stay within this share of the range, since nodes may turn."""

_LEANS = np.array([(a / 20, left / 12) for a in range(-8, 9) for left in range(-10, 11)])


def best_lean(
    outlook: Outlook, moments: list[Moment], link: Link, crew: tuple[int, ...], since: float
) -> tuple[float, float]:
    """The lean that keeps a chain up longest in its first period; of equals, the least flight."""
    if outlook.speed == np.inf:
        return 0.0, 0.0
    tails, heads, crews, starts = (np.array([part] * len(_LEANS)) for part in (*link, crew, since))
    up, _ = fly(outlook, moments, tails, heads, crews, starts, _LEANS)
    first, last = (
        posts(outlook.positions(time), tails, heads, len(crew), _LEANS)
        for time in (since, since + outlook.period)
    )
    hops = np.linalg.norm(np.diff([first, last], axis=2), axis=-1).max(axis=(0, 2))
    safe = (hops <= MARGIN * outlook.network.link_range) | ~_LEANS.any(axis=1)
    moments_up = up[:, [moment.tick == since for moment in moments]].sum(axis=1)
    flight = np.linalg.norm(last[:, 1:-1] - outlook.relays[list(crew)], axis=-1).sum(axis=1)
    ahead, left = _LEANS[np.lexsort([flight, -moments_up, ~safe])[0]].tolist()
    return ahead, left
