"""Units of data rates, and their conversion to the unit of the links' capacity."""

import re
from fractions import Fraction

from simulator.inputs.errors import BadValue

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


def rate_unit(text: str) -> str | None:
    """The canonical spelling, such as Mbit/s or MB/s, or None if this is no unit of rate.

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


def conversion(unit: str, wanted: str) -> Fraction:
    """How many of `wanted` one `unit` is. Both are canonical."""
    return Fraction(_BITS_PER_SECOND[unit], _BITS_PER_SECOND[wanted])


class RateUnits:
    """Brings the rates of one scenario to the unit of `links.capacity`, which may be bare."""

    def __init__(self, capacity: str | None = None) -> None:
        self.capacity = capacity
        self.assumed: str | None = None
        """The unit that a bare capacity is taken to have: the one that the rates have."""

    def factor(self, unit: str | None) -> float:
        """What a rate in this canonical unit is multiplied by. None stands for a bare number."""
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
