"""Makes a plan for one snapshot or, by a strategy, for each situation of a simulation."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import TYPE_CHECKING

import numpy as np

from placement import lookahead
from placement.chains import ALGORITHMS, Algorithm, plan_chains
from placement.lookahead import Situation
from placement.network import Floats, Link, Network, Plan, Terrain
from placement.routing import OPTIMAL, Costs, Demands, Model, Profile, Score, model_named
from placement.thrift import Thrift, best_placed

if TYPE_CHECKING:
    from placement.mesh import MeshRules

MESH = "mesh"
NAMES = (*ALGORITHMS, MESH)
MARGIN = 0.15
"""The share of the range that a mesh keeps to spare, when it is planned blind to motion."""
NO_PROOF = (
    "the algorithm optimal proves nothing under routing: {}; use rollout-etbga, or routing: optimal"
)
REMEMBERED = 500
"""How many plans are kept while nodes stand still, since the same weather comes back."""


def place(
    network: Network,
    demands: Demands,
    relays: int,
    algorithm: str | Algorithm = "rollout-etbga",
    *,
    time_limit: float | None = None,
    duplex: bool = False,
    relay_interfaces: int | None = None,
    displace: bool = True,
    routing: str = "optimal",
) -> Plan:
    """Place up to `relays` relays so as to minimise unserved demand, and then congestion.

    `demands` is {(source, target): rate}. `time_limit`, in seconds, applies to `optimal`, which
    always finishes rollout on ETBGA first. With `duplex`, each chain carries both directions.
    `routing` is "optimal", "ecmp" or "tuned": the plan is made for it, and scored by it.

    With `mesh`, relays route. Each has `relay_interfaces`, by default as many as most nodes have,
    and if `displace` is true, a hop may take the interface of a direct link.
    """
    if isinstance(algorithm, str) and algorithm not in NAMES:
        raise ValueError(f"unknown algorithm {algorithm!r}; choose from {', '.join(NAMES)}")
    if not _is_whole(relays):
        raise ValueError(f"relays must be a whole number from 0 up, not {relays!r}")
    if time_limit is not None and not time_limit >= 0:
        raise ValueError(f"time_limit must be from 0 up, not {time_limit}")
    if relay_interfaces is not None and not _is_whole(relay_interfaces):
        raise ValueError(f"relay_interfaces must be a whole number from 0 up: {relay_interfaces!r}")
    if algorithm == "optimal" and model_named(routing) is not OPTIMAL:
        raise ValueError(NO_PROOF.format(routing))
    _check_on_the_map(network)
    planner = Planner(
        algorithm,
        duplex=duplex,
        time_limit=time_limit,
        relay_interfaces=relay_interfaces,
        displace=displace,
        margin=0,
        routing=model_named(routing),
    )
    return planner.place(network, demands, int(relays))


def _is_whole(count: object) -> bool:
    return isinstance(count, int | np.integer) and bool(count >= 0)


def _check_on_the_map(network: Network) -> None:
    terrain = network.sight
    if isinstance(terrain, Terrain) and terrain.ground:
        lost = np.isnan(terrain.ground.at(network.positions))
        lost[network.offline] = False
        if lost.any():
            x, y = network.positions[lost.argmax()]
            raise ValueError(
                f"node {lost.argmax()}, at ({x:g}, {y:g}), is off the map or on unknown ground; "
                f"the map's (left, bottom, right, top) is {terrain.ground.bounds}"
            )


@dataclass(frozen=True)
class Planner:
    """An algorithm with its settings, which makes plans and remembers recent ones."""

    algorithm: str | Algorithm
    duplex: bool = False
    time_limit: float | None = None
    relay_interfaces: int | None = None
    displace: bool = True
    margin: float | None = None
    routing: Model = OPTIMAL
    thrift: Thrift | None = None
    """What holds the relays in use down to the fewest that meet a target, if anything does."""
    _plans: dict[object, Plan] = field(default_factory=dict, init=False, repr=False)

    @property
    def repeats_itself(self) -> bool:
        """Whether one situation always gives one plan. A user's own may keep state or be random."""
        return isinstance(self.algorithm, str)

    def place(self, network: Network, demands: Demands, relays: int) -> Plan:
        """The algorithm's plan for one snapshot, with up to this many relays."""
        plan = self.scored(self._search(network, demands, relays), network, demands)
        if self.routing.uses_costs and self.repeats_itself:
            bare = self.scored(Plan([], [], 0, 0, is_mesh=plan.is_mesh), network, demands)
            if Score(bare.unserved, bare.congestion).beats(Score(plan.unserved, plan.congestion)):
                return bare
        return plan

    def wire(
        self, network: Network, demands: Demands, places: Floats, hops: Iterable[Link] | None
    ) -> Plan:
        """The plan of a mesh at these places, with these hops or else the best that are found."""
        from placement.mesh import mesh_at

        plan = mesh_at(network, demands, places, self.mesh_rules(network), hops)
        return self.scored(plan, network, demands)

    def scored(self, plan: Plan, network: Network, demands: Demands) -> Plan:
        """The plan with its link costs and its score on them, if the routing uses costs."""
        if not self.routing.uses_costs:
            return plan
        meter = self.routing.meter(len(network.positions) + len(plan.posts), Profile.of(demands))
        at_work, wires = plan.wires(network), network.wires() + plan.added(network)
        unserved, congestion = meter.measure(at_work)
        costs = meter.costs(at_work) or Costs.by_capacity(wires, at_work)
        listed = [costs.of(wire) for wire in wires]
        return replace(plan, unserved=unserved, congestion=congestion, costs=np.array(listed, int))

    def _search(self, network: Network, demands: Demands, relays: int) -> Plan:
        if self.algorithm == MESH:
            from placement.mesh import plan_mesh

            margin = MARGIN if self.margin is None else self.margin
            return plan_mesh(network, demands, relays, self.mesh_rules(network), margin)
        return plan_chains(
            network,
            demands,
            relays,
            self.algorithm,
            duplex=self.duplex,
            routing=self.routing,
            time_limit=self.time_limit,
        )

    def sparingly(self, situation: Situation, networks: list[Network]) -> tuple[int, Plan]:
        """The number of relays to use for all these networks, and the first one's plan for it."""
        snapshots = [cache(partial(self.place_in, situation, network)) for network in networks]
        most = len(situation.relays)
        count = self.thrift.choose([*snapshots], most) if self.thrift else most
        return count, snapshots[0](count)

    def place_in(self, situation: Situation, network: Network, relays: int) -> Plan:
        """A snapshot's plan for a situation's demands, which is remembered if that is still."""
        place = partial(self.place, network, situation.demands, relays)
        return (
            self.remembered(situation, relays, place) if network is situation.network else place()
        )

    def remembered(self, situation: Situation, fleet: object, plan: Callable[[], Plan]) -> Plan:
        """The plan that was made before for this situation, if its nodes stand still, or `plan()`.

        `fleet` is all that the plan depends on beside the network and the demands.
        """
        if situation.velocities.any() or not self.repeats_itself:
            return plan()
        key = situation.network.key(), tuple(situation.demands.items()), fleet
        self._plans[key] = self._plans.pop(key) if key in self._plans else plan()
        if len(self._plans) > REMEMBERED:
            del self._plans[next(iter(self._plans))]
        return self._plans[key]

    def mesh_rules(self, network: Network) -> "MeshRules":
        """The rules for a mesh. By default, a relay has as many interfaces as most nodes."""
        from placement.mesh import MeshRules

        usual = int(np.bincount(network.interfaces).argmax())
        interfaces = usual if self.relay_interfaces is None else int(self.relay_interfaces)
        return MeshRules(interfaces, self.displace, self.duplex, self.routing)


