"""A run's logs, played back: where everything is and what each link carries, at any time."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from simulator.results.metrics.days import Day, days_of
from simulator.results.replay.crews import Crews, crews_of
from simulator.results.replay.loads import Loads, loads_of
from simulator.results.store import rows
from simulator.results.store.folder import Floats, RunFolder

R = TypeVar("R", bound=rows.LinkChange | rows.Demand | rows.Failure | rows.Cost | Crews)


class Stretch(NamedTuple):
    """The links, demands and failures that hold from `time` until the next change."""

    time: float
    paths: list[tuple[int, ...]]
    """Each link at work, as indices into `Replay.ids`: tail, a chain's relays, head."""
    capacities: list[float]
    """The capacity of each path."""
    demands: dict[tuple[int, int], float]
    failed: frozenset[int]
    yielded: list[tuple[int, int]]
    """The direct links that are up but carry nothing, as a mesh has their interfaces."""
    fibre: list[bool]
    """For each path: whether it is not optical."""
    costs: list[int]
    """The cost of each path in a tuned run, and otherwise nothing."""

    @property
    def links(self) -> list[tuple[int, int]]:
        """The ends of each path."""
        return [(path[0], path[-1]) for path in self.paths]


class Replay:
    """A stored run, played back. `ids` names its nodes and then its relays."""

    def __init__(self, run: RunFolder) -> None:
        self.run, self.end = run, run.end
        self.routing: str = run.record.get("routing", "optimal")
        tracks = run.tracks()
        self.ids = [name for _, name in tracks]
        self.nodes = sum(kind == "node" for kind, _ in tracks)
        self.tracks = list(tracks.values())
        self._numbers = {name: number for number, name in enumerate(self.ids)}

    @cached_property
    def days(self) -> list[Day]:
        """Each relay's duties and charge through the run; empty without batteries."""
        days = days_of(self.run)
        return [days[relay] for relay in self.ids[self.nodes :]] if days else []

    def at(self, time: float) -> Floats:
        """The (x, y, present) of each node and then each relay, at this time."""
        places = np.empty((len(self.tracks), 3))
        for index, track in enumerate(self.tracks):
            row = max(0, int(track[:, 0].searchsorted(time, side="right")) - 1)
            start, end = track[row], track[min(row + 1, len(track) - 1)]
            share = (time - start[0]) / (end[0] - start[0]) if end[0] > start[0] else 0
            places[index] = *(start + share * (end - start))[1:3], start[3]
        return places

    def states(self, times: Iterable[float]) -> Iterator[Stretch]:
        """The state at each of these rising times."""
        number = self._numbers.__getitem__
        changes, offers = _Log(self.run.link_changes()), _Log(self.run.rows(rows.Demand))
        failures, assigned = _Log(self.run.rows(rows.Failure)), _Log(crews_of(self.run))
        up: Counter[tuple[int, int, int, float]] = Counter()
        yielded: Counter[tuple[int, int, int, float]] = Counter()
        demands: dict[tuple[int, int], float] = {}
        crews: dict[tuple[int, int], list[int]] = {}
        failed: set[int] = set()
        chosen, costs = _Log(self.run.rows(rows.Cost)), dict[tuple[int, int, int, float], int]()
        cables = Counter(
            (number(tail), number(head), 0, capacity)
            for tail, head, capacity in self.run.record.get("fibre", ())
        )
        for time in times:
            for link in changes.until(time):
                counts = up if link.change in ("up", "down") else yielded
                key = number(link.tail), number(link.head), link.relays, link.capacity
                counts[key] += 1 if link.change in ("up", "yield") else -1
            for row in chosen.until(time):
                costs[number(row.tail), number(row.head), row.relays, row.capacity] = row.cost
            for offer in offers.until(time):
                demands[number(offer.source), number(offer.target)] = offer.rate
            for failure in failures.until(time):
                if not failure.peer:
                    failed ^= {number(failure.id)}
            for _, chains in assigned.until(time):
                for (tail, head), crew in chains.items():
                    crews[number(tail), number(head)] = list(map(number, crew))
            up, yielded = +up, +yielded
            demands = {pair: rate for pair, rate in demands.items() if rate}
            # Fibre is up whenever a beam beside it is, and never yields.
            laid, beams = sorted((up & cables).elements()), up - cables
            at_work = laid + sorted((beams - yielded).elements())
            paths = [
                (t, *crews[t, h], h) if relays and max(t, h) < self.nodes else (t, h)
                for t, h, relays, _ in at_work
            ]
            idle = sorted((t, h) for t, h, *_ in (beams & yielded).elements())
            capacities = [link[-1] for link in at_work]
            fibre = [index < len(laid) for index in range(len(paths))]
            own = [costs[link] for link in at_work] if costs else []
            yield Stretch(
                time, paths, capacities, dict(demands), frozenset(failed), idle, fibre, own
            )

    def loads(self, state: Stretch) -> Loads:
        return loads_of(
            self.nodes, state.links, state.demands, state.capacities, self.routing, state.costs
        )


class _Log(Generic[R]):
    """A log that is read once, up to ever later times."""

    def __init__(self, entries: Iterator[R]) -> None:
        self._entries, self._next = entries, next(entries, None)

    def until(self, time: float) -> Iterator[R]:
        while self._next is not None and self._next.time_s <= time:
            yield self._next
            self._next = next(self._entries, None)
