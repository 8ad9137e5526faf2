"""A building's height, from OpenStreetMap's tags as people write them."""

import math
import re
from collections.abc import Mapping

from simulator.inputs import values
from simulator.inputs.errors import BadValue, quoted

LEVEL = 3.0
"""The height of a storey, in metres."""
TALLEST = 1000.0
"""The greatest height of a building that is believed, in metres."""
_HEIGHTS = ("height", "building:height", "height_m")
_STOREYS = ("building:levels", "building_levels", "levels", "num_floors")
_LIKE_HEIGHT = re.compile(r"height|hgt|h[öo]e?he|hauteur|altura|altezza|levels|floors|stor(ey|ie)s")
_OF_A_PART = re.compile(r"min|maxheight|roof:|underground|source")
_FEET = re.compile(
    r"""([0-9.]+) ?(?:['\u2019\u2032]|ft\.?|foot|feet) ?"""
    r"""(?:([0-9.]+) ?(?:["\u201d\u2033]|''|in)?)?"""
)


def height_of(tags: Mapping[str, object], unreadable: list[str]) -> float | None:
    """A building's height in metres, or None if its tags give none.

    A tag that gives no sensible height is passed over, and added to `unreadable`.
    """
    for key in _HEIGHTS + _STOREYS:
        value = tags.get(key)
        text = str(value).strip().lower().replace(",", ".")
        if text in ("none", "null", "nan", ""):
            continue
        parts = [part.strip() for part in text.split(";")]
        try:
            height = max(map(_length if key in _HEIGHTS else _storeys, parts))
        except BadValue:
            height = math.nan
        if 0 < height <= TALLEST:
            return height
        unreadable.append(f"{key} {quoted(value)}")
    return None


def like_heights(tags: Mapping[str, object]) -> list[str]:
    """The tags that may give the height, under a name that leaves its unit or its base open."""
    return [
        key
        for key, value in tags.items()
        if key not in _HEIGHTS + _STOREYS and re.match("0*[1-9]", str(value))
        if _LIKE_HEIGHT.search(key) and not _OF_A_PART.search(key)
    ]


def _length(text: str) -> float:
    if feet := _FEET.fullmatch(text):
        return 0.3048 * (values.number(feet[1]) + values.number(feet[2] or "0") / 12)
    return values.quantity(text, "length")


def _storeys(text: str) -> float:
    return LEVEL * values.number(text)
