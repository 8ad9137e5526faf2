"""The paper: relays form chains between two nodes, each relay serving one link.

Read `candidates` and `heuristics` beside its section III, and `rollout` beside section IV.
`optimal` proves the best plan, `problem` is what a user's algorithm is handed, and `algorithms`
names them all. They ask a `judge` what a plan is worth, and know nothing of how it is solved.
"""

from placement.chains.algorithms import ALGORITHMS, plan_chains
from placement.chains.candidates import Candidates, PlanBudget, lacks_interfaces
from placement.chains.harmless import best_harmless
from placement.chains.heuristics import HEURISTICS, Order, Ranking, fill, reconnected
from placement.chains.judge import Judge, score_of
from placement.chains.problem import Algorithm, NotALink, Problem
from placement.chains.rollout import rollout

__all__ = [
    "ALGORITHMS",
    "HEURISTICS",
    "Algorithm",
    "Candidates",
    "Judge",
    "NotALink",
    "Order",
    "PlanBudget",
    "Problem",
    "Ranking",
    "best_harmless",
    "fill",
    "lacks_interfaces",
    "plan_chains",
    "reconnected",
    "rollout",
    "score_of",
]
