"""Equation 3, the least congestion of a set of links, and all that makes it fast.

`router` solves it over `pathlp` and `pricing`, with a certificate. `scoring` compares many plans
while solving few, by `bounds`, `reach` and `detours`; `master` searches all plans by the same
bounds. `meter` follows a network that changes a little at a time. No shortcut changes an answer.
`relaxation` adds limits on interfaces, to guide the search for a mesh.
"""

from placement.routing.additions import Additions, Choice
from placement.routing.master import Limit, Master
from placement.routing.meter import Meter, Meters
from placement.routing.profile import Demands, Profile
from placement.routing.relaxation import Prices, Relaxation
from placement.routing.route import Routing, route
from placement.routing.router import merged
from placement.routing.score import TIE, Estimates, Score
from placement.routing.scoring import Scorer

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
    "merged",
    "route",
]
