"""The files that a scenario reads."""

from pathlib import Path

from simulator.inputs.fields import located
from simulator.scenario.schema import Settings
from simulator.traffic.file import FromFile


def input_files(settings: Settings) -> list[Path]:
    """As the scenario names them, but for those of the terrain."""
    traces = [entry.trace.file for entry in settings.nodes if entry.trace]
    demands = [layer.file for layer in settings.traffic if isinstance(layer, FromFile)]
    weather = [settings.weather.file] if settings.weather and settings.weather.file else []
    return list(map(located, traces + demands + weather))
