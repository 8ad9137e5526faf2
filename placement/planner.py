"""One snapshot in, one plan out."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from placement.candidates import Candidates, Choice
from placement.heuristics import Etbga, Order, fill, greedy, tbga
from placement.meter import Meter
from placement.network import Floats, Link, Network
from placement.optimal import optimal
from placement.problem import Algorithm, ask
from placement.profile import Demands, Profile
from placement.rollout import rollout
from placement.routing import merged
from placement.scoring import Proof, Scorer

HEURISTICS: dict[str, Callable[[Scorer], Order]] = {"greedy": greedy, "tbga": tbga, "etbga": Etbga}
ALGORITHMS = ("none", *HEURISTICS, *(f"rollout-{name}" for name in HEURISTICS), "optimal")


@dataclass(frozen=True)
class Plan:
    """The chains to form, and the network's score once they stand.

    `links` has a (tail, head) for each chain, and `chains` its relays' positions from tail to
    head. `lower_bound` and `cut_short` come from `optimal`: no plan that leaves the least demand
    unserved has less congestion than the bound, and the time limit may have stopped the proof.
    """

    links: list[Link]
    chains: list[Floats]
    congestion: float
    unserved: float
    lower_bound: float | None = None
    cut_short: bool = False

    @property
    def relay_positions(self) -> Floats:
        """Where each relay that has a post stands, chain after chain: shape (relays, 2)."""
        return np.concatenate([np.empty((0, 2)), *self.chains])


def place(
    network: Network,
    demands: Demands,
    relays: int,
    algorithm: str | Algorithm = "rollout-etbga",
    *,
    time_limit: float | None = None,
    duplex: bool = False,
) -> Plan:
    """Place up to `relays` relays so as to minimise unserved demand, and then congestion.

    `demands` is {(source, target): rate}. `time_limit`, in seconds, applies to `optimal`, which
    always finishes rollout on ETBGA first. With `duplex`, each chain carries both directions.
    """
    return place_with_proofs(network, demands, relays, algorithm, time_limit, duplex)[0]


def place_with_proofs(
    network: Network,
    demands: Demands,
    relays: int,
    algorithm: str | Algorithm,
    time_limit: float | None,
    duplex: bool,
) -> tuple[Plan, tuple[Proof, ...]]:
    """Also the proofs without and with the chains, from which a simulation goes on."""
    if isinstance(algorithm, str) and algorithm not in ALGORITHMS:
        raise ValueError(f"unknown algorithm {algorithm!r}; choose from {', '.join(ALGORITHMS)}")
    if not isinstance(relays, int | np.integer) or relays < 0:
        raise ValueError(f"relays must be a whole number from 0 up, not {relays!r}")
    if time_limit is not None and not time_limit >= 0:
        raise ValueError(f"time_limit must be from 0 up, not {time_limit}")
    deadline = time.monotonic() + (np.inf if time_limit is None else time_limit)
    candidates = Candidates.of(network, 0 if algorithm == "none" else int(relays), duplex)
    scorer = Scorer(network, Profile.of(demands, len(network.positions)), candidates)
    bound, proven = None, True
    if not isinstance(algorithm, str):
        choice = ask(algorithm, scorer, demands)
    elif algorithm == "optimal":
        choice, bound, proven = optimal(scorer, _heuristic(scorer, "rollout-etbga"), deadline)
    else:
        choice = _heuristic(scorer, algorithm)
    proofs = scorer.proof(()), scorer.proof(choice)
    score = proofs[1].score
    links = candidates.pairs(choice)
    chains = [
        _posts(network, link, candidates.costs[c]) for c, link in zip(choice, links, strict=True)
    ]
    if bound is not None:
        bound = score.congestion if proven else min(bound, score.congestion)
    return Plan(links, chains, score.congestion, score.unserved, bound, not proven), proofs


def plan_of(
    network: Network, demands: Demands, chains: Mapping[Link, Floats], duplex: bool
) -> Plan:
    """The plan that has these chains, each with its relays' positions."""
    added = [*chains, *((head, tail) for tail, head in chains if duplex)]
    capacities = [*network.capacities, *[network.capacity] * len(added)]
    score = Meter(len(network.positions), demands).measure(
        merged(network.links + added, capacities)
    )
    return Plan(list(chains), list(chains.values()), score.congestion, score.unserved)


def _posts(network: Network, link: Link, relays: int) -> Floats:
    return np.linspace(network.positions[link[0]], network.positions[link[1]], relays + 2)[1:-1]


def _heuristic(scorer: Scorer, name: str) -> Choice:
    if not len(scorer.candidates):
        return ()
    order = HEURISTICS[name.removeprefix("rollout-")](scorer)
    if name in HEURISTICS:
        return fill(scorer.candidates, order)
    return rollout(scorer.candidates, order, scorer)
