"""The score of a network that changes a little at a time."""

from collections.abc import Mapping

import numpy as np

from placement.graph import Graph, ends
from placement.network import Floats, Link
from placement.profile import Demands, Profile
from placement.routing import GAP, Router
from placement.scoring import Score


class Meter:
    """Keeps the last routing and its certificate, and solves only when a change upsets them."""

    def __init__(self, nodes: int, demands: Demands) -> None:
        self._nodes = nodes
        self._profile = Profile.of(demands, nodes)
        self.offered = float(self._profile.rates.sum())
        self._router = Router(nodes, self._profile)
        self._metric: Floats | None = None
        self._used: dict[Link, float] = {}
        self._served = np.zeros(len(self._profile.rates), dtype=bool)
        self._congestion = 0.0

    def measure(self, links: Mapping[Link, float]) -> Score:
        """The score over these links, given with their capacities."""
        profile = self._profile
        tails, heads = ends(links)
        graph = Graph(self._nodes, tails, heads)
        served = np.ones_like(self._served)
        if graph.groups().any():
            served = graph.reach()[profile.sources, profile.targets]
        floor = 0.0
        if self._metric is not None and served.any():
            need = (profile.rates * served) @ self._metric[profile.sources, profile.targets]
            supply = np.fromiter(links.values(), dtype=float) @ self._metric[tails, heads]
            floor = float(need / supply) if supply else 0.0
        still_fits = (served == self._served).all() and self._used.items() <= links.items()
        if not (still_fits and floor >= self._congestion * (1 - GAP)):
            congestion = self._router.solve(links, served, floor)
            if abs(congestion - self._congestion) > GAP * congestion:
                self._congestion = congestion
            self._used = {link: links[link] for link in self._router.used() if link in links}
            self._served = served
            if self._router.metric is not None:
                self._metric = self._router.metric
        return Score(float(profile.rates[~served].sum()), self._congestion)
