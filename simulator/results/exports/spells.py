"""The spells in which each link of a run was at work."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from simulator.results.replay import Replay


class Link(NamedTuple):
    path: tuple[int, ...]
    """Indices into `Replay.ids`: tail, a chain's relays, head."""
    capacity: float
    copy: int
    """Tells parallel links apart."""


Spells = dict[Link, list[tuple[float, float]]]


def spells_of(replay: Replay, new_orders: Iterable[float]) -> Spells:
    """Each (start, end). At the times of `new_orders`, a chain may change its crew and stay up."""
    changes = {row.time_s for row in replay.run.link_changes()}.union(new_orders)
    spells: Spells = defaultdict(list)
    since: dict[Link, float] = {}
    for state in replay.states([0.0, *sorted(time for time in changes if 0 < time < replay.end)]):
        copies = Counter(zip(state.paths, state.capacities, strict=True))
        at_work = {Link(*kind, copy) for kind, count in copies.items() for copy in range(count)}
        for link in since.keys() - at_work:
            spells[link].append((since.pop(link), state.time))
        since |= dict.fromkeys(at_work - since.keys(), state.time)
    for link, start in since.items():
        spells[link].append((start, replay.end))
    return dict(sorted(spells.items()))


def fibres_among(spells: Spells, replay: Replay) -> set[Link]:
    """The summary names only their ends, which a beam may share.

    Fibre is up whenever that beam is. If neither was ever down alone, a capacity of its own tells.
    """
    record, number = replay.run.record, replay.ids.index
    pairs = Counter((number(tail), number(head)) for tail, head in record.get("fibre", ()))

    def likeness(link: Link) -> tuple[float, bool]:
        return sum(end - start for start, end in spells[link]), link.capacity != record["capacity"]

    fibres: set[Link] = set()
    for pair, count in pairs.items():
        parallel = [link for link in spells if link.path == pair]
        fibres.update(sorted(parallel, key=likeness, reverse=True)[:count])
    return fibres
