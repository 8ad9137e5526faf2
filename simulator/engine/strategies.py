"""The controller's strategies. Each turns what is known at a tick into chains and orders."""

from typing import NamedTuple

import numpy as np

from placement import Algorithm, Network, Plan, place
from simulator.engine.fleet import Fleet, Order, fly_to
from simulator.engine.state import Body, State


class Decision(NamedTuple):
    plan: Plan
    crews: list[list[Body]]
    """For each of the plan's chains, its relays from tail to head."""
    orders: dict[Body, Order]


class FromScratch:
    """The paper's controller: the present snapshot alone, wherever the relays are."""

    def __init__(self, state: State, fleet: Fleet, algorithm: str | Algorithm) -> None:
        self._state, self._fleet, self._algorithm = state, fleet, algorithm

    def decide(self, network: Network, relays: list[Body]) -> Decision:
        settings = self._state.settings
        plan = place(
            network,
            self._state.demands(),
            len(relays),
            self._algorithm,
            time_limit=settings.controller.time_limit,
            duplex=settings.relays.duplex,
        )
        posts = plan.relay_positions
        matched = self._fleet.match(relays, posts)
        ends = np.cumsum([len(chain) for chain in plan.chains]).tolist()
        crews = [
            matched[end - len(chain) : end] for chain, end in zip(plan.chains, ends, strict=True)
        ]
        return Decision(plan, crews, dict(zip(matched, map(fly_to, posts), strict=True)))
