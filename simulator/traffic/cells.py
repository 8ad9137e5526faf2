"""What the cells of a table of demands hold: ids, and rates with their units."""

import math
import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from simulator.inputs import values
from simulator.inputs.errors import BadValue, quoted
from simulator.inputs.rates import RateUnits, rate_unit
from simulator.inputs.table import numbers, unprotected
from simulator.inputs.table.column import BLANKS, Column, Floats
from simulator.inputs.table.headings import Heading

_WITH_UNIT = re.compile(r"(.*[0-9])\s*([^\W\d].*)")
_TOTAL = re.compile(r"(?i)((grand|row|column) )?(totals?|sum|summe|gesamt|Σ|all)( (in|out))?:?")


@lru_cache(maxsize=16384)
def node_id(cell: str) -> str:
    return values.name(unprotected(cell))


def is_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(label))


def unit_in(heading: Heading | str) -> str | None:
    """The unit of rate in a heading or a title, as in `Rate (Mbit/s)` or `load_gbps`."""
    text = heading if isinstance(heading, str) else f"{heading.name} {heading.note}"
    words = re.findall(r"[^\s_()\[\],:;.]+", re.sub(r"(?<=[a-z]{3})(?=[KMGT])", " ", text[:200]))
    for size in (3, 2, 1):
        for start in range(len(words) - size + 1):
            if unit := rate_unit(" ".join(words[start : start + size])):
                return unit
    return None


def rates_of(
    column: Column,
    mark: str | None,
    units: RateUnits,
    others: Sequence[Column] = (),
    unit: str | None = None,
) -> Floats:
    """In the capacity's unit. Theirs is in the cell, one of the `others`, the heading or `unit`."""
    unit = unit_in(column.heading) or unit
    codes: dict[str | None, int] = {None: 0}

    def parse(cell: str) -> tuple[float, float]:
        own = None
        if (found := _WITH_UNIT.fullmatch(cell)) and not numbers.is_number(cell):
            own = rate_unit(found[2])
        rate = numbers.number(found[1] if found and own else cell, mark)
        if rate < 0:
            raise BadValue(f"a rate must not be negative, got {quoted(cell)}")
        return rate, codes.setdefault(own, len(codes))

    rates, coded = column.read(parse).T
    if listing := _unit_column(others, units):
        listed = listing.read(lambda cell: codes.setdefault(_unit(cell), len(codes)))
        coded = np.where(coded > 0, coded, listed)
        if not unit and units.capacity and (blank := (coded == 0) & (rates > 0)).any():
            listing.fail(int(blank.argmax()), f"{listing} is blank; fill it in on each row")
    elif not unit and units.capacity and re.search("(?i)bit|byte|/|^[kmgt]b$", column.heading.note):
        raise BadValue(f"the unit of {column} is not known as a rate, such as Mbit/s")
    used = set(coded[np.isfinite(rates)].tolist())
    factors = [
        units.factor(own or unit) if code in used else math.nan for own, code in codes.items()
    ]
    converted: Floats = rates * np.array(factors)[coded.astype(np.intp)]
    return converted


def _unit_column(others: Sequence[Column], units: RateUnits) -> Column | None:
    for column in others:
        words = set(column.heading.words)
        is_meant = words in ({"unit"}, {"rate", "unit"}) and (
            len(column.sample) > 1 or (units.capacity and column.sample)
        )
        if is_meant or any(map(rate_unit, column.sample)):
            return column
    return None


def _unit(cell: str) -> str | None:
    if cell not in BLANKS and not rate_unit(cell):
        raise BadValue(f"{quoted(cell)} is not a unit of rate, such as Mbit/s")
    return rate_unit(cell)
