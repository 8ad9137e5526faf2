"""Each tick: assign the direct links, ask for a plan, and carry it out."""

import math
import time
from itertools import count
from weakref import WeakValueDictionary

import numpy as np

from placement import STRATEGIES, Network, Plan, Planner
from placement.lookahead import Situation
from placement.network import Group
from simulator.engine import decisions
from simulator.engine.backbone import Assigner
from simulator.engine.clock import Phase, Process
from simulator.engine.fleet import Dispatcher
from simulator.engine.links import Links
from simulator.engine.state import Body, State
from simulator.engine.yields import Claim


class Controller:
    def __init__(
        self,
        state: State,
        planner: Planner,
        assigner: Assigner,
        dispatcher: Dispatcher,
        links: Links,
    ) -> None:
        self._state, self._planner = state, planner
        self._assigner, self._dispatcher, self._links = assigner, dispatcher, links
        self._made: WeakValueDictionary[int, Plan] = WeakValueDictionary()
        state.timings |= {"plans": 0, "planning_s": 0.0}

    def control(self) -> Process:
        state, seen, entry = self._state, None, ""
        for tick in count():
            yield state.clock.at(tick * state.settings.controller.period, Phase.CONTROLLER)
            view = self._view()
            if view is None or view != seen:
                seen, entry = view, self._decide()
            state.decisions.append(entry)
            state.announce()

    def _view(self) -> object:
        """All that a decision depends on, while nothing moves or acquires; otherwise None.

        A tick with the last one's view would decide the same, and it is all carried out already.
        """
        state = self._state
        if not state.clock.now or not self._planner.repeats_itself or self._links.acquiring:
            return None
        bodies = [body.rest for body in state.bodies]
        if None in bodies:
            return None
        yielded = dict(self._links.yields.until)
        if any(due < math.inf for due in yielded.values()):
            return None
        world = bodies, state.sight.link_range, state.demands()
        return world, self._dispatcher.available(), self._links.turns, yielded

    def _decide(self) -> str:
        """Returns the entry for the log."""
        state = self._state
        network = self._assigner.assign(self._dispatcher.fence())
        relays = self._dispatcher.available()
        plan = self._plan(self._situation(network, relays))
        crew = self._dispatcher.man(plan, relays)
        bodies = state.nodes + crew
        paths = [*network.beams, *network.dormant, *plan.groups]
        self._links.assign(
            (tuple(bodies[number] for number in path) for path in paths), _claims(plan, bodies)
        )
        state.is_mesh |= plan.is_mesh
        decisions.warn(state, network, plan, idle=len(relays) - len(crew))
        return decisions.entry(plan, bodies, state.settings.relays.duplex)

    def _plan(self, situation: Situation) -> Plan:
        """One that is only remembered does not count towards the time for each plan."""
        state, started = self._state, time.thread_time()
        plan = STRATEGIES[state.settings.controller.strategy](self._planner, situation)
        if self._made.get(id(plan)) is not plan:
            self._made[id(plan)] = plan
            state.timings["plans"] += 1
            state.timings["planning_s"] += time.thread_time() - started
        return plan

    def _situation(self, network: Network, relays: list[Body]) -> Situation:
        state, settings = self._state, self._state.settings
        starting = state.clock.now == 0
        return Situation(
            network=network,
            velocities=np.array([node.velocity for node in state.nodes]),
            demands=state.demands(),
            backbone=self._assigner.backbone,
            relays=state.positions(relays),
            speed=math.inf if starting else settings.relays.speed or math.inf,
            duplex=settings.relays.duplex,
            period=settings.controller.period,
            acquisition_time=settings.links.acquisition_time,
            waits=self._waits(relays),
            starting=starting,
        )

    def _waits(self, relays: list[Body]) -> dict[Group, float]:
        state, acquisition = self._state, self._state.settings.links.acquisition_time
        if not acquisition:
            return {}
        numbers = {body: number for number, body in enumerate(state.nodes + relays)}
        waits = {}
        for link in self._links:
            if link.in_sight_since is not None and all(
                b.works and b in numbers for b in link.bodies
            ):
                resumes = self._links.yields.until.get(link, 0)
                soonest = min(resumes, state.clock.time + acquisition)
                ready = max(link.in_sight_since + acquisition, soonest)
                waits[tuple(map(numbers.__getitem__, link.bodies))] = max(
                    0, ready - state.clock.time
                )
        return waits


def _claims(plan: Plan, bodies: list[Body]) -> list[Claim]:
    claims = [Claim(link, []) for link in plan.displaced]
    for (tail, head), index in plan.takes.items():
        claims[index].hops.append((bodies[tail].number, bodies[head].number))
    return claims
