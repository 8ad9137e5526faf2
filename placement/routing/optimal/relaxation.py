"""Equation 3 over more links than there are interfaces, where a link may be built in part.

A link that is half full then takes half an interface. So the path LP gains two rows for each node:
what it sends, and what it receives, is at most its interfaces times one link's capacity.
"""

from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from placement.network import Bools, Floats, Ints, Link, Path, highs
from placement.routing.optimal.pathlp import PathLP
from placement.routing.optimal.router import Router
from placement.routing.profile import Profile


class Prices(NamedTuple):
    """The duals of a solve, as the shares by which one more link would raise what is carried."""

    congestion: float
    distance: Floats
    """The distance between each two nodes."""
    interfaces: Floats
    """The price of a node's transmitter, in row 0, and of its receiver, in row 1."""


class Relaxation(Router):
    """The relaxed problem, which only guides a search, and so is solved only to within `gap`.

    `limits` has each node's transmitters in row 0 and its receivers in row 1. Only the links for
    which `counts` is true take any, and none of those may end where there is none.
    """

    gap = 0.005

    def __init__(
        self, profile: Profile, limits: Ints, capacity: float, counts: Callable[[Link], bool]
    ) -> None:
        super().__init__(limits.shape[1], profile)
        self._limits, self._capacity, self._counts = limits, capacity, counts

    def priced(self, links: Mapping[Link, float], served: Bools, cutoff: float = np.inf) -> Prices:
        """The prices over these links. A congestion above `cutoff` may be only a lower bound."""
        congestion = self.solve(links, served, cutoff=cutoff)
        lp = self._lp
        if not isinstance(lp, _InterfaceLP) or self.metric is None:
            return Prices(congestion, np.zeros((self._nodes,) * 2), np.zeros(self._limits.shape))
        # The last prices, which are those of the congestion, and not those of the best bound.
        distance = self._shortest(lp, lp.prices()[1], lp.loads()).distance
        distance = np.minimum(distance, distance.max(initial=0, where=distance < np.inf))
        unit = self._capacity / lp.supply(self._up, distance)
        return Prices(
            congestion,
            distance * unit,
            np.where(self._limits > 0, lp.interface_prices * unit, np.inf),
        )

    def _new_model(self, scale: float) -> PathLP:
        return _InterfaceLP(self._profile.rates, scale, self._limits, self._capacity, self._counts)


class _InterfaceLP(PathLP):
    def __init__(
        self,
        rates: Floats,
        scale: float,
        limits: Ints,
        capacity: float,
        counts: Callable[[Link], bool],
    ) -> None:
        super().__init__(rates, scale)
        self._limits, self._capacity, self._counts = limits, capacity, counts
        self._counted: Bools = np.zeros(0, dtype=bool)
        self._rows_of: dict[Link, tuple[int, ...]] = {}
        self.interface_prices: Floats = np.zeros(limits.shape)
        highs.add_empty_rows(
            self._model, np.full(limits.size, -np.inf), limits.ravel().astype(float)
        )
        self._units = np.concatenate([self._units, np.full(limits.size, capacity)])
        self._first_link += limits.size

    def set_links(self, links: Mapping[Link, float]) -> None:
        super().set_links(links)
        senders = len(self._rates)
        receivers = senders + self._limits.shape[1]
        new = list(self._rows)[len(self._rows_of) :]
        counted = [self._counts((tail, head)) for head, tail in new]
        for (head, tail), counts in zip(new, counted, strict=True):
            own = self._rows[head, tail]
            self._rows_of[head, tail] = (
                (own, senders + tail, receivers + head) if counts else (own,)
            )
        self._counted = np.concatenate([self._counted, np.array(counted, dtype=bool)])

    def _entries(self, demand: int, path: Path) -> list[int]:
        entries = [demand]
        for link in pairwise(path):
            entries += self._rows_of[link]
        return entries

    def solve(self) -> None:
        super().solve()
        duals = np.array(self._solution.row_dual) / self._units
        demands = len(self._rates)
        self._pays = duals[:demands] / self._rates
        self._tolls: Floats = np.maximum(-duals[self._first_link :], 0)
        self.interface_prices = np.maximum(-duals[demands : self._first_link], 0).reshape(2, -1)
        sending, receiving = self.interface_prices
        own = np.where(self._counted, sending[self.tails] + receiving[self.heads], 0)
        self._lengths: Floats = self._tolls + own

    def prices(self) -> tuple[Floats, Floats]:
        """The duals, where a link's length includes the prices of the interfaces that it takes."""
        return self._pays, self._lengths

    def supply(self, up: Ints, distance: Floats) -> float:
        of_interfaces = self._capacity * (self._limits * self.interface_prices).sum()
        return float(self.capacities[up] @ self._tolls[up] + of_interfaces)
