"""Which sites to try for a relay, by the prices of the relaxations that were solved so far."""

import numpy as np

from placement.mesh.hardware import MeshRules
from placement.mesh.survey import RelaySite, SiteChoices
from placement.network import Floats, Ints
from placement.routing import Prices

_HOPE = 0.02
"""The weight of a site's gains under all prices, which parts the many ties on the highest guess."""


class SiteRanking:
    """An order of sites for one relay, by a guess at the congestion that each would give.

    Each solve's prices give a guess for every site, and the highest guess counts.
    """

    def __init__(self, sites: SiteChoices, rules: MeshRules) -> None:
        self._sites, self._interfaces = sites, rules.interfaces
        self._guesses: Floats = np.zeros(len(sites.points))
        self._hopes: Floats = np.zeros(len(sites.points))
        # Each site's nodes, in a row that is padded with -1.
        width = max(sites.sees.sum(axis=1).max(initial=0), 1)
        nodes = np.argsort(~sites.sees, axis=1, kind="stable")[:, :width]
        self._nodes: Ints = np.where(np.take_along_axis(sites.sees, nodes, axis=1), nodes, -1)

    def learn(self, prices: Prices, at: RelaySite | None) -> None:
        """Update the guesses from a solve in which the relay stood `at` a site, or was not used."""
        gains = self._gains(prices, self._nodes)
        own = self._gains(prices, np.array([[*at.nodes, -1]]))[0] if at else 0
        guesses = prices.congestion / np.maximum(1 + gains - own, 1e-3)
        self._guesses = np.maximum(self._guesses, guesses)
        self._hopes += gains

    def take(self, below: float) -> RelaySite | None:
        """The most promising site that has not been tried, if its guessed congestion is `below`."""
        rows = np.flatnonzero(self._guesses < below)
        if not len(rows):
            return None
        row = rows[(self._guesses * (1 - _HOPE * self._hopes))[rows].argmin()]
        self._guesses[row] = np.inf
        return self._sites.site(row)

    def _gains(self, prices: Prices, nodes: Ints) -> Floats:
        """For each site, the gain if each of a relay's hops joined the dearest pair left to it."""
        sending, receiving = prices.interfaces
        net = np.pad((prices.distance - sending[:, None] - receiving).clip(min=0), (0, 1))
        pairs = net[nodes[:, :, None], nodes[:, None, :]]
        by_tail, by_head = (
            np.sort(pairs.max(axis=axis), axis=1)[:, ::-1][:, : self._interfaces] for axis in (2, 1)
        )
        gains: Floats = np.minimum(by_tail, by_head).sum(axis=1)
        return gains
