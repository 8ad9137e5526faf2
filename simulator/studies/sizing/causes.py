"""Why the network is out at one moment.

First come the bounds that no plan can beat. Then the moment is planned afresh, as it is and with
ever more hindrances taken away, and the first plan that meets the target names the causes.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from placement import Network, Plan
from placement.network import Bools, Fence, Floats, Graph, Ints, Link, ends
from placement.routing import OPTIMAL
from simulator.engine.simulation import Snapshot
from simulator.results.metrics.availability import ROUNDING
from simulator.results.replay.loads import cut_off
from simulator.scenario.batteries import batteries_of
from simulator.scenario.model import Scenario

TRIALS = 100
"""The plans to spend, over all moments, on finding which nodes are short of interfaces."""
LONGER = 8
"""The relays beyond the fleet that a chain on terrain is tried with, to see if more would help."""


class Finding(NamedTuple):
    """One cause of an outage, with the nodes that it bears on."""

    cause: str
    nodes: tuple[int, ...] = ()
    link_range: float = 0
    relays: float = 0
    """The fewest relays that could join the hardest pair, where that is the trouble."""
    is_overloaded: bool = False
    """Whether the nodes' own traffic is more than all of their interfaces can carry."""
    time: float = 0
    """When it was found."""


@dataclass(frozen=True)
class _Moment:
    positions: Floats
    present: Bools
    working: Bools
    link_range: float
    demands: dict[Link, float]
    assigned: list[Link]
    """The direct links that the backbone has assigned."""
    relays: int
    """The number of relays that work, up to the number of posts."""
    fence: Fence | None
    cut: tuple[Link, ...]
    """The pairs whose direct links have failed."""
    spare: Ints | int = 0
    """Further interfaces at each node, which only relays may use."""
    at_the_optimum: bool = False
    """Whether traffic is routed at the optimum, whatever the scenario says."""

    @property
    def failed(self) -> tuple[int, ...]:
        return tuple(np.flatnonzero(self.present & ~self.working).tolist())


