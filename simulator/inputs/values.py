"""Numbers, quantities, names and times, as people type them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from datetime import UTC, datetime
from fractions import Fraction

from simulator.inputs import limits
from simulator.inputs.errors import BadValue, quoted, suggestion

NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?"
LARGEST = 1e30

_UNITS = {
    "length": {
        "m meter meters metre metres": "1",
        "km kilometer kilometers kilometre kilometres": "1000",
        "cm": "0.01",
        "mm": "0.001",
        "ft feet": "0.3048",
        "mi mile miles": "1609.344",
        "nmi": "1852",
    },
    "time": {
        "s sec secs second seconds": "1",
        "ms millisecond milliseconds": "0.001",
        "us microsecond microseconds": "1e-6",
        "ns nanosecond nanoseconds": "1e-9",
        "min mins minute minutes": "60",
        "h hr hrs hour hours": "3600",
        "d day days": "86400",
    },
    "speed": {
        "m/s mps": "1",
        "km/h kmh kph": "5/18",
        "kn kt knot knots": "463/900",
        "mph": "0.44704",
    },
}
_QUANTITY = re.compile(rf"({NUMBER})\s*([^\W\d].*)?")
_CLOCK = re.compile(r"(?:([0-9]{1,5}):)?([0-9]{1,5}):([0-5]?[0-9]):([0-5]?[0-9](?:\.[0-9]+)?)")


def is_unit(unit: str, dimension: str) -> bool:
    return any(unit.lower() in spellings.split() for spellings in _UNITS[dimension])


def unit_factor(unit: str, dimension: str) -> Fraction:
    """How many metres, seconds or metres per second one `unit` is."""
    for spellings, factor in _UNITS[dimension].items():
        if unit.lower().replace(" ", "") in spellings.split():
            return Fraction(factor)
    known = ", ".join(spellings.split()[0] for spellings in _UNITS[dimension])
    raise BadValue(f"{quoted(unit)} is not a unit of {dimension}; use {known}")


def quantity(value: object, dimension: str | None = None) -> float:
    """A finite number, in SI units if it is a length, time or speed. Conversion is exact."""
    text = str(value).strip().replace("\N{MINUS SIGN}", "-")
    match = _QUANTITY.fullmatch(text) if len(text) < 100 else None
    if not match or (match[2] and not dimension):
        example = {"length": "1.5 km", "time": "90 s", "speed": "15 m/s", None: "1.5"}[dimension]
        raise BadValue(f"expected a {dimension or 'number'} such as {example}, got {quoted(value)}")
    exact = Fraction(match[1])
    if match[2] and dimension:
        try:
            exact *= unit_factor(match[2], dimension)
        except BadValue as error:
            raise BadValue(f"in {quoted(value)}, {error}") from None
    if exact and not 1 / LARGEST <= abs(exact) <= LARGEST:
        raise BadValue(f"{quoted(value)} is past the limit: numbers are 0 or from 1e-30 to 1e30")
    return float(exact)


def share(value: object) -> float:
    """The share that a value such as 0.1 or 10% gives."""
    text = str(value).strip()
    if re.fullmatch(rf"{NUMBER}\s*%", text):
        return round(quantity(text[:-1]) / 100, 15)
    return quantity(value)


def number(text: str) -> float:
    """A plain number from a data file."""
    try:
        value = float(text.replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        value = math.nan
    if not abs(value) <= LARGEST or "_" in text:
        raise BadValue(f"expected a finite number, got {quoted(text)}")
    return value


def seconds(text: str) -> float:
    """The seconds that a number or [days:]hours:minutes:seconds gives."""
    if ":" in text and (clock := _CLOCK.fullmatch(text.strip())):
        parts = zip(clock.groups("0"), (86400, 3600, 60, 1), strict=True)
        return sum(float(part) * size for part, size in parts)
    return number(text)


def date(text: str) -> datetime:
    """An ISO 8601 date and time, with or without a zone, for the formats that prescribe one."""
    iso = re.sub(r"\s*(UTC|GMT|Z)$", "Z", text.strip().upper())
    if clock := re.fullmatch(r"(.{10})[T ,]+([0-9]{1,2})(:[0-9:.,]+) ?([AP]M)?(.*)", iso):
        hour = int(clock[2]) % 12 + 12 * (clock[4] == "PM") if clock[4] else int(clock[2])
        iso = f"{clock[1]}T{hour:02}{clock[3]}{clock[5]}"
    try:
        return datetime.fromisoformat(re.sub(r"^(\d{4})/(\d\d)/", r"\1-\2-", iso))
    except ValueError:
        raise BadValue(
            f"expected seconds, h:m:s or an ISO date such as 2024-02-01T09:30, got {quoted(text)}"
        ) from None


def timestamp(moment: datetime) -> float:
    """A date's seconds since 1970. A date without a zone is taken as UTC."""
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()


def name(value: object) -> str:
    """A value as an id or a title, trimmed and checked. Numbers count as their text."""
    if isinstance(value, bool) or not isinstance(value, str | int) or not str(value).strip():
        raise BadValue(f"expected a name, got {quoted(value)}")
    text = unicodedata.normalize("NFC", str(value).strip())
    limits.NAME_LENGTH.check(len(text))
    if re.search("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufeff\ufffe\uffff]", text):
        raise BadValue(f"the name {quoted(text)} has a line break or control character")
    return text


def choice(value: object, options: Iterable[str], kind: str) -> str:
    """The option that a value names, in any case and with spaces or underscores for hyphens."""
    by_letters = {option.replace("-", ""): option for option in options}
    found = by_letters.get(re.sub(r"[\s_-]+", "", str(value).lower()))
    if found is None or value is None:
        hint = suggestion(str(value), by_letters.values())
        raise BadValue(f"unknown {kind} {quoted(value)}; {hint}")
    return found
