"""Manhattan: along a grid of streets."""

from collections.abc import Iterator
from typing import Literal

from numpy.random import Generator

from simulator.inputs.fields import Length, Point, Share
from simulator.mobility.base import Model, SteadySpeeds, Timed, steady_speed


class Manhattan(Model):
    """At each crossing go straight or turn left or right, never back, at a new uniform speed."""

    model: Literal["manhattan"] = "manhattan"
    speed: SteadySpeeds
    block: Length = 200.0
    """The distance between streets, stretched so that whole blocks fill the area."""
    turn: Share = 0.5
    """The chance of turning at a crossing, split evenly between left and right."""

    def waypoints(self, rng: Generator, area: Point) -> Iterator[Timed]:
        columns, rows = (max(1, round(size / self.block)) for size in area)

        def on_grid(i: int, j: int) -> bool:
            return 0 <= i <= columns and 0 <= j <= rows

        def place(i: int, j: int) -> Point:
            return area[0] * (i / columns), area[1] * (j / rows)

        width, height = place(1, 1)
        while True:  # a uniform point of the streets, and a direction along its street
            i, j = int(rng.random() * (columns + 1)), int(rng.random() * (rows + 1))
            di, dj = [(1, 0), (-1, 0), (0, 1), (0, -1)][rng.integers(4)]
            if on_grid(i + di, j + dj) and rng.random() * max(width, height) < (
                width if di else height
            ):
                break
        speed = steady_speed(rng, self.speed)
        time = -rng.random() * (width if di else height) / speed
        while True:
            yield time, *place(i, j)
            time += (width if di else height) / speed
            i, j = i + di, j + dj
            turns = [way for way in [(-dj, di), (dj, -di)] if on_grid(i + way[0], j + way[1])]
            if not on_grid(i + di, j + dj) or rng.random() < self.turn * len(turns) / 2:
                di, dj = turns[rng.integers(len(turns))]
            speed = rng.uniform(*self.speed)

    def legs_per_second(self, area: Point) -> float:
        return self.speed[1] / min(self.block, *area)
