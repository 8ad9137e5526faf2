"""The files that a scenario reads."""

from pathlib import Path

from simulator.inputs.fields import located
from simulator.scenario.kept import LinkTable
from simulator.scenario.schema import Settings
from simulator.traffic.file import FromFile


def input_files(settings: Settings) -> list[Path]:
    """As the scenario names them, but for those of the terrain."""
    traces = [entry.trace.file for entry in settings.nodes if entry.trace]
    demands = [layer.file for layer in settings.traffic if isinstance(layer, FromFile)]
    return [*map(located, traces + demands), *known_by_bytes(settings)]


def known_by_bytes(settings: Settings) -> list[Path]:
    """Those that a sweep knows again by their bytes; the others, by what was read from them."""
    files = [entry.sites.file for entry in settings.nodes if entry.sites]
    if isinstance(settings.backbone.keep, LinkTable):
        files.append(settings.backbone.keep.file)
    if settings.weather and settings.weather.file:
        files.append(settings.weather.file)
    return list(map(located, files))
