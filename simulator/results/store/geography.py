"""From a run's metres back to degrees."""

from pathlib import Path

import numpy as np

from placement.network import Floats
from simulator.inputs.errors import InputError
from simulator.inputs.local_plane import local_plane

DECIMALS = 8
"""The decimals with which degrees are written, which resolve about a millimetre."""


def degrees(origin: tuple[float, float], places: Floats) -> Floats:
    """A (latitude, longitude) for each (x, y), given the (latitude, longitude) of (0, 0)."""
    plane = local_plane(*origin)
    longitudes, latitudes = plane(places[:, 0].tolist(), places[:, 1].tolist(), inverse=True)
    return np.column_stack([latitudes, longitudes])


def stated_origin(scenario: Path) -> tuple[float, float] | None:
    """The origin in a folder's scenario.yaml, since the first release's summary lacks it.

    It is `origin`, or else the first node in degrees; but a trace's first fix would come before
    that node, and the folder does not hold it.
    """
    text = scenario.read_bytes() if scenario.is_file() else b""
    if b"latitude:" not in text:
        return None
    from ruamel.yaml import YAML
    from ruamel.yaml.error import YAMLError

    try:
        settings = YAML(typ="safe", pure=True).load(text)
        place, nodes = settings.get("origin"), settings["nodes"]
        if not place and not any("trace" in node for node in nodes):
            place = next((node for node in nodes if "latitude" in node), None)
        if not place:
            return None
        latitude, longitude = float(place["latitude"]), float(place["longitude"])
        if abs(latitude) <= 90 and abs(longitude) <= 360:
            return latitude, longitude
    except (YAMLError, AttributeError, KeyError, TypeError, ValueError):
        pass
    raise InputError(f"{scenario}: is damaged: its origin cannot be read")
