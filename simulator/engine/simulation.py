"""Wires the processes together."""

from collections.abc import Callable
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from placement import Network
from placement.network import Bools
from placement.routing import Meters
from simulator.engine import conditions
from simulator.engine.backbone import Assigner
from simulator.engine.clock import Phase
from simulator.engine.controller import Controller
from simulator.engine.fleet import Dispatcher, Fleet
from simulator.engine.links import Links
from simulator.engine.motion import check_on_the_map, travel
from simulator.engine.recorder import Flown, Recorder
from simulator.engine.state import Body, Pair, State
from simulator.inputs.instants import instant
from simulator.mobility.legs import from_zero
from simulator.results.writer import RunWriter
from simulator.scenario.batteries import batteries_of
from simulator.scenario.model import Scenario


def simulate(scenario: Scenario, log: RunWriter, progress: Callable[[float], object]) -> None:
    """Run to the end. However the run stops, the logs are closed at the time reached."""
    settings = scenario.settings
    state = State(scenario, settings.duration)
    state.warnings, state.timings = log.warnings, log.timings
    assigner = Assigner(scenario, state)
    clock, links = state.clock, Links(state, assigner.backbone)
    dispatcher = _dispatcher(scenario, state, links)
    meters = Meters(len(state.nodes), len(state.relays))
    planner = replace(scenario.planner(), meters=meters)
    recorder = Recorder(state, links, meters, log, _collision_check(scenario, state))
    _start_world(scenario, state, dispatcher.react)
    clock.process(Controller(state, planner, assigner, dispatcher, links).control())
    clock.process(links.watch())
    clock.process(recorder.record())
    try:
        while (due := clock.peek()) < clock.end:
            if due > clock.now:
                progress(clock.time)
            clock.step()
    except BaseException as error:
        dispatcher.close(clock.time)
        recorder.close(clock.time)
        # SimPy raises a copy, which lacks the traceback and, say, the file's name.
        while (
            error.__cause__
            and type(error.__cause__) is type(error)
            and error.__cause__.args == error.args
        ):
            error = error.__cause__
        if isinstance(error, Exception):
            error.add_note(f"in the run with seed {settings.seed}, at t = {clock.time:.12g} s")
        raise error from error.__cause__
    dispatcher.close(instant(settings.duration))
    recorder.close(instant(settings.duration))


def _dispatcher(scenario: Scenario, state: State, links: Links) -> Dispatcher:
    if not (state.relays and (batteries := batteries_of(scenario))):
        return Fleet(state)
    from simulator.engine.rota import Rota

    return Rota(state, batteries, links)


def _collision_check(scenario: Scenario, state: State) -> Flown | None:
    if not (scenario.terrain and len(scenario.terrain.roofs)):
        return None
    from simulator.engine.collisions import Collisions

    return Collisions(state, scenario.terrain).check


class Snapshot(NamedTuple):
    network: Network
    demands: dict[Pair, float]
    relays: int
    """Those that a plan may count on."""
    present: Bools


def snapshot(scenario: Scenario, time: float) -> Snapshot:
    """What a controller tick at this time would see."""
    state = State(scenario, time + 1)
    assigner = Assigner(scenario, state)
    batteries = batteries_of(scenario)
    _start_world(scenario, state, lambda _: None)
    for tick in count():
        due = min(instant(tick * scenario.settings.controller.period), instant(time))
        state.clock.run(state.clock.at(due, Phase.CONTROLLER))
        network = assigner.assign(batteries.fence() if batteries else None)
        state.moves.clear()
        if due == instant(time):
            break
    present = np.array([node.present for node in state.nodes])
    relays = sum(relay.works for relay in state.relays)
    if batteries:
        relays = min(relays, batteries.posts)
    return Snapshot(network, state.demands(), relays, present)


def _start_world(scenario: Scenario, state: State, react: Callable[[Body], None]) -> None:
    """Start all that goes on whatever the controller does."""
    settings, start, ids = scenario.settings, state.clock.process, scenario.ids
    ground = scenario.terrain.ground if scenario.terrain else None

    def turned(node: Body) -> None:
        if ground and node.id in scenario.code.mobility:
            check_on_the_map(node, ground, settings.duration)
        react(node)

    for node, body in zip(scenario.nodes, state.nodes, strict=True):
        start(travel(state, body, from_zero(scenario.waypoints(node)), turned))
    for index, (window, layer) in enumerate(scenario.layers):
        changes = layer.profiles(scenario.stream("traffic", index), ids)
        start(conditions.traffic(state, index, window, changes))
    if settings.weather:
        start(conditions.weather(state, scenario.ranges()))
    for failure in settings.failures:
        body = (
            state.nodes[ids.index(failure.node)]
            if failure.node
            else state.relays[failure.relay or 0]
        )
        start(conditions.failure(state, body, failure, react))
