"""What a run gives back to Python."""

from dataclasses import dataclass
from typing import Any

from simulator.results.folder import Trace


@dataclass(frozen=True)
class Result:
    """`summary` is summary.json. `trace` is congestion.csv as a NumPy record array."""

    summary: dict[str, Any]
    trace: Trace
