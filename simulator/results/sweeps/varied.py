"""A sweep's varied keys and their values in words."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

_KEY_UNITS = {
    "m": "altitude block building_height mast radius range relief visibility wavelength",
    "s": "acquisition_time duration end endurance mean_off mean_on pause peak period recharge "
    "shift start step tau time time_limit warmup",
    "m/s": "speed speed_sd",
}
"""By a scenario key's last word. A sweep records the units of rates only, as the rest are SI."""


def heading(key: str, values: Sequence[Any], rate_units: Mapping[str, str]) -> str:
    """With its unit if its values are lengths, times, speeds or rates."""
    if key in rate_units:
        return f"{key} ({rate_units[key]})"
    if any(isinstance(value, str | dict) for value in values):
        return key
    word = key.rpartition(".")[2]
    unit = next((unit for unit, words in _KEY_UNITS.items() if word in words.split()), None)
    return f"{key} ({unit})" if unit else key


def shown(value: Any) -> str:
    """A varied key's value in a label."""
    if isinstance(value, float | str):
        return value if isinstance(value, str) else f"{value:.12g}"
    return "none" if value is None else json.dumps(value, ensure_ascii=False)