def from_scratch(planner: Planner, situation: Situation) -> Plan:
    """The paper's controller: a plan for the present snapshot alone, wherever the relays are."""
    return planner.sparingly(situation, [situation.network])[1]


def look_ahead(planner: Planner, situation: Situation) -> Plan:
    """A plan for the coming period, which counts the nodes' motion and the relays' flights."""
    kept: list[int] = []
    places = situation.relays
    if planner.thrift:
        later = [situation.at_the_end()] if situation.velocities.any() else []
        count, snapshot = planner.sparingly(situation, [situation.network, *later])
        kept = best_placed(situation.relays, snapshot.relay_positions, count)
        situation = situation.with_relays(kept)

    @cache
    def plan() -> Plan:
        assert isinstance(planner.algorithm, str), "a user's own algorithm plans from scratch"
        if planner.algorithm == MESH:
            found = lookahead.look_ahead_mesh(situation, planner.mesh_rules(situation.network))
        else:
            found = lookahead.look_ahead(situation, planner.algorithm, planner.time_limit)
        if kept and found.crew is not None:
            found = replace(found, crew=tuple(kept[relay] for relay in found.crew))
        return planner.scored(found, situation.network, situation.demands)

    fleet = (
        situation.relays.tobytes(),
        situation.below is None,
        situation.starting,
        tuple(kept),
        *situation.waits.items(),
    )
    # A plan that calls for no flight serves in any wind.
    known = planner.remembered(situation, fleet, plan)
    stays = np.array_equal(known.relay_positions, places[list(known.crew or ())])
    if stays or situation.relays_jump:
        return known
    return planner.remembered(situation, (fleet, situation.flight), plan)


STRATEGIES = {"from-scratch": from_scratch, "lookahead": look_ahead}
"""The strategies by name. Each takes a planner and a situation, and returns a plan."""
