"""The controller's strategies. Each turns what is known at a tick into chains and orders."""

import math
from itertools import islice
from typing import NamedTuple

import numpy as np

from placement import Algorithm, Network, Plan
from placement.backbone import Backbone
from placement.lookahead.outlook import Outlook
from placement.lookahead.planner import Sortie, look_ahead
from placement.lookahead.sorties import posts
from placement.network import Floats
from placement.planner import place_with_proofs, plan_of
from placement.scoring import Proof
from simulator.engine.fleet import Fleet, Order
from simulator.engine.geometry import velocity
from simulator.engine.links import Links
from simulator.engine.state import Body, State


class Decision(NamedTuple):
    plan: Plan
    crews: list[list[Body]]
    """For each of the plan's chains, its relays from tail to head."""
    orders: dict[Body, Order]
    proofs: tuple[Proof, ...] = ()


class FromScratch:
    """The paper's controller: the present snapshot alone, wherever the relays are."""

    def __init__(self, state: State, fleet: Fleet, algorithm: str | Algorithm) -> None:
        self._state, self._fleet, self._algorithm = state, fleet, algorithm

    def decide(self, network: Network, relays: list[Body]) -> Decision:
        settings = self._state.settings
        plan, proofs = place_with_proofs(
            network,
            self._state.demands(),
            len(relays),
            self._algorithm,
            time_limit=settings.controller.time_limit,
            duplex=settings.relays.duplex,
        )
        matched = self._fleet.match(relays, plan.relay_positions)
        queue = iter(matched)
        crews = [list(islice(queue, len(chain))) for chain in plan.chains]
        orders = map(self._fixed_post, plan.relay_positions)
        return Decision(plan, crews, dict(zip(matched, orders, strict=True)), proofs)

    @staticmethod
    def _fixed_post(post: Floats) -> Order:
        return Order(lambda: (post, np.zeros(2)))


class Lookahead:
    """Plans from an `Outlook`, which holds the present only, and keeps relays on station."""

    def __init__(self, state: State, fleet: Fleet, links: Links, backbone: Backbone) -> None:
        self._state, self._fleet, self._links, self._backbone = state, fleet, links, backbone

    def decide(self, network: Network, relays: list[Body]) -> Decision:
        controller, outlook = self._state.settings.controller, self._outlook(network, relays)
        sorties = look_ahead(outlook, controller.algorithm, controller.time_limit)
        orders = [
            self._station(sortie, rank) for sortie in sorties for rank in range(len(sortie.crew))
        ]
        places = np.array([order.post()[0] for order in orders]).reshape(-1, 2)
        if outlook.speed == math.inf:
            matched = self._fleet.match(relays, places)
        else:
            matched = [relays[index] for sortie in sorties for index in sortie.crew]
        queue = iter(matched)
        crews = [(sortie, list(islice(queue, len(sortie.crew)))) for sortie in sorties]
        assigned = {sortie.link: crew for sortie, crew in crews if sortie.now}
        stations = dict(zip(matched, places, strict=True))
        chains = {link: np.array([stations[r] for r in crew]) for link, crew in assigned.items()}
        plan = plan_of(network, outlook.demands, chains, outlook.duplex)
        return Decision(plan, list(assigned.values()), dict(zip(matched, orders, strict=True)))

    def _outlook(self, network: Network, relays: list[Body]) -> Outlook:
        state, settings, now = self._state, self._state.settings, self._state.clock.time
        speed, acquisition = self._fleet.speed if now else math.inf, settings.links.acquisition_time
        numbers = {relay: index if speed < math.inf else -1 for index, relay in enumerate(relays)}
        waits = {
            (link.pair, tuple(numbers[relay] for relay in link.bodies[1:-1])): max(
                0, link.in_range_since + acquisition - now
            )
            for link in self._links
            if link.in_range_since is not None and all(body.works for body in link.bodies)
        }
        return Outlook(
            network,
            np.array([velocity(node.leg) for node in state.nodes]),
            state.demands(),
            self._backbone,
            state.positions(relays),
            speed,
            settings.controller.period,
            acquisition,
            waits,
            now == 0,
            settings.relays.duplex,
        )

    def _station(self, sortie: Sortie, rank: int) -> Order:
        """A post that moves with the chain's ends, as they move at the time."""
        ends = [self._state.nodes[end] for end in sortie.link]
        chain = np.array([0]), np.array([1]), len(sortie.crew), np.array([sortie.lean])

        def post() -> tuple[Floats, Floats]:
            places, drifts = self._state.positions(ends), np.array([velocity(e.leg) for e in ends])
            return posts(places, *chain)[0, rank + 1], posts(drifts, *chain)[0, rank + 1]

        return Order(post, tuple(ends))
