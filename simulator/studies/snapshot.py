"""All algorithms side by side, on one moment of a scenario."""

import logging
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from placement import ALGORITHMS, Plan, place
from placement.chains import lacks_interfaces
from simulator.engine.decisions import idle_advice
from simulator.engine.simulation import snapshot
from simulator.results import headlines
from simulator.results.backdrop import Backdrop
from simulator.results.loads import loads_of
from simulator.results.plots.map import Scene, node_states, plot_scenes
from simulator.scenario.model import Scenario

TIME_LIMIT = 30.0
"""Seconds for `optimal`, unless the scenario sets its own."""


@dataclass(frozen=True)
class Timed:
    plan: Plan
    seconds: float


class Comparison:
    def __init__(self, scenario: Scenario, at: float) -> None:
        self._scenario, self._at = scenario, at
        self._network, self._demands, self.relays, self._present = snapshot(scenario, at)
        self.offered = sum(self._demands.values())
        self.plans = {algorithm: self._timed(algorithm) for algorithm in ALGORITHMS}
        settings = scenario.settings
        plan = self.plans["greedy"].plan
        idle = self.relays - len(plan.relay_positions)
        if lacks_interfaces(self._network, plan.links, idle, settings.relays.duplex):
            logging.getLogger("relaysim").warning(idle_advice(idle, settings.backbone.reserve))

    @property
    def title(self) -> str:
        name = self._scenario.settings.name
        return f"{name} at t = {self._at:g} s, with {headlines.counted(self.relays, 'relay')}"

    def unserved(self, plan: Plan) -> str:
        return headlines.percent(plan.unserved / (self.offered or 1))

    def draw(self, path: Path) -> None:
        """The network without relays, beside the plan of the scenario's algorithm."""
        shown = dict.fromkeys(["none", self._scenario.settings.controller.algorithm])
        terrain = self._scenario.terrain
        backdrop = Backdrop.of(terrain) if terrain else None
        plot_scenes([self._scene(algorithm) for algorithm in shown], path, self.title, backdrop)

    def _timed(self, algorithm: str) -> Timed:
        settings, started = self._scenario.settings, time.perf_counter()
        limit = settings.controller.time_limit
        plan = place(
            self._network,
            self._demands,
            self.relays,
            algorithm,
            time_limit=TIME_LIMIT if limit is None else limit,
            duplex=settings.relays.duplex,
        )
        return Timed(plan, time.perf_counter() - started)

    def _scene(self, algorithm: str) -> Scene:
        network, plan = self._network, self.plans[algorithm].plan
        links = network.links + plan.links
        between = [np.empty((0, 2))] * len(network.links) + plan.chains
        if self._scenario.settings.relays.duplex:
            links += [(head, tail) for tail, head in plan.links]
            between += [chain[::-1] for chain in plan.chains]
        places = network.positions
        loads = loads_of(len(places), links, self._demands, network.capacity)
        failed = np.isin(np.arange(len(places)), network.offline)
        label = "Without relays" if algorithm == "none" else algorithm
        served = " (served demand only)" if plan.unserved else ""
        return Scene(
            f"{label}\n{self.unserved(plan)} unserved, congestion {plan.congestion:.3g}{served}",
            self._scenario.ids,
            places,
            node_states(loads.cut_off, failed, self._present),
            plan.relay_positions,
            [
                np.vstack([places[t], via, places[h]])
                for (t, h), via in zip(links, between, strict=True)
            ],
            loads.loads,
            loads.bottleneck.tolist(),
            [],
        )
