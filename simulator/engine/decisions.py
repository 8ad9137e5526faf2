"""What is logged of a plan, and what the user is warned of."""

import json

from placement import Network, Plan
from placement.chains import lacks_interfaces
from simulator.engine.state import Body, State


def entry(plan: Plan, bodies: list[Body], duplex: bool) -> str:
    """As JSON, without the time. `bodies` are the nodes, and then the relay for each post."""
    chains = []
    for group, posts in zip(plan.groups, plan.chains, strict=False):
        tail, *relays, head = (bodies[number].id for number in group)
        chain = {"tail": tail, "head": head, "relays": relays, "positions": posts.tolist()}
        chains.append({**chain, "duplex": True} if duplex else chain)
    fields = {"congestion": plan.congestion, "unserved": plan.unserved, "links": chains}
    if plan.lower_bound is not None:
        fields |= {"lower_bound": plan.lower_bound, "cut_short": plan.cut_short}
    return json.dumps(fields, ensure_ascii=False)


def warn(state: State, network: Network, plan: Plan, idle: int) -> None:
    when = f"at t = {state.clock.time:g} s"
    if plan.cut_short:
        message = "controller.time_limit cut a tick short, so not every plan is proven optimal"
        state.warn("time limit", f"{message} (first {when})")
    settings = state.settings
    if "idle" in state.warnings or settings.controller.algorithm == "none":
        return
    if lacks_interfaces(network, plan.links, idle, settings.relays.duplex):
        state.warn("idle", f"first {when}, {idle_advice(idle, settings.backbone.reserve)}")


def idle_advice(idle: int, reserve: int) -> str:
    return (
        f"{idle} of the relays stood idle for want of free interfaces; "
        f"backbone.reserve: {reserve + 1} keeps one more free at each node, "
        "at the cost of direct links"
    )
