"""The three steps of a tick: observe the network, ask for a plan, and apply it."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from operator import itemgetter
from weakref import WeakValueDictionary

import numpy as np

from placement import STRATEGIES, Plan, Planner
from placement.chains import NotALink
from placement.lookahead import Situation
from placement.network import Flight, Group, Point
from placement.routing import TUNED, Costs, Profile
from simulator.engine import decisions
from simulator.engine.backbone import Assigner
from simulator.engine.fleet import Dispatcher, unsent_place
from simulator.engine.links import Connections
from simulator.engine.policy import Orders, View, view_of
from simulator.engine.state import Body, State
from simulator.engine.yields import Claim
from simulator.inputs.errors import InputError, quoted


class Controller:
    """Turns the state into a `Situation`, and a `Plan` into orders and assigned links."""

    def __init__(
        self,
        state: State,
        planner: Planner,
        assigner: Assigner,
        dispatcher: Dispatcher,
        links: Connections,
        policy: Callable[[View], object] | None,
        rng: np.random.Generator,
        depots: Sequence[Point],
    ) -> None:
        self._policy, self._rng, self._depots, self._orders = policy, rng, depots, Orders()
        self._state, self._planner = state, planner
        self._assigner, self._dispatcher, self._links = assigner, dispatcher, links
        self._made: WeakValueDictionary[int, Plan] = WeakValueDictionary()
        self._standstill: object = None
        self._entry = ""
        """The latest decision, as it is logged."""

    def decide(self) -> None:
        """Observe, plan and apply, or repeat the last decision if nothing has changed since."""
        if self._policy:
            self._ask(self._policy)
            return
        standstill = self._at_a_standstill()
        if standstill is None or standstill != self._standstill:
            situation = self.observe()
            self.apply(situation, self.plan(situation))
            self._standstill = standstill
        else:
            self._log_decision()

    def _ask(self, policy: Callable[[View], object]) -> None:
        source = f"policy {quoted(self._state.algorithm)}"
        view, started = self.view(), time.thread_time()
        try:
            answer = policy(view) if len(view.relays) else None
        except Exception as error:
            error.add_note(f"in {self._at_this_tick(source)}")
            raise
        self.follow(view, answer, source)
        self._count_plan(started)

    def view(self) -> View:
        """What a policy is shown now."""
        state, situation = self._state, self.observe()
        if situation.starting:
            places = np.full(situation.relays.shape, unsent_place(state, self._depots), float)
            situation = replace(situation, relays=places)
        return view_of(
            situation,
            self._planner,
            time=state.clock.time,
            ids=[node.id for node in state.nodes],
            charge=[self._dispatcher.charge(relay) for relay in self._dispatcher.available()],
            speed=state.flight.speed,
            rng=self._rng,
        )

    def follow(self, view: View, answer: object, source: str) -> None:
        """Apply the places that were chosen for a view. `source` names who chose, in an error."""
        try:
            plan = self._orders.plan(view, answer)
        except ValueError as error:
            raise self._refusal(source, error) from None
        self.apply(view._situation, plan)

    def observe(self) -> Situation:
        """Assign the direct links, and return all that a plan may depend on."""
        state, settings = self._state, self._state.settings
        relays, starting = self._dispatcher.available(), state.clock.now == 0
        flight, below = state.planned_flight, [relay.at(state.clock.time).below for relay in relays]
        return Situation(
            network=self._assigner.assign(self._dispatcher.fence()),
            velocities=np.array([node.velocity for node in state.nodes]),
            demands=state.demands(),
            backbone=self._assigner.backbone,
            relays=state.positions(relays),
            flight=Flight(airspace=flight.airspace) if starting else flight,
            duplex=settings.relays.duplex,
            period=settings.controller.period,
            acquisition_time=settings.links.acquisition_time,
            waits=self._waits(relays),
            starting=starting,
            below=np.array(below) if any(below) else None,
            routing=self._planner.routing,
        )

    def plan(self, situation: Situation) -> Plan:
        """The strategy's plan. One that is only remembered does not count in the timings."""
        state, started = self._state, time.thread_time()
        try:
            plan = STRATEGIES[state.settings.controller.strategy](self._planner, situation)
        except NotALink as error:
            raise self._refusal(f"algorithm {quoted(state.algorithm)}", error) from None
        if self._made.get(id(plan)) is not plan:
            self._made[id(plan)] = plan
            self._count_plan(started)
        return plan

    def _count_plan(self, started: float) -> None:
        self._state.timings["plans"] += 1
        self._state.timings["planning_s"] += time.thread_time() - started

    def _refusal(self, source: str, error: ValueError) -> InputError:
        return InputError(f"{self._at_this_tick(source)}: {error}")

    def _at_this_tick(self, source: str) -> str:
        now, period = self._state.clock.time, self._state.settings.controller.period
        return f"{source}, at tick {round(now / period)} (t = {now:.12g} s)"

    def apply(self, situation: Situation, plan: Plan) -> None:
        """Send relays to the plan's posts, and assign its links beside the direct ones."""
        state, network, relays = self._state, situation.network, self._dispatcher.available()
        crew = self._dispatcher.man(plan, relays)
        bodies = state.nodes + crew
        paths = [*network.beams, *network.dormant, *plan.groups]
        self._links.assign((itemgetter(*path)(bodies) for path in paths), _claims(plan, bodies))
        state.is_mesh |= plan.is_mesh
        if (costs := _costs(situation, plan, bodies)) != state.costs:
            state.costs = costs
            state.announce("tick")
        thrift = self._planner.thrift
        decisions.warn(state, network, plan, (thrift.count if thrift else len(relays)) - len(crew))
        self._entry, self._standstill = decisions.entry(plan, bodies, situation.duplex), None
        self._log_decision()

    def _log_decision(self) -> None:
        self._state.decisions.append(self._entry)
        self._state.announce()

    def _at_a_standstill(self) -> object:
        """All that a decision depends on, while nothing moves or acquires; otherwise None."""
        state, links = self._state, self._links
        if not state.clock.now or not self._planner.repeats_itself or links.acquiring:
            return None
        if self._planner.thrift and self._planner.thrift.waited:
            return None
        rests, yielded = [body.rest for body in state.bodies], dict(links.yields.until)
        if None in rests or any(due < math.inf for due in yielded.values()):
            return None
        self._assigner.assign(fence := self._dispatcher.fence())
        # Relays that stayed put in one wind do so in the next, unless it moves their fence.
        fleet = rests, self._dispatcher.available(), fence
        return self._assigner.key, state.demands(), fleet, links.turns, yielded

    def _waits(self, relays: list[Body]) -> dict[Group, float]:
        """For each link that is in sight, the seconds until it carries, for a look-ahead."""
        state, acquisition = self._state, self._state.settings.links.acquisition_time
        if not acquisition or state.settings.controller.strategy == "from-scratch":
            return {}
        numbers = {body: number for number, body in enumerate(state.nodes + relays)}
        now, waits = state.clock.time, {}
        for link in self._links:
            is_known = all(body.works and body in numbers for body in link.bodies)
            if link.in_sight_since is not None and is_known:
                resumes = min(self._links.yields.until.get(link, 0), now + acquisition)
                ready = max(link.in_sight_since + acquisition, resumes)
                waits[tuple(numbers[body] for body in link.bodies)] = max(0, ready - now)
        return waits


def _costs(situation: Situation, plan: Plan, bodies: list[Body]) -> tuple[Costs, Costs] | None:
    """The costs that are chosen for the baseline, and those of the plan, if any are chosen."""
    if situation.routing is not TUNED or plan.costs is None:
        return None
    network = situation.network
    baseline = Costs.tuned(network.wires(), Profile.of(situation.demands))
    wires = network.wires() + plan.added(network)
    greatest = max((capacity for *_, capacity in wires), default=0)
    own = Costs(dict(zip(wires, plan.costs.tolist(), strict=True)), greatest)
    return baseline, own.renumbered({index: body.number for index, body in enumerate(bodies)})


def _claims(plan: Plan, bodies: list[Body]) -> list[Claim]:
    """For each direct link that the plan displaces, the hops that take its interfaces."""
    claims = [Claim(link, []) for link in plan.displaced]
    for (tail, head), index in plan.takes.items():
        claims[index].hops.append((bodies[tail].number, bodies[head].number))
    return claims
