"""What the processes share: bodies, links, demands, and the alarms that announce change."""

import logging
import math
from dataclasses import dataclass, field

import numpy as np

from placement.network import Floats
from placement.scoring import Proof
from simulator.engine.clock import Alarm, Clock, Phase
from simulator.engine.geometry import Leg
from simulator.mobility.base import Waypoint
from simulator.scenario.model import Scenario

Pair = tuple[int, int]


@dataclass(eq=False)
class Body:
    """A node or a relay."""

    id: str
    kind: str
    index: int
    leg: Leg = (Waypoint(0, 0, 0), Waypoint(math.inf, 0, 0))
    failures: int = 0
    links: dict["Link", None] = field(default_factory=dict)

    @property
    def present(self) -> bool:
        return self.leg[0].present

    @property
    def works(self) -> bool:
        return self.present and not self.failures

    def at(self, time: float) -> Waypoint:
        return self.leg[0].toward(self.leg[1], time)


@dataclass(eq=False)
class Link:
    """An assigned one-way link: its tail, any relays, and its head."""

    bodies: tuple[Body, ...]
    assigned: bool = True
    in_range_since: float | None = None
    up: bool = False
    next_look: float = math.inf

    @property
    def pair(self) -> Pair:
        return self.bodies[0].index, self.bodies[-1].index

    @property
    def relays(self) -> int:
        return len(self.bodies) - 2


class State:
    def __init__(self, scenario: Scenario, until: float) -> None:
        self.settings = settings = scenario.settings
        self.clock = Clock(until)
        self.nodes = [Body(name, "node", index) for index, name in enumerate(scenario.ids)]
        stem, taken = "relay", set(scenario.ids)
        while any(f"{stem}{k}" in taken for k in range(settings.relays.count)):
            stem = f"_{stem}"
        self.relays = [Body(f"{stem}{k}", "relay", k) for k in range(settings.relays.count)]
        self.range = settings.links.range
        self.layers: list[dict[Pair, float]] = [{} for _ in scenario.layers]
        self.causes: set[str] = set()
        """What has happened in this instant."""
        self.moves: list[tuple[Body, Waypoint]] = []
        self.decisions: list[dict[str, object]] = []
        """The recorder takes these, and the moves, at the end of the instant."""
        self.proofs: tuple[Proof, ...] = ()
        """What the controller has solved in this instant."""
        self.warnings: dict[str, str] = {}
        self.stale: dict[Link, None] = {}
        """The links whose state must be looked at again."""
        self.links_alarm = Alarm(self.clock, Phase.LINKS)
        self.record_alarm = Alarm(self.clock, Phase.RECORD)

    def announce(self, cause: str | None = None, *links: Link) -> None:
        """Something happened that may need recording, and may bear on these links."""
        if cause:
            self.causes.add(cause)
        if links:
            self.stale |= dict.fromkeys(links)
            self.links_alarm.ring()
        self.record_alarm.ring()

    def warn(self, topic: str, message: str) -> None:
        """Once a run for each topic."""
        if topic not in self.warnings:
            self.warnings[topic] = message
            logging.getLogger("relaysim").warning(message)

    def positions(self, bodies: list[Body]) -> Floats:
        now = self.clock.time
        return np.array([body.at(now)[1:3] for body in bodies]).reshape(-1, 2)

    def demands(self) -> dict[Pair, float]:
        """What is offered now: the layers' sum, between nodes that are present."""
        total: dict[Pair, float] = {}
        for layer in self.layers:
            for (source, target), rate in layer.items():
                if rate and self.nodes[source].present and self.nodes[target].present:
                    total[source, target] = total.get((source, target), 0) + rate
        return total
