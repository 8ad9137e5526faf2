"""Zones that relays may neither stand in nor fly through, and the ways round them."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import shapely

from placement.network.arrays import Bools, Floats, Point
from placement.network.graph import Graph, trace

BERTH = 0.01
"""The metres by which a way round a zone keeps off its corners."""

Timer = Callable[[Floats, Floats], Floats]
"""A function that gives the seconds of straight flight from each start to its end."""


class Airspace:
    """The air outside some polygons. A yard within one is closed too, unless a depot is in it."""

    def __init__(self, polygons: Iterable[Any], depots: Iterable[Point] = ()) -> None:
        bases = shapely.MultiPoint(list(depots))
        closed = [
            shapely.Polygon(
                part.exterior,
                [ring for ring in part.interiors if shapely.Polygon(ring).intersects(bases)],
            )
            for part in shapely.get_parts(shapely.union_all(list(polygons)))
        ]
        self.zones = shapely.get_parts(shapely.union_all(closed))
        self._whole, self._tree = (
            shapely.MultiPolygon(list(self.zones)),
            shapely.STRtree(self.zones),
        )
        self._corners = [_outer_corners(zone) for zone in self.zones]
        has_a_yard = shapely.get_num_interior_rings(self.zones) > 0
        self._most_detours = np.where(has_a_yard, np.inf, shapely.length(self.zones) / 2 + 1)

    def allows(self, points: Floats) -> Bools:
        """Whether each (x, y) is outside all zones."""
        shapely.prepare(self._whole)
        return ~np.asarray(shapely.intersects_xy(self._whole, points[..., 0], points[..., 1]))

    def nearest_allowed(self, place: Point) -> Point:
        """The place itself, or else the nearest corner of a zone."""
        if self.allows(np.array(place)):
            return place
        corners = np.vstack(self._corners)
        corners = corners[self.allows(corners)]
        x, y = corners[np.linalg.norm(corners - place, axis=1).argmin()].tolist()
        return x, y

    def most_detour(self, starts: Floats, ends: Floats) -> Floats:
        """The metres that a way round can add, at most, to each straight flight. 0 if none is needed."""
        flights, zones = self._tree.query(_lines(starts, ends), "intersects")
        return np.bincount(flights, self._most_detours[zones], len(starts)).astype(float)

    def way(self, start: Point, end: Point, seconds: Timer) -> list[Point] | None:
        """The quickest way round the zones, with both its ends, or None if there is none.

        It is sought among the zones that the last try crossed, until it crosses no other.
        """
        way, heeded = np.array([start, end]), list[int]()
        while crossed := {*self._tree.query(_lines(way[:-1], way[1:]), "intersects")[1].tolist()}:
            heeded += crossed
            points = np.vstack([start, end, *(self._corners[zone] for zone in heeded)])
            one, other = np.triu_indices(len(points), 1)
            obstacles = shapely.MultiPolygon(list(self.zones[heeded]))
            shapely.prepare(obstacles)
            is_clear = ~shapely.intersects(obstacles, _lines(points[one], points[other]))
            one, other = one[is_clear], other[is_clear]
            tails, heads = np.concatenate([one, other]), np.concatenate([other, one])
            lengths = seconds(points[tails], points[heads]) + 1e-12
            distance, before = Graph(len(points), tails, heads).shortest(lengths, np.array([0]))
            if np.isinf(distance[0, 1]):
                return None
            way = points[list(trace(before[0].tolist(), 0, 1))[::-1]]
        return [(x, y) for x, y in way.tolist()]


def _outer_corners(zone: Any) -> Floats:
    """The points at which a way may bend round a zone: just off each corner that sticks out."""
    wider = shapely.orient_polygons(zone.buffer(BERTH, join_style="mitre", mitre_limit=100))
    corners = []
    for ring in shapely.get_rings(wider):
        points = shapely.get_coordinates(ring)[:-1]
        (x, y), (next_x, next_y) = (
            (points - np.roll(points, 1, 0)).T,
            (np.roll(points, -1, 0) - points).T,
        )
        turns_left = x * next_y > y * next_x
        corners.append(points[turns_left])
    return np.vstack(corners)


def _lines(starts: Floats, ends: Floats) -> Any:
    return shapely.linestrings(np.stack([starts, ends], axis=1))
