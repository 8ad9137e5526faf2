"""Posts that move with the ends of their chain."""

from dataclasses import dataclass

import numpy as np

from placement.network import Floats, Link, Post

ON_THE_LINE = np.zeros((1, 2))


def chain_points(tails: Floats, heads: Floats, relays: int, offsets: Floats) -> Floats:
    """Points spaced evenly along each chain, ends included: shape (chains, relays + 2, 2).

    A chain's offset shifts its relays (ahead, to the left), in shares of its length. All this is
    linear, so the ends' velocities give the points' velocities.
    """
    ahead = heads - tails
    left = ahead[:, ::-1] * [-1, 1]
    points: Floats = tails[:, None] + np.linspace(0, 1, relays + 2)[:, None] * ahead[:, None]
    points[:, 1:-1] += (offsets[:, :1] * ahead + offsets[:, 1:] * left)[:, None]
    return points


@dataclass(frozen=True, eq=False, kw_only=True)
class Station(Post):
    """The post of a chain's relay number `rank`, from 1, out of `relays`."""

    rank: int
    relays: int
    offset: Floats

    def course(self, positions: Floats, velocities: Floats) -> tuple[Floats, Floats]:
        tails, heads = np.stack([positions, velocities], axis=1)
        place, drift = chain_points(tails, heads, self.relays, self.offset[None])[:, self.rank]
        return place, drift


def stations(positions: Floats, link: Link, relays: int, offset: Floats) -> list[Post]:
    """The moving posts of one chain, from tail to head."""
    tail, head = link
    (points,) = chain_points(positions[[tail]], positions[[head]], relays, offset[None])
    return [
        Station(points[rank], follows=link, rank=rank, relays=relays, offset=offset)
        for rank in range(1, relays + 1)
    ]
