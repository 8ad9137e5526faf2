"""The backbone at sample moments of the coming period and a little beyond."""

from dataclasses import dataclass, replace

import numpy as np

from placement.lookahead.outlook import Outlook
from placement.network import Network

SAMPLES_WITHIN, SAMPLES_BEYOND = 12, 6
REACH = 0.7
"""The forecast goes past the period by the time in which a relay flies this many ranges."""
TRUST = 0.5
"""The weight of a second at the forecast's far end, against one in the coming period."""

LASTING, FADING = 3.0, 40.0
"""A post too far to reach within the forecast may still be worth the flight. So the last moment
counts again, LASTING times as much as the whole forecast if the nodes are still, and less by
exp(-FADING x the ranges that they move during it)."""


@dataclass(frozen=True)
class Moment:
    time: float
    weight: float
    tick: float
    """When its links were assigned."""
    network: Network
    """With the links that are up."""
    settled: bool = False
    """Stands for the time after the forecast, when every relay has reached its post."""


def forecast(outlook: Outlook) -> tuple[dict[float, Network], list[Moment]]:
    """What the ticks will see, by their time; and the moments."""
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
    if beyond:
        pace = np.linalg.norm(outlook.velocities - outlook.velocities.mean(axis=0), axis=1).mean()
        weight = LASTING * np.exp(-FADING * pace * (period + beyond) / now.link_range)
        moments.append(replace(moments[-1], weight=weight, settled=True))
    return ticks, moments
