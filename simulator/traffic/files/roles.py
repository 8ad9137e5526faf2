"""Which columns of a table are a demand's source, target and rate."""

import re
from collections.abc import Collection, Sequence

from simulator.inputs.errors import BadValue
from simulator.inputs.table import unprotected
from simulator.inputs.table.column import Column, rivalry, short_headed
from simulator.inputs.table.headings import Heading, words_of
from simulator.inputs.table.table import Table
from simulator.inputs.table.time import timing
from simulator.traffic.files.cells import unit_in

SHORT = {
    "source": "source src from origin",
    "target": "target dst to destination dest sink",
    "rate": "rate demand traffic value volume bandwidth bps kbps mbps gbps",
}
_LAST_RESORT = {
    "source": "tx transmitter ingress nodea node1 sitea aend o s",
    "target": "rx egress nodeb node2 siteb bend zend d t",
    "rate": "bw flow weight amount",
}
"""Whole headings that have the role only if no other heading does."""
_NO_NODE = frozenset(words_of("source target rate time date latitude longitude x y port type"))
_NO_RATE = frozenset(words_of("id name type class error loss drop unit number index time date"))


def has_roles(headings: Sequence[Heading]) -> bool:
    """Whether these headings name a source, a target and a rate."""
    return all(any(_names(h, role) or _may_name(h, role) for h in headings) for role in SHORT)


def column_for(role: str, table: Table, free: Sequence[Column], nodes: Collection[str]) -> Column:
    """The one free column that has this role. None, or two that differ, is refused."""
    fitting = [column for column in free if _names(column.heading, role)]
    if role == "rate":
        fitting = [column for column in fitting if column.mostly(_starts_with_digit)] or fitting
    else:  # from and to may also be when a demand holds, and a name may stand beside an id
        fitting = [column for column in fitting if not timing.looks_like_times(column)] or fitting
        fitting = [c for c in fitting if c.mostly(lambda id: unprotected(id) in nodes)] or fitting
    if short := short_headed(fitting, SHORT[role]):
        return short
    fitting = fitting or [column for column in free if _may_name(column.heading, role)]
    if not fitting:
        raise BadValue(
            "expected the columns source, target, rate and optionally a time, or a square matrix "
            f"with node ids along the top and the left side; {table.lacks(f'the {role}', role)}"
        )
    for rival in fitting[1:]:
        if list(rival) != list(fitting[0]):
            raise rivalry(role, fitting[0], rival)
    return fitting[0]


def _names(heading: Heading, role: str) -> bool:
    words = set(heading.words)
    if set(heading.spellings()) & set(SHORT[role].split()):
        return True
    if role == "rate":
        return bool("rate" in words or unit_in(heading)) and not words & _NO_RATE
    return words & _NO_NODE == {role} and not unit_in(heading)


def _may_name(heading: Heading, role: str) -> bool:
    return not set(heading.spellings()).isdisjoint(_LAST_RESORT[role].split())


def _starts_with_digit(cell: str) -> bool:
    return bool(re.match(r"[-+.,]?[0-9]", cell))
