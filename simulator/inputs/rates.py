"""Units of data rates, and their conversion to the unit of the links' capacity."""

import re
from fractions import Fraction
from typing import Self

from simulator.inputs.errors import BadValue, quoted
from simulator.inputs.values import NUMBER, quantity

_PREFIXES = {
    "": ("", 1),
    "k": ("kilo", 10**3),
    "M": ("mega", 10**6),
    "G": ("giga", 10**9),
    "T": ("tera", 10**12),
    "Ki": ("kibi", 2**10),
    "Mi": ("mebi", 2**20),
    "Gi": ("gibi", 2**30),
    "Ti": ("tebi", 2**40),
}
_SYMBOLS = {
    spelling: symbol
    for symbol, (word, _) in _PREFIXES.items()
    for spelling in (symbol.lower(), word)
}
_BITS_PER_SECOND = {
    f"{symbol}{amount}/s": size * bits
    for symbol, (_, size) in _PREFIXES.items()
    for amount, bits in (("bit", 1), ("B", 8))
}
_SECOND = "(?:s|secs?|seconds?)"
_UNIT = re.compile(
    rf"(?P<prefix>{'|'.join(_SYMBOLS)}) ?(?P<amount>bits?|bytes?|octets?|b|o(?= ?/))"
    rf"(?: ?(?:/|per|p) ?{_SECOND}| {_SECOND}|[ .·]?s(?:\^? 1|⁻¹))\.?",
    re.IGNORECASE | re.ASCII,
)
_WITH_UNIT = re.compile(rf"({NUMBER})\s*([^\W\d].*)")


def rate_unit(text: str) -> str | None:
    """A unit of rate in its canonical spelling, such as Mbit/s or MB/s, or None if it is none.

    A lone b is a bit and a lone B a byte, except in MBPS and the like, whose case says nothing.
    """
    words = re.sub(r"[\s_\N{MINUS SIGN}-]+", " ", text).strip()
    match = _UNIT.fullmatch(words)
    if not match:
        return None
    amount = match["amount"]
    if amount == "B":
        in_bytes = not words.endswith("BPS")
    else:
        in_bytes = amount.lower().startswith(("byte", "o"))
    return _SYMBOLS[match["prefix"].lower()] + ("B/s" if in_bytes else "bit/s")


def unknown_unit(value: object, unit: str) -> BadValue:
    """The error for a value whose unit is no unit of rate."""
    return BadValue(
        f"in {quoted(value)}, {quoted(unit)} is not a unit of rate; "
        "use bit/s, kbit/s, Mbit/s, Gbit/s or Tbit/s, or B/s to TB/s for bytes"
    )


def conversion(unit: str, wanted: str) -> Fraction:
    """How many of `wanted` one `unit` is. Both are canonical."""
    return Fraction(_BITS_PER_SECOND[unit], _BITS_PER_SECOND[wanted])


class Rate(float):
    """A number that remembers its unit, so that a saved scenario can give it again."""

    unit: str | None

    def __new__(cls, number: float, unit: str | None = None) -> Self:
        rate = super().__new__(cls, number)
        rate.unit = unit
        return rate

    @classmethod
    def parse(cls, value: object) -> Self:
        """The rate that a value such as 2.5 or 250 Mbit/s gives."""
        text = str(value).strip()
        match = _WITH_UNIT.fullmatch(text) if len(text) < 100 else None
        if not match or re.fullmatch(NUMBER, text):
            return cls(quantity(value))
        if unit := rate_unit(match[2]):
            return cls(quantity(match[1]), unit)
        raise unknown_unit(value, match[2])


class RateUnits:
    """Brings the rates of one scenario to the unit of `links.capacity`, which may be bare."""

    def __init__(self, capacity: str | None = None) -> None:
        self.capacity = capacity
        self.assumed: str | None = None
        """The unit that a bare capacity is taken to have: the one that the rates have."""
        self.seen: set[str | None] = set()
        """The units that rates came in."""

    def factor(self, unit: str | None) -> float:
        """What a rate in this canonical unit is multiplied by. None stands for a bare number."""
        self.seen.add(unit)
        if unit is None:
            return 1.0
        if self.capacity:
            return float(conversion(unit, self.capacity))
        if self.assumed not in (None, unit):
            raise BadValue(
                f"rates come in both {self.assumed} and {unit}, but links.capacity has no unit "
                "to convert them to; give it one, as in capacity: 10 Gbit/s"
            )
        self.assumed = unit
        return 1.0

    def note(self, unit: str | None) -> None:
        """Take account of rates in this unit that are converted elsewhere."""
        self.factor(unit)

    def convert(self, rate: Rate) -> Rate:
        """A rate in the capacity's unit, if the capacity has one. Conversion is exact."""
        if rate.unit and self.capacity:
            exact = Fraction(repr(rate)) * conversion(rate.unit, self.capacity)
            return Rate(quantity(float(exact)), self.capacity)
        return Rate(rate, rate.unit or self.capacity)
