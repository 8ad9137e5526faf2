"""What sizing gives back to Python, and its table of fleets."""

from dataclasses import dataclass, field
from typing import Any

from simulator.results.metrics import headlines
from simulator.results.metrics.tables import Table, as_html, as_text, data_frame


@dataclass(frozen=True, repr=False)
class SizeResult:
    """What size.json holds."""

    relays: int | None
    """The least count that will do, or None if none that was tried will."""
    tried: list[dict[str, Any]]
    answer: str
    obstacles: list[dict[str, Any]]
    target: dict[str, float]
    replications: int
    posts: int | None = None
    """The answer's number of posts, if relays have batteries."""
    assumes: list[str] = field(default_factory=list)
    outages: list[dict[str, float]] = field(default_factory=list)
    """For each entry of `tried`, its outages' mean number and greatest length."""
    without_reserve: dict[str, Any] | None = None
    """An entry like those of `tried`, for no relays and no reserve, if the scenario has one."""
    alternatives: list[dict[str, Any]] = field(default_factory=list)
    """The changes that promise a smaller fleet: each `change`, its keys to `set`, and `relays`."""
    towers: list[dict[str, Any]] = field(default_factory=list)
    """Each chosen tower's `id`, `x` and `y`, with `latitude` and `longitude` where known."""
    cost: float | None = None
    """The answer's cost, if the scenario has `costs`."""
    options: list[dict[str, Any]] = field(default_factory=list)
    """The least fleet for each number of towers, if the scenario has `towers` or `costs`."""

    def to_pandas(self) -> Any:
        """`tried` as a DataFrame."""
        return data_frame(self.tried)

    def __repr__(self) -> str:
        return f"<SizeResult {self.answer}>"

    def __str__(self) -> str:
        return as_text(self.answer, [self._table(), *self.option_tables()])

    def _repr_html_(self) -> str:
        return as_html(self.answer, [self._table(), *self.option_tables()])

    def option_tables(self) -> list[Table]:
        """The table of the options, with the towers' places as notes, if there are options."""
        rows = [["Towers", "Relays", "Flight hours", "Cost", ""]]
        for each in self.options:
            numbers = (each[key] for key in ("towers", "relays", "flight_hours", "cost"))
            cells = ["-" if number is None else f"{number:,.0f}" for number in numbers]
            rows.append([*cells, "chosen" if each["chosen"] else ""])
        if all(each["cost"] is None for each in self.options):
            rows = [[*row[:3], row[4]] for row in rows]
        return [Table("", [*rows], list(map(_whereabouts, self.towers)), 1)] if self.options else []

    def _table(self) -> Table:
        table = fleet_table(self.tried, self.outages, self.target["availability"])
        hindrances = [obstacle["message"] for obstacle in self.obstacles]
        hindrances += promises(self.alternatives)
        return table._replace(notes=[*table.notes, *self.assumes, *hindrances])


def _whereabouts(tower: dict[str, Any]) -> str:
    degrees = f" ({tower['latitude']:.5f}, {tower['longitude']:.5f})" if "latitude" in tower else ""
    return f"{tower['id']} stands at x = {tower['x']:.0f} m, y = {tower['y']:.0f} m{degrees}."


def promises(alternatives: list[dict[str, Any]]) -> list[str]:
    """A heading and a line for each change that promises a smaller fleet, if there is any."""
    lines = [
        f"About {headlines.counted(each['relays'], 'relay')} with {each['change']}: "
        + " ".join(f"--set {key}={str(value).lower()}" for key, value in each["set"].items())
        for each in alternatives
    ]
    return lines and ["These changes promise a smaller fleet; size again to prove it:", *lines]


def fleet_table(
    tried: list[dict[str, Any]], outages: list[dict[str, float]], target: float
) -> Table:
    """The fleets that were tried, with a row for each number of relays."""

    def percent(share: float | None) -> str:
        return "" if share is None else headlines.availability(share, target)

    keys = [key for key in ("relays", "posts") if key in tried[0]]
    columns = {key.capitalize(): [str(row[key]) for row in tried] for key in keys}
    columns["Availability"] = [percent(row["availability"]) for row in tried]
    notes = []
    for index in (index for index, row in enumerate(tried) if row.get("bound")):
        columns["Availability"][index] = f"under {100 * target:.10g}%"
        notes = [
            "Under: the run stopped once it could not meet the target; outages are up to then."
        ]
    if "runs" in tried[0]:
        columns["At least"] = [percent(row.get("availability_least")) for row in tried]
        columns["Runs"] = [str(row.get("runs", 1)) for row in tried]
        notes = [
            "Availability and outages are means over the runs; the longest outage is of any run.",
            "At least: the lower end of the mean's 95% interval. Equal runs give none.",
        ]
    if outages:
        columns["Outages"] = [headlines.mean_count(row["per_run"]) for row in outages]
        columns["Longest outage"] = [
            headlines.span(row["longest_s"]) if row["per_run"] else "" for row in outages
        ]
    return Table("", [list(columns), *zip(*columns.values(), strict=True)], notes, len(keys))
