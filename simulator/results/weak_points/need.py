"""For how long a post is needed: the network is routed again without the relays that are there."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from placement.network import Link
from placement.routing import Meter, Profile
from simulator.results.metrics.availability import ROUNDING
from simulator.results.replay.history import GOLDEN, History
from simulator.results.replay.playback import Stretch

TRIAL_BUDGET = 10_000
"""A trial may take an LP. A post gets about this many, divided by the number of nodes."""


class Trial(NamedTuple):
    """A moment of the history, and the relays to take away from it."""

    moment: int
    relays: frozenset[int]


class Need(NamedTuple):
    seconds: float
    is_estimate: bool


def needs(history: History, posts: list[dict[Trial, float]]) -> list[Need]:
    """The need for each post, given the seconds for which each set of relays is at work there."""
    doubts = [_in_doubt(history, post) for post in posts]
    most = max(20, TRIAL_BUDGET // history.replay.nodes)
    tried = [_sample(trials, most) if len(trials) > most else trials for trials in doubts]
    harmful = _harmful(history, {trial for trials in tried for trial in trials})
    return [
        Need(sum(trials[trial] for trial in trials if trial in harmful), len(doubt) > most)
        for trials, doubt in zip(tried, doubts, strict=True)
    ]


def _in_doubt(history: History, trials: dict[Trial, float]) -> dict[Trial, float]:
    """The trials that take a routing to settle. The first of a network stands for its returns."""
    # Chains only add links, so none is needed while the baseline is available.
    is_safe = history.is_available("baseline_") & (not history.replay.run.is_mesh)
    firsts: dict[object, Trial] = {}
    seconds: dict[Trial, float] = defaultdict(float)
    for trial, length in trials.items():
        if not is_safe[trial.moment]:
            alike = history.problems[trial.moment], id(history.layouts[trial.moment]), trial.relays
            seconds[firsts.setdefault(alike, trial)] += length
    return seconds


def _sample(trials: dict[Trial, float], count: int) -> dict[Trial, float]:
    """One trial from each equal part of their time, with the seconds for which it stands."""
    listed, ends, parts = list(trials), np.cumsum(list(trials.values())), np.arange(count)
    each = ends[-1] / count
    drawn = Counter(ends.searchsorted((parts + parts * GOLDEN % 1) * each).tolist())
    return {listed[index]: times * each for index, times in drawn.items()}


def _harmful(history: History, trials: set[Trial]) -> set[Trial]:
    """The trials in which the loss of the relays begins an outage, or makes one worse."""
    replay, run = history.replay, history.replay.run
    limit = run.record.get("target", {}).get("congestion", 1)
    capacities = _yielding_capacities(history)
    ordered = sorted(trials, key=lambda trial: trial.moment)
    states = replay.states([history.times.item(trial.moment) for trial in ordered])
    found, meter, demands = set(), None, None
    for trial, state in zip(ordered, states, strict=True):
        if meter is None or state.demands != demands:
            demands = state.demands
            meter = Meter(len(replay.ids), Profile.of(demands))
        without = meter.measure(_links_without(state, trial.relays, replay.nodes, capacities))
        actual = run.trace[run.trace.time_s.searchsorted(state.time, side="right") - 1]
        if np.isclose(without.unserved, actual.unserved, rtol=ROUNDING, atol=0):
            is_worse = without.congestion > max(limit, actual.congestion) * (1 + ROUNDING)
        else:
            is_worse = without.unserved > actual.unserved
        if is_worse:
            found.add(trial)
    return found


def _yielding_capacities(history: History) -> dict[Link, float]:
    """The capacity of each direct link that ever yields to a mesh."""
    number = history.replay.ids.index
    changes = history.replay.run.link_changes()
    yields = {(row.tail, row.head): row.capacity for row in changes if row.change == "yield"}
    return {(number(tail), number(head)): size for (tail, head), size in yields.items()}


def _links_without(
    state: Stretch, relays: frozenset[int], nodes: int, capacities: Mapping[Link, float]
) -> dict[Link, float]:
    """The capacities that remain without these relays, with the links that would then resume."""
    links: dict[Link, float] = defaultdict(float)
    lost = []
    for path, link, capacity in zip(state.paths, state.links, state.capacities, strict=True):
        if relays.isdisjoint(path):
            links[link] += capacity
        else:
            lost.append(link)
    hops = [link for link in links if max(link) >= nodes]
    for link in _resuming(state.yielded, lost, hops):
        links[link] += capacities[link]
    return dict(links)


def _resuming(yielded: list[Link], lost: list[Link], hops: list[Link]) -> list[Link]:
    """The yielded links that get their interfaces back from the lost hops.

    The logs do not say which hop took which link's interface. So at an end that has other hops
    too, each lost hop frees one link.
    """

    def interfaces(link: Link) -> set[tuple[str, int]]:
        return {("transmitter", link[0]), ("receiver", link[1])}

    freed = Counter(end for hop in lost for end in interfaces(hop))
    held = {end for hop in hops for end in interfaces(hop)}
    found = []
    for link in yielded:
        ends = interfaces(link)
        if ends & freed.keys() and all(freed[end] > 0 for end in ends & held):
            freed.subtract(ends & held)
            found.append(link)
    return found
