"""A column of visibility: its heading, its unit, and the ways in which observers write it."""

import math
import re
from collections.abc import Sequence

import numpy as np

from simulator.inputs import values
from simulator.inputs.errors import BadValue, quoted
from simulator.inputs.table import numbers
from simulator.inputs.table.column import BLANKS, Column, Floats
from simulator.inputs.table.headings import Heading
from simulator.weather.keys import length_unit

MILE = 1609.344
LEAST = MILE / 16
"""What a reported 0 counts as: the lowest step of an airport's scale."""
FARTHEST = 500_000
"""The greatest visibility in metres. Pure air scatters too much light to see farther."""

_WORDS = re.compile(r"vis|vsby|visib|visibili\w+|sicht|sichtweite|mor")
_ASIDES = frozenset(
    "quality qc flag code variability variable vertical vert source attributes indicator "  # noqa: SIM905
    "unit units".split()
)
"""Words of a column that is about the visibility, or is another kind of it."""
_MISSING = re.compile(r"(MM?|mq|/+|\*+|(?i:missing)|(-99+|99999+)([.,]0*)?)( [A-Za-z ]+)?")
_MISSING_IN = {"mi": 999.9, "nmi": 99.0}
"""What NOAA's daily summaries and its buoys write for a missing value."""
_ISD = re.compile(r"(?P<metres>[0-9]{6}),(?P<quality>\w),[NV9],\w")
"""NOAA's Integrated Surface Database, in which the qualities 3 and 7 mean erroneous."""
_FLAGS = re.compile(r"(?<=[0-9])(Vs?|s)$")
"""The flags for variable and suspect values in NOAA's Local Climatological Data."""
_REPORT = re.compile(r"[<>≤≥MP]?=?\s*(?P<amount>.*[0-9])\s*\+?\s*(?P<unit>[A-Za-z ]*)")
_FRACTION = re.compile(r"(?:([0-9]{1,2}) +)?([0-9]{1,2})/(2|4|8|16)")


def is_visibility(heading: Heading) -> bool:
    words = _words(heading.name)
    return any(map(_WORDS.fullmatch, words)) and _ASIDES.isdisjoint(_words(heading.text))


def heading_unit(heading: Heading) -> str | None:
    """The unit that a heading such as `Visibility (km)` or `vis_m` names, or None.

    The Mesonet's `vsby` is in statute miles.
    """
    words = _words(heading.name)
    if heading.note:
        return length_unit(heading.note)
    if words == ["vsby"]:
        return "mi"
    if len(words) < 2 or words[-2].isdigit():  # steps of 100 m are not metres
        return None
    return length_unit("".join(words[-2:])) or length_unit(words[-1])


def with_units(column: Column, free: Sequence[Column]) -> Column:
    """The column of visibility, joined to a column of its units if there is one."""
    for other in free:
        words = set(_words(other.heading.text))
        is_own = all(map(_WORDS.fullmatch, words - {"unit", "units"}))
        if words & {"unit", "units"} and is_own and other.mostly(length_unit):
            return column.joined(other)
    return column


def in_metres(column: Column, unit: str | None, mark: str | None) -> Floats:
    """A column's visibility in metres, NaN where missing. A cell's unit goes before `unit`."""
    metres = column.read(lambda cell: _metres(cell, unit, mark, column))
    return np.where(metres == 0, LEAST, metres)


def _metres(cell: str, unit: str | None, mark: str | None, column: Column) -> float:
    """A cell's visibility in metres. A bound, such as M1/4 or >10, is used as it stands."""
    if cell in BLANKS or _MISSING.fullmatch(cell):
        return math.nan
    if cell.upper() == "CAVOK":
        return 9999
    if isd := _ISD.fullmatch(cell):
        is_void = isd["metres"] == "999999" or isd["quality"] in "37"
        return math.nan if is_void else float(isd["metres"])
    report = _REPORT.fullmatch(_FLAGS.sub("", cell)) if len(cell) < 100 else None
    if not report or (report["unit"] and not length_unit(report["unit"])):
        raise BadValue(f"expected a visibility, or M for a missing one, got {quoted(cell)}")
    amount = _amount(report["amount"], mark)
    unit = length_unit(report["unit"]) or unit
    if unit is None:
        raise BadValue(f"{column} names no unit; set visibility_unit to mi, km, m or ft")
    if amount == _MISSING_IN.get(unit):
        return math.nan
    if amount < 0:
        raise BadValue(f"the visibility {quoted(cell)} is negative; write M for a missing one")
    metres = amount * float(values.unit_factor(unit, "length"))
    if metres > FARTHEST:
        raise BadValue(
            f"a visibility of {amount:g} {unit} is farther than any air allows; "
            "check visibility_unit, or write M if it marks a missing value"
        )
    return metres


def _amount(text: str, mark: str | None) -> float:
    if fraction := _FRACTION.fullmatch(text):
        return int(fraction[1] or 0) + int(fraction[2]) / int(fraction[3])
    return numbers.number(text, mark)


def _words(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200])
    return re.findall(r"[^\W\d_]+|\d+", spaced.lower())
