"""What a sweep gives back to Python."""

from dataclasses import dataclass
from typing import Any, Self

from simulator.results.sweeps import SweepFolder


@dataclass(frozen=True)
class SweepResult:
    """The rows of runs.csv and summary.csv, and a line for each run that failed."""

    runs: list[dict[str, Any]]
    summary: list[dict[str, Any]]
    failures: list[str]

    @classmethod
    def of(cls, saved: SweepFolder, failures: list[str]) -> Self:
        return cls(saved.runs, saved.summary, failures)
