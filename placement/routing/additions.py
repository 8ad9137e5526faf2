"""The links that a plan could add to a network."""

from dataclasses import dataclass
from typing import TypeVar

from placement.network import Ints, Link, Wire

Choice = tuple[int, ...]
"""A plan, as indices into a list of additions."""


@dataclass(frozen=True)
class Additions:
    """Links that a plan could add, each from its tail to its head or, if `duplex`, both ways."""

    tails: Ints
    heads: Ints
    duplex: bool

    def __len__(self) -> int:
        return len(self.tails)

    def pairs(self, choice: Choice) -> list[Link]:
        """The (tail, head) of each chosen addition."""
        return [(self.tails.item(c), self.heads.item(c)) for c in choice]

    def wires(self, choice: Choice, capacity: float) -> list[Wire]:
        """The one-way links that these add, each with this capacity. The ways back come last."""
        wires = [(self.tails.item(c), self.heads.item(c), capacity) for c in choice]
        return wires + [(head, tail, capacity) for tail, head, _ in wires] if self.duplex else wires


Added = TypeVar("Added", bound=Additions)
