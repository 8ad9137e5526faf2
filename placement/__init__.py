"""Relay placement for one snapshot of a backbone, after Kashyap, Sun and Shayman."""

from placement.highs import SolverError
from placement.network import Network
from placement.planner import ALGORITHMS, Plan, place
from placement.problem import Algorithm, Problem
from placement.routing import Routing, route
from placement.topology import max_links, rematch

__all__ = [
    "ALGORITHMS",
    "Algorithm",
    "Network",
    "Plan",
    "Problem",
    "Routing",
    "SolverError",
    "max_links",
    "place",
    "rematch",
    "route",
]
