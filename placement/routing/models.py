"""The routing models, which say how traffic takes its paths. All else asks them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from placement.network import Bools, Network, Wire
from placement.routing.additions import Added
from placement.routing.optimal.meter import OptimalMeter
from placement.routing.optimal.scoring import Scorer
from placement.routing.optimal.solver import Solver
from placement.routing.ospf.meter import Costs, EcmpMeter, TunedMeter
from placement.routing.ospf.scoring import EcmpScorer
from placement.routing.profile import Profile
from placement.routing.score import Score


class Meter(Protocol):
    """A meter, which scores one profile over one set of links after another."""

    served: Bools
    """For each demand, whether the last links gave it a path."""

    def costs(self, wires: list[Wire]) -> Costs | None:
        """The costs that a controller would choose for these links, if it chooses any."""

    def measure(self, wires: list[Wire], costs: Costs | None = None) -> Score:
        """The score over these links, with these costs or else with those of `costs`."""


@dataclass(frozen=True)
class Model:
    """One way in which traffic takes its paths."""

    name: str
    meter: Callable[[int, Profile], Meter]
    """Makes a meter, given the number of nodes and relays."""
    uses_costs: bool
    """Whether paths follow link costs. A link that is added can then do harm."""
    searches_by_ecmp: bool
    """Whether searches compare plans under ECMP.

    Tuning the costs for each plan would take too long, so the optimum stands in for that.
    """

    @property
    def guide(self) -> "Model":
        """The model by which a search compares plans."""
        return ECMP if self.searches_by_ecmp else OPTIMAL

    def scorers(
        self, networks: list[Network], profile: Profile, candidates: Added
    ) -> list[Scorer[Added] | EcmpScorer[Added]]:
        """What guides a search for chains, on each of several snapshots that are much alike."""
        if self.searches_by_ecmp:
            return [EcmpScorer(network, profile, candidates) for network in networks]
        solver = Solver(len(networks[0].positions), profile)
        return [Scorer(network, profile, candidates, solver) for network in networks]


OPTIMAL = Model("optimal", OptimalMeter, uses_costs=False, searches_by_ecmp=False)
ECMP = Model("ecmp", EcmpMeter, uses_costs=True, searches_by_ecmp=True)
TUNED = Model("tuned", TunedMeter, uses_costs=True, searches_by_ecmp=False)
ROUTINGS = {model.name: model for model in (OPTIMAL, ECMP, TUNED)}


def model_named(name: str) -> Model:
    """The model of this name."""
    if name not in ROUTINGS:
        raise ValueError(f"unknown routing {name!r}; choose from {', '.join(ROUTINGS)}")
    return ROUTINGS[name]
