"""All that the look-ahead controller is handed. Nothing in it comes from the future."""

from collections.abc import Mapping
from dataclasses import dataclass

from placement.backbone import Backbone
from placement.network import Floats, Link, Network
from placement.profile import Demands


@dataclass(frozen=True)
class Outlook:
    network: Network
    velocities: Floats
    demands: Demands
    backbone: Backbone
    relays: Floats
    """Where the working relays are."""
    speed: float
    """Infinite if relays jump, or are yet to be put in place."""
    period: float
    acquisition_time: float
    waits: Mapping[tuple[Link, tuple[int, ...]], float]
    """For each link in range, by its ends and relays: the seconds until it is up."""
    starting: bool
    """At the start, links need no acquisition."""
    duplex: bool

    def positions(self, time: float) -> Floats:
        """Of the nodes, this many seconds from now, if they hold their course."""
        return self.network.positions + time * self.velocities

    def wait(self, link: Link, crew: tuple[int, ...] = ()) -> float:
        """The least time until a link that is assigned now can be up."""
        return self.waits.get((link, crew), 0 if self.starting else self.acquisition_time)
