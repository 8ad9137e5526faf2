"""The score of a network that changes a little at a time.

A routing that fits and a lower bound that meets it prove a congestion. Most changes leave such a
proof within easy reach, and then no LP is solved: what a dropped link carried is sent round it,
and either the last bound still holds or the cut that blocks the detours gives a higher one.
"""

from collections.abc import Mapping

import numpy as np

from placement.network import Bools, Floats, Graph, Link, ends
from placement.routing.optimal.detours import Onward, onward_of, send_round
from placement.routing.optimal.router import GAP, Router
from placement.routing.optimal.scoring import Proof
from placement.routing.profile import Demands, Profile
from placement.routing.score import Score


class Meters:
    """A running network's score without its relays and with them, as its demands change too."""

    def __init__(self, nodes: int, relays: int = 0) -> None:
        self._nodes, self._relays = nodes, relays
        self._mesh: Meter | None = None
        self._demands: Demands = {}
        self._profile = Profile.of({})
        self._baseline, self._aided = Meter(nodes, self._profile), Meter(nodes, self._profile)

    @property
    def offered(self) -> float:
        return self._baseline.offered

    def offer(self, demands: Demands) -> None:
        if demands is not self._demands and demands != self._demands:
            self._demands, self._mesh = demands, None
            self._profile = profile = Profile.of(demands, self._nodes)
            self._baseline, self._aided = Meter(self._nodes, profile), Meter(self._nodes, profile)

    def adopt(self, demands: Demands, baseline: Proof, aided: Proof) -> None:
        """Go on from what a planner has solved."""
        self.offer(demands)
        self._baseline.adopt(baseline)
        self._aided.adopt(aided)

    def measure(
        self, direct: Mapping[Link, float], added: Mapping[Link, float]
    ) -> tuple[Score, Score]:
        """Over the direct links, and over those together with the ones that relays add."""
        baseline = self._baseline.measure(direct)
        if not added:
            return baseline, baseline
        both = {link: direct.get(link, 0) + capacity for link, capacity in added.items()}
        score = self._aided.measure({**direct, **both})
        if score.unserved == baseline.unserved and not score.beats(baseline):
            return baseline, baseline  # no rounding error may make relays look harmful, or useful
        return baseline, score

    def measure_mesh(
        self, direct: Mapping[Link, float], at_work: Mapping[Link, float]
    ) -> tuple[Score, Score, bool]:
        """Over the direct links; over the links and hops at work; and if both serve the same pairs.

        Relays are numbered on from the nodes. Links may have yielded, so either can be the better.
        """
        baseline = self._baseline.measure(direct)
        if at_work == direct:
            return baseline, baseline, True
        self._mesh = self._mesh or Meter(self._nodes + self._relays, self._profile)
        score = self._mesh.measure(at_work)
        same_pairs = np.array_equal(self._mesh.served, self._baseline.served)
        if same_pairs and not score.beats(baseline) and not baseline.beats(score):
            return baseline, baseline, True  # they differ by a rounding error at most
        return baseline, score, same_pairs


class Meter:
    """One profile's score."""

    def __init__(self, nodes: int, profile: Profile) -> None:
        self._nodes, self._profile = nodes, profile
        self.offered = float(self._profile.rates.sum())
        self._router = Router(nodes, self._profile)
        self._links: dict[Link, float] = {}
        self._loads: dict[Link, float] = {}
        self._metric: Floats | None = None
        self.served: Bools = np.zeros(len(self._profile.rates), dtype=bool)
        self._score = Score(self.offered, 0.0)

    def measure(self, links: Mapping[Link, float]) -> Score:
        """The score over these links, given with their capacities."""
        if links != self._links:
            if not self._mend(links):
                self._solve(links)
            self._links = dict(links)
        return self._score

    def adopt(self, proof: Proof) -> None:
        """Go on from a proof that was found elsewhere, for the same demands."""
        self._links, self._loads, self.served = dict(proof.links), dict(proof.loads), proof.served
        self._router = proof.router
        self._keep(proof.score.congestion, proof.metric)

    def _solve(self, links: Mapping[Link, float]) -> None:
        self.served = self._reachable(links)
        congestion = self._router.solve(links, self.served, self._bound(self._metric, links))
        self._loads = self._router.loads()
        self._keep(congestion, self._router.metric)

    def _keep(self, congestion: float, metric: Floats | None) -> None:
        if abs(congestion - self._score.congestion) <= GAP * congestion:
            congestion = self._score.congestion
        self._score = Score(float(self._profile.rates[~self.served].sum()), congestion)
        if metric is not None:
            self._metric = metric

    def _mend(self, links: Mapping[Link, float]) -> bool:
        """Try to carry the last proof over to these links."""
        gained = links.items() - self._links.items()
        if gained and (
            any(link in self._links for link, _ in gained)
            or self._bound(self._metric, links) <= self._score.congestion * (1 - GAP)
            or (self._score.unserved and (self._reachable(links) != self.served).any())
        ):
            return False
        dropped = [link for link in self._links if link not in links]
        if not dropped:
            return True
        onward = onward_of(links)
        return all(self._send_round(link, links, onward) for link in dropped)

    def _send_round(self, link: Link, links: Mapping[Link, float], onward: Onward) -> bool:
        """Where a cut blocks the detours, it may prove that the congestion has to rise."""
        while side := send_round(link, links, onward, self._loads, self._score.congestion):
            inside = np.bincount(side, minlength=self._nodes) > 0
            cut = np.outer(inside, ~inside).astype(float)
            bound = self._bound(cut, links)
            if bound <= self._score.congestion * (1 + GAP):
                return False
            self._metric, self._score = cut, self._score._replace(congestion=bound)
        return True

    def _reachable(self, links: Mapping[Link, float]) -> Bools:
        graph = Graph(self._nodes, *ends(links))
        if not graph.groups().any():
            return np.ones_like(self.served)
        return graph.reach()[self._profile.sources, self._profile.targets]

    def _bound(self, metric: Floats | None, links: Mapping[Link, float]) -> float:
        if metric is None:
            return 0.0
        profile = self._profile
        need = (profile.rates * self.served) @ metric[profile.sources, profile.targets]
        supply = np.fromiter(links.values(), dtype=float) @ metric[ends(links)]
        return float(need / supply) if supply else 0.0
