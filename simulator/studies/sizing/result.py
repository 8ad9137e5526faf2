"""What sizing gives back to Python."""

from dataclasses import dataclass
from typing import Any

from simulator.results.sweeps import with_interval
from simulator.results.tables import Table, as_html, as_text, data_frame


@dataclass(frozen=True, repr=False)
class SizeResult:
    """What size.json holds."""

    relays: int | None
    """None if no count that was tried will do."""
    tried: list[dict[str, Any]]
    answer: str
    obstacles: list[dict[str, Any]]
    target: dict[str, float]
    replications: int
    posts: int | None = None
    """Those of the answer, if relays have batteries."""

    def to_pandas(self) -> Any:
        """`tried` as a DataFrame."""
        return data_frame(self.tried)

    def __repr__(self) -> str:
        return f"<SizeResult {self.answer}>"

    def __str__(self) -> str:
        return as_text(self.answer, [self._table()])

    def _repr_html_(self) -> str:
        return as_html(self.answer, [self._table()])

    def _table(self) -> Table:
        keys = [key for key in ("relays", "posts") if key in self.tried[0]]
        rows = [[*map(str.capitalize, keys), "Availability"]]
        for trial in self.tried:
            row = {"availability_ci95": None} | trial
            share = with_interval(row, "availability", self.target["availability"])
            rows.append([*(str(trial[key]) for key in keys), share])
        return Table("", rows, [obstacle["message"] for obstacle in self.obstacles], len(keys))
