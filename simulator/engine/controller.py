"""Each tick: assign the direct links, plan the chains, and send the relays."""

from itertools import count
from typing import Protocol

from placement import Network
from placement.candidates import lacks_interfaces
from simulator.engine.backbone import Assigner
from simulator.engine.clock import Phase, Process
from simulator.engine.fleet import Fleet
from simulator.engine.links import Links
from simulator.engine.state import Body, State
from simulator.engine.strategies import Decision


class Strategy(Protocol):
    def decide(self, network: Network, relays: list[Body]) -> Decision: ...


def control(
    state: State, assigner: Assigner, strategy: Strategy, fleet: Fleet, links: Links
) -> Process:
    nodes = state.nodes
    for tick in count():
        yield state.clock.at(tick * state.settings.controller.period, Phase.CONTROLLER)
        network = assigner.assign()
        relays = [relay for relay in state.relays if relay.works]
        decision = strategy.decide(network, relays)
        fleet.command(decision.orders)
        direct = [(nodes[tail], nodes[head]) for tail, head in network.links + network.dormant]
        chains = [
            (nodes[tail], *crew, nodes[head])
            for (tail, head), crew in zip(decision.plan.links, decision.crews, strict=True)
        ]
        returns = [chain[::-1] for chain in chains if state.settings.relays.duplex]
        links.assign([*direct, *chains, *returns])
        state.proofs = decision.proofs
        state.decisions.append(_entry(state, decision))
        _warn(state, network, decision, len(relays) - len(decision.orders))
        state.announce()


def _entry(state: State, decision: Decision) -> dict[str, object]:
    plan = decision.plan
    chains = [
        {
            "tail": state.nodes[tail].id,
            "head": state.nodes[head].id,
            "relays": [relay.id for relay in crew],
            "positions": posts.tolist(),
        }
        | ({"duplex": True} if state.settings.relays.duplex else {})
        for (tail, head), crew, posts in zip(plan.links, decision.crews, plan.chains, strict=True)
    ]
    entry = {"time_s": state.clock.time, "congestion": plan.congestion, "unserved": plan.unserved}
    proof = {"lower_bound": plan.lower_bound, "cut_short": plan.cut_short}
    return {**entry, "links": chains, **(proof if plan.lower_bound is not None else {})}


def _warn(state: State, network: Network, decision: Decision, idle: int) -> None:
    when = f"at t = {state.clock.time:g} s"
    if decision.plan.cut_short:
        message = "controller.time_limit cut a tick short, so not every plan is proven optimal"
        state.warn("time limit", f"{message} (first {when})")
    settings = state.settings
    starved = "idle" not in state.warnings and settings.controller.algorithm != "none"
    if starved and lacks_interfaces(network, decision.plan.links, idle, settings.relays.duplex):
        state.warn("idle", f"first {when}, {idle_advice(idle, settings.backbone.reserve)}")


def idle_advice(idle: int, reserve: int) -> str:
    return (
        f"{idle} of the relays stood idle for want of free interfaces; "
        f"backbone.reserve: {reserve + 1} keeps one more free at each node, "
        "at the cost of direct links"
    )
