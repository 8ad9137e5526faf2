"""From an algorithm's name to a plan of chains. Each base heuristic brings its rollout along."""

import time
from dataclasses import replace
from itertools import count, islice

import numpy as np

from placement.chains.candidates import Candidates
from placement.chains.heuristics import HEURISTICS, fill
from placement.chains.optimal import optimal
from placement.chains.problem import Algorithm, ask
from placement.chains.rollout import rollout
from placement.network import Network, Plan, Post, chain_groups
from placement.routing import Choice, Demands, Profile, Scorer, Solver

ALGORITHMS = ("none", *HEURISTICS, *(f"rollout-{name}" for name in HEURISTICS), "optimal")


def plan_chains(
    network: Network,
    demands: Demands,
    relays: int,
    algorithm: str | Algorithm,
    *,
    duplex: bool,
    time_limit: float | None = None,
) -> Plan:
    """The plan of chains that the algorithm makes for one snapshot."""
    deadline = time.monotonic() + (np.inf if time_limit is None else time_limit)
    candidates = Candidates.of(network, 0 if algorithm == "none" else relays, duplex)
    profile = Profile.of(demands, len(network.positions))
    # Which of several best plans `optimal` finds follows the duals, so one solver serves always.
    solver = Solver(len(network.positions), profile, by_highs=algorithm == "optimal")
    scorer = Scorer(network, profile, candidates, solver)
    if algorithm == "optimal":
        choice, bound, proven = optimal(scorer, _choose(scorer, "rollout-etbga"), deadline)
        plan = _plan(scorer, choice)
        bound = plan.congestion if proven else min(bound, plan.congestion)
        plan = replace(plan, lower_bound=bound, cut_short=not proven)
    elif isinstance(algorithm, str):
        choice = _choose(scorer, algorithm)
        plan = _plan(scorer, choice)
    else:
        choice = ask(algorithm, scorer, demands)
        plan = _plan(scorer, choice)
    return plan


def _choose(scorer: Scorer[Candidates], name: str) -> Choice:
    if not len(scorer.candidates):
        return ()
    order = HEURISTICS[name.removeprefix("rollout-")](scorer)
    if name in HEURISTICS:
        return fill(scorer.candidates, order)
    return rollout(scorer.candidates, order, scorer)


def _plan(scorer: Scorer[Candidates], choice: Choice) -> Plan:
    network, candidates, score = scorer.network, scorer.candidates, scorer.score(choice)
    links = candidates.pairs(choice)
    chains = [network.bridges(candidates.budget.relays).posts(link) for link in links]
    numbers = count()
    numbered = [list(islice(numbers, len(chain))) for chain in chains]
    nodes = len(network.positions)
    return Plan(
        links,
        chains,
        score.congestion,
        score.unserved,
        posts=[Post(position) for chain in chains for position in chain],
        groups=chain_groups(nodes, zip(links, numbered, strict=True), candidates.duplex),
    )
