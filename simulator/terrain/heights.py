"""A building's height, from OpenStreetMap's tags as people write them."""

import math
import re
from collections.abc import Mapping

from simulator.inputs import values
from simulator.inputs.errors import BadValue, quoted

LEVEL = 3.0
TALLEST = 1000.0
"""In metres."""
_FEET = re.compile(
    r"""([0-9.]+) ?(?:['\u2019\u2032]|ft\.?|foot|feet) ?"""
    r"""(?:([0-9.]+) ?(?:["\u201d\u2033]|''|in)?)?"""
)


def height_of(tags: Mapping[str, object], unreadable: list[str]) -> float | None:
    """In metres. A tag that gives no sensible height is passed over, and added to `unreadable`."""
    for key in ("height", "building:levels", "building_levels"):
        value = tags.get(key)
        text = str(value).strip().lower().replace(",", ".")
        if text in ("none", "null", "nan", ""):
            continue
        parts = [part.strip() for part in text.split(";")]
        try:
            height = max(map(_length if key == "height" else _storeys, parts))
        except BadValue:
            height = math.nan
        if 0 < height <= TALLEST:
            return height
        unreadable.append(f"{key} {quoted(value)}")
    return None


def _length(text: str) -> float:
    if feet := _FEET.fullmatch(text):
        return 0.3048 * (values.number(feet[1]) + values.number(feet[2] or "0") / 12)
    return values.quantity(text, "length")


def _storeys(text: str) -> float:
    return LEVEL * values.number(text)