class Examiner:
    """Finds why a scenario's network is out, one moment at a time."""

    def __init__(self, scenario: Scenario) -> None:
        settings = scenario.settings
        assert settings.target
        self._settings, self._sight = settings, scenario.sight()
        self._limit = settings.target.congestion * (1 + ROUNDING)
        self._backbone, self._planner = scenario.backbone(), scenario.planner()
        batteries, count = batteries_of(scenario), settings.relays.count
        self._posts = min(batteries.posts, count) if batteries else count
        self._known: dict[object, list[Finding]] = {}
        self._trials_left = TRIALS

    def examine(self, snapshot: Snapshot) -> list[Finding]:
        """The causes of an outage at one moment."""
        network, demands, relays, present, is_grounded, cut = snapshot
        key = network.key(), present.tobytes(), relays, is_grounded, cut, *demands.items()
        if key not in self._known:
            moment = _Moment(
                positions=network.positions,
                present=present,
                working=~np.isin(np.arange(len(present)), network.offline),
                link_range=network.link_range,
                demands=demands,
                assigned=network.beams + network.dormant,
                relays=relays,
                fence=network.sight.fence,
                cut=cut,
            )
            self._known[key] = self._causes(moment, is_grounded)
        return self._known[key]

    def _causes(self, moment: _Moment, is_grounded: bool) -> list[Finding]:
        """The causes of an outage if relays could fly, and their grounding if that matters."""
        hopeless = [each for each in (self._failed_ends(moment), self._overloaded(moment)) if each]
        found = [*hopeless, *filter(None, [self._out_of_reach(moment)])] or self._by_planning(
            moment
        )
        if not is_grounded or hopeless or self._meets(self._plan(replace(moment, relays=0))):
            return found
        return [Finding("grounded"), *(each for each in found if each.cause != "wait")]

    def _failed_ends(self, moment: _Moment) -> Finding | None:
        failed = {end for pair in moment.demands for end in pair if not moment.working[end]}
        return Finding("failure", tuple(sorted(failed))) if failed else None

    def _overloaded(self, moment: _Moment) -> Finding | None:
        """A finding of nodes that send or receive more than all their interfaces can carry."""
        usual = self._backbone.capacity
        room = np.tile(self._backbone.interfaces * float(usual), (2, 1))
        for tail, head, capacity, optical in self._backbone.kept:
            room[[0, 1], [tail, head]] += max(capacity - usual, 0) if optical else capacity
        traffic = np.zeros_like(room)
        for pair, rate in moment.demands.items():
            traffic[[0, 1], list(pair)] += rate
        nodes = np.flatnonzero((traffic > room * self._limit).any(axis=0)).tolist()
        return Finding("interfaces", tuple(nodes), is_overloaded=True) if nodes else None

    def _out_of_reach(self, moment: _Moment) -> Finding | None:
        """A finding of a demand that the whole fleet could not carry, were it the only one."""
        most = self._posts
        for cause, link_range in (("sight", self._sight.link_range), ("fog", moment.link_range)):
            fewest = self._fewest_relays(moment, link_range, most)
            if lost := [pair for pair in moment.demands if fewest[pair] > most]:
                joined = [(tail, head) for tail, head in np.argwhere(fewest <= most).tolist()]
                apart = cut_off(len(fewest), [link for link in joined if link[0] != link[1]])
                nodes = sorted({end for pair in lost for end in pair})
                blamed = tuple(node for node in nodes if apart[node]) or tuple(nodes)
                if self._settings.terrain:
                    fewest = self._fewest_relays(moment, link_range, most + LONGER)
                needed = max(float(fewest[ends(lost)].max()), most + 1)
                return Finding(cause, blamed, link_range, needed)
        return None

    def _fewest_relays(self, moment: _Moment, link_range: float, longest: int) -> Floats:
        """The fewest relays that join each two nodes, by way of any others."""
        costs = self._sight.with_range(link_range).bridges(moment.positions, longest).costs.copy()
        if self._settings.terrain:  # where a cost above the longest chain is not a real one
            costs[costs > longest] = np.inf
        for link in self._backbone.fibre:
            costs[link[:2]] = 0
        tails, heads = (np.isfinite(costs) & np.outer(moment.present, moment.present)).nonzero()
        fewest, _ = Graph(len(costs), tails, heads).shortest(costs[tails, heads])
        return fewest

    def _by_planning(self, moment: _Moment) -> list[Finding]:
        """The causes that planning finds: the fewest hindrances whose lifting helps most."""
        plans = {}
        for lifted in _subsets(self._hindrances(moment)):
            plans[lifted] = self._plan(self._without(moment, lifted))
            if self._meets(plans[lifted]):
                return self._named(moment, lifted, plans[lifted]) or [Finding("wait")]
        least = min(plan.unserved for plan in plans.values())
        lifted = next(key for key in plans if plans[key].unserved <= least * (1 + ROUNDING))
        return [
            *self._named(moment, lifted, plans[lifted]),
            Finding("few" if least else "capacity"),
        ]

    def _hindrances(self, moment: _Moment) -> list[str]:
        """The causes that could be lifted at a moment."""
        applies = {
            "failure": moment.failed or moment.cut or moment.relays < self._posts,
            "endurance": moment.fence and moment.fence.without_zones(),
            "no_fly": moment.fence and moment.fence.without_batteries(),
            "routing": self._planner.routing.uses_costs,
            "interfaces": self._posts,
            "fog": moment.link_range < self._sight.link_range,
        }
        return [cause for cause, holds in applies.items() if holds]

    def _without(self, moment: _Moment, causes: tuple[str, ...]) -> _Moment:
        """The moment as it would be with these hindrances lifted."""
        fence = moment.fence
        if fence and "endurance" in causes:
            fence = fence.without_batteries()
        if fence and "no_fly" in causes:
            fence = fence.without_zones()
        changes: dict[str, dict[str, Any]] = {
            "failure": {"working": moment.present, "relays": self._posts, "cut": ()},
            "endurance": {"fence": fence},
            "no_fly": {"fence": fence},
            "routing": {"at_the_optimum": True},
            "interfaces": {"spare": self._posts},
            "fog": {"link_range": self._sight.link_range},
        }
        for cause in causes:
            moment = replace(moment, **changes[cause])
        return moment

    def _named(self, moment: _Moment, lifted: tuple[str, ...], plan: Plan) -> list[Finding]:
        """A finding for each hindrance that was lifted to get `plan`."""
        nodes = {"failure": moment.failed}
        if "interfaces" in lifted:
            nodes["interfaces"] = self._short_of_interfaces(self._without(moment, lifted), plan)
        return [Finding(cause, nodes.get(cause, ()), moment.link_range) for cause in lifted]

    def _short_of_interfaces(self, moment: _Moment, plan: Plan) -> tuple[int, ...]:
        """The nodes that need the spare interfaces with which `plan` meets the target."""
        if self._trials_left <= 0 or not self._meets(plan):
            return ()
        spare = np.where(np.isin(np.arange(len(moment.positions)), plan.hops), moment.spare, 0)
        for node in np.flatnonzero(spare):
            spare[node] = 0
            self._trials_left -= 1
            if not self._meets(self._plan(replace(moment, spare=spare))):
                spare[node] = moment.spare
        return tuple(np.flatnonzero(spare).tolist())

    def _plan(self, moment: _Moment) -> Plan:
        """The plan of a tick at this moment, with relays that jump."""
        planner = (
            replace(self._planner, routing=OPTIMAL) if moment.at_the_optimum else self._planner
        )
        return planner.place(self._network(moment), moment.demands, moment.relays)

    def _network(self, moment: _Moment) -> Network:
        sight = self._sight.with_range(moment.link_range)
        now = (
            moment.positions,
            sight.within(moment.fence) if moment.fence else sight,
            moment.working,
        )
        backbone = replace(self._backbone, cut=moment.cut)
        links = backbone.assign(*now, moment.assigned)
        roomier = replace(backbone, interfaces=backbone.interfaces + moment.spare)
        return roomier.network(*now, links)

    def _meets(self, plan: Plan) -> bool:
        return not plan.unserved and plan.congestion <= self._limit


def _subsets(causes: list[str]) -> Iterator[tuple[str, ...]]:
    """Every choice of these causes, the smallest first."""
    for size in range(len(causes) + 1):
        yield from combinations(causes, size)
