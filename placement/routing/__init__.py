"""Equation 3, the least congestion of a set of links, and all that makes it fast.

`solver` solves it with a certificate: by the simplex in `compiled`, or else by `router`, which
runs HiGHS on `pathlp`. `scoring` compares many `plans` while solving few, by `bounds` and `reach`;
`master` searches all plans by the same bounds. `meter` follows a network that changes a little at
a time. `relaxation` adds limits on interfaces, to guide the search for a mesh. docs/solver.md
explains the method.
"""

from placement.routing.additions import Additions, Choice
from placement.routing.compiled import solver_name
from placement.routing.optimal.master import Limit, Master
from placement.routing.optimal.meter import Meter, Meters
from placement.routing.optimal.relaxation import Prices, Relaxation
from placement.routing.optimal.router import merged
from placement.routing.optimal.scoring import Scorer
from placement.routing.optimal.solver import Solver
from placement.routing.profile import Demands, Profile
from placement.routing.route import Routing, route
from placement.routing.score import TIE, Estimates, Score

__all__ = [
    "TIE",
    "Additions",
    "Choice",
    "Demands",
    "Estimates",
    "Limit",
    "Master",
    "Meter",
    "Meters",
    "Prices",
    "Profile",
    "Relaxation",
    "Routing",
    "Score",
    "Scorer",
    "Solver",
    "merged",
    "route",
    "solver_name",
]
