"""The backbone at sample moments of the coming period and a little beyond."""

from dataclasses import dataclass

import numpy as np

from placement.lookahead.outlook import Outlook
from placement.network import Network

SAMPLES_WITHIN, SAMPLES_BEYOND = 12, 6
REACH = 0.7
"""The forecast goes past the period by the time in which a relay flies this many ranges."""
TRUST = 0.5
"""The weight of a second at the forecast's far end, against one in the coming period."""


@dataclass(frozen=True)
class Moment:
    time: float
    weight: float
    tick: float
    """When its links were assigned."""
    network: Network
    """With the links that are up."""


def forecast(outlook: Outlook) -> tuple[dict[float, Network], list[Moment]]:
    """What the ticks will see, by their time; and the moments, whose weights add up to 1."""
    now, period, backbone = outlook.network, outlook.period, outlook.backbone
    beyond = min(REACH * now.link_range / outlook.speed, 10 * period) + outlook.acquisition_time
    within = (np.arange(SAMPLES_WITHIN) + 0.5) / SAMPLES_WITHIN
    later = (np.arange(SAMPLES_BEYOND * (beyond > 0)) + 0.5) / SAMPLES_BEYOND
    times = np.concatenate([period * within, period + beyond * later])
    weights = np.concatenate(
        [np.full(SAMPLES_WITHIN, period / SAMPLES_WITHIN), beyond / SAMPLES_BEYOND * TRUST**later]
    )
    working = np.isin(np.arange(len(now.positions)), now.offline, invert=True)
    links = now.links + now.dormant
    ready = {link: outlook.wait(link) for link in links}
    ticks, moments = {0.0: now}, []
    for time, weight in zip(times.tolist(), (weights / weights.sum()).tolist(), strict=True):
        tick = time // period * period
        if tick not in ticks:
            then = outlook.positions(tick), now.link_range, working
            links = backbone.assign(*then, links)
            ticks[tick] = backbone.network(*then, links)
            ready = {link: ready.get(link, tick + outlook.acquisition_time) for link in links}
        acquired = [link for link in links if ready[link] <= time]
        network = backbone.network(outlook.positions(time), now.link_range, working, acquired)
        moments.append(Moment(time, weight, tick, network))
    return ticks, moments
