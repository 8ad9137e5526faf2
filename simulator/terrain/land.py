"""What a scenario keeps of its terrain."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from placement.network import Ground
from simulator.inputs.errors import Key
from simulator.terrain.region import Box


@dataclass(frozen=True, eq=False)
class Land:
    """All of it that is the same for every seed and every mast."""

    window: Box
    ground: Ground | None = None
    """From files."""
    buildings: tuple[tuple[Any, float], ...] = ()
    """Footprints in the run's metres, with their heights."""
    files: tuple[Path, ...] = ()
    notices: tuple[tuple[Key, str], ...] = ()
    digest: bytes = b""
    """Of what the files hold."""
