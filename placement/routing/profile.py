"""The traffic profile: who sends how much to whom."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from placement.network import Floats, Ints, Link, checked_links, ends

Demands = Mapping[Link, float]


@dataclass(frozen=True)
class Profile:
    """The demands with a positive rate, in order of (source, target)."""

    sources: Ints
    targets: Ints
    rates: Floats

    def __iter__(self) -> Iterator[tuple[int, int, float]]:
        return zip(self.sources.tolist(), self.targets.tolist(), self.rates.tolist(), strict=True)

    @classmethod
    def of(cls, demands: Demands, nodes: float = np.inf) -> Self:
        entries = sorted(zip(checked_links(demands, nodes), demands.values(), strict=True))
        for (source, target), rate in entries:
            if not 0 <= rate < np.inf:
                raise ValueError(f"{source} -> {target}: a rate is finite and from 0 up: {rate}")
        pairs = ends(pair for pair, rate in entries if rate)
        rates = np.array([rate for _, rate in entries if rate], dtype=float)
        return cls(pairs[0].copy(), pairs[1].copy(), rates)
