"""The sweep folder: its files, and the tables that are made from its finished runs."""

import json
import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from simulator.inputs.errors import InputError
from simulator.results.metrics import headlines
from simulator.results.metrics.availability import TARGET_FIGURES
from simulator.results.metrics.days import BATTERY_FIGURES
from simulator.results.metrics.summary import FIRST_FIGURES, LAST_FIGURES, PER_SERVED
from simulator.results.store.files import csv_text, read_record, write_text
from simulator.results.store.rows import PICTURE_FORMATS, REPORT, SCENARIO, SWEEP
from simulator.results.sweeps.differences import Runs, default_references, paired
from simulator.results.sweeps.intervals import mean_ci95, unseen_share
from simulator.results.sweeps.varied import heading, shown

TABLES = ("runs", "summary", "differences", "timings")
PLOTS = ("figures", "over-time")
SIZE, SIZE_PLOT = "size.json", "size.png"
"""What `size` adds to the folder of its sweep."""
OWN_FILES = (
    *(f"{name}.csv" for name in TABLES),
    *("table.tex", SCENARIO, REPORT, SIZE, SIZE_PLOT),
    *(f"{name}.{kind}" for name in PLOTS for kind in PICTURE_FORMATS),
    SWEEP,
)
MAIN_FIGURES = {
    "unserved_share": "Unserved demand",
    "mean_congestion": "Mean congestion",
    "normalized_congestion": "Congestion / baseline",
    "p95_congestion": "95th percentile congestion",
    "relay_uptime": "Chains up",
    "relay_distance_m": "Relays moved (km)",
}
OF_SERVED_DEMAND = ("mean_congestion", "p95_congestion", "peak_congestion")
SHARES = ("availability", "unserved_share", "carried_share", "relay_uptime")


def run_key(point: int | str, replication: int) -> str:
    return f"point{point}-replication{replication}"


def label(keys: Sequence[str], values: Sequence[Any]) -> str:
    pairs = zip(keys, values, strict=True)
    return ", ".join(f"{key} = {shown(value)}" for key, value in pairs) or "the scenario"


class SweepFolder:
    """Reads what has finished, also of a sweep that was stopped."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.record = read_record(path / SWEEP)
        self.keys: list[str] = self.record["keys"]
        units = self.record.get("units", {})
        self.points: list[list[Any]] = self.record["points"]
        self.headings = [
            heading(key, [values[index] for values in self.points], units)
            for index, key in enumerate(self.keys)
        ]
        """The keys as tables and plots name them."""
        self.replicated: bool = self.record["replications"] > 1
        self.planned: list[int] = self.record.get(
            "runs", [self.record["replications"]] * len(self.points)
        )
        """The number of runs at each grid point. Only a sizing's differ."""
        self.targets: list[float | None] = self.record.get("targets", [])
        """The availability that each grid point is to reach, if any has a target."""
        self.references: list[int] = self.record.get("references") or default_references(
            self.points
        )
        """For each grid point, the one that its differences are taken from."""

    @cached_property
    def _last_figures(self) -> list[str]:
        """Those that only some sweeps have."""
        names = list(TARGET_FIGURES) if self.targets else []
        for group in (BATTERY_FIGURES, LAST_FIGURES):
            if any(group[0] in figures for figures in self._all_figures):
                names += group
        return names

    @property
    def _all_figures(self) -> list[dict[str, Any]]:
        return [run["figures"] for runs in self.finished for run in runs.values()]

    @cached_property
    def finished(self) -> list[dict[int, Any]]:
        """For each grid point, its runs by replication."""
        found: list[dict[int, Any]] = [{} for _ in self.points]
        for point, runs in enumerate(found):
            for replication in range(self.planned[point]):
                file = self.path / "finished" / f"{run_key(point, replication)}.json"
                try:
                    runs[replication] = json.loads(file.read_bytes())
                except FileNotFoundError:
                    continue
                except ValueError:
                    raise InputError(f"{file}: is damaged; run the sweep again") from None
        return found

    @cached_property
    def runs(self) -> list[dict[str, Any]]:
        """A row for each run; one that has not finished has no figures."""
        return [
            self._run(point, replication)
            | _figures(runs.get(replication), FIRST_FIGURES)
            | self._unit()
            | _figures(runs.get(replication), self._last_figures)
            for point, runs in enumerate(self.finished)
            for replication in range(self.planned[point])
        ]

    @cached_property
    def summary(self) -> list[dict[str, Any]]:
        return [
            self._varied(point)
            | {"runs": len(runs)}
            | _means(runs, FIRST_FIGURES)
            | self._unit()
            | _means(runs, self._last_figures)
            for point, runs in enumerate(self.finished)
        ]

    @cached_property
    def differences(self) -> list[dict[str, Any]]:
        """A row for each grid point, less its reference. `runs` counts the pairs."""
        references = [self.finished[point] for point in self.references]
        return [
            self._varied(point)
            | {"runs": len(runs.keys() & reference.keys())}
            | _mean_differences(runs, reference, FIRST_FIGURES)
            | self._unit()
            | _mean_differences(runs, reference, self._last_figures)
            for point, (runs, reference) in enumerate(zip(self.finished, references, strict=True))
        ]

    @cached_property
    def timings(self) -> list[dict[str, Any]]:
        """A row for each run. Alone among the tables, it depends on the machine."""
        return [
            self._run(point, replication) | _timings(runs.get(replication, {}))
            for point, runs in enumerate(self.finished)
            for replication in range(self.planned[point])
        ]

    def count(self, point: int, name: str) -> int:
        """The runs behind a mean: a figure such as a ratio can be missing from some."""
        return sum(run["figures"].get(name) is not None for run in self.finished[point].values())

    def pairs(self, point: int, name: str) -> int:
        """The pairs of runs behind a difference."""
        return len(paired(self.finished[point], self.finished[self.references[point]], name))

    @cached_property
    def _meshes(self) -> list[bool]:
        """For each finished run, whether it is a mesh's."""
        return [run.get("mesh", False) for runs in self.finished for run in runs.values()]

    @property
    def main_figures(self) -> dict[str, str]:
        """Their headings, by key. With a target, availability displaces the 95th percentile."""
        headings = dict(MAIN_FIGURES)
        if any(self._meshes):
            headings["relay_uptime"] = "Hops up" if all(self._meshes) else "Chains or hops up"
        if self.targets:
            del headings["p95_congestion"]
            return {"availability": "Availability"} | headings
        return headings

    @property
    def tabled_figures(self) -> dict[str, str]:
        """Tables give the peak, in place of the plots' 95th percentile.

        Where a ratio misses some of a run, they add the figures that cover the rest.
        """
        headings = {}
        for name, title in self.main_figures.items():
            headings[name] = title
            if name == "mean_congestion":
                headings["peak_congestion"] = "Peak congestion"
        headings.pop("p95_congestion", None)
        if any(
            run["unserved_share"] != run["baseline_unserved_share"]
            for run in self._all_figures
            if "carried_share" in run
        ):
            headings["carried_share"] = headlines.CARRIED_TITLE
            headings[PER_SERVED] = headlines.PER_SERVED_TITLE
        return headings

    def is_partial(self, point: int, name: str) -> bool:
        """Whether a figure leaves out demand that is not served."""
        return name in OF_SERVED_DEMAND and bool(self.summary[point]["unserved_share"])

    @property
    def reference(self) -> str:
        """In words: the values that all references share, and other grid points do not."""
        pairs = [(self.points[point], self.points[to]) for point, to in enumerate(self.references)]
        fixed = {
            name: pairs[0][1][key]
            for key, name in enumerate(self.headings)
            if any(values[key] != reference[key] for values, reference in pairs)
        }
        if list(fixed) == ["controller.algorithm"]:  # its name says enough
            return str(fixed["controller.algorithm"])
        return label(list(fixed), list(fixed.values()))

    @property
    def title(self) -> str:
        done, count = sum(map(len, self.finished)), len(self.runs)
        text = (
            f"{self.record['name']}: {headlines.counted(len(self.points), 'grid point')} x "
            f"{'up to ' if len(set(self.planned)) > 1 else ''}"
            f"{headlines.counted(self.record['replications'], 'replication')}"
        )
        if "algorithm" in self.record:
            text += f", {self.record['algorithm']} algorithm"
        return text if done == count else f"{text} (only {done} of {count} runs finished)"

    def write_tables(self) -> None:
        tables = self.runs, self.summary, self.differences, self.timings
        for name, rows in zip(TABLES, tables, strict=True):
            text = csv_text([rows[0], *(row.values() for row in rows)])
            write_text(self.path / f"{name}.csv", text)

    def table(self) -> tuple[list[list[str]], list[str]]:
        """The main figures in words, and the notes that go with them."""
        figures = self.tabled_figures
        rows = [[*self.headings, *figures.values(), "Runs"]]
        finest = max(filter(None, self.targets), key=lambda share: len(str(share)), default=1)
        has_gaps = False
        for point, row in enumerate(self.summary):
            cells = {name: with_interval(row, name, finest) for name in figures}
            for name in figures:
                if 0 < (count := self.count(point, name)) < row["runs"]:
                    cells[name] += f" (n={count})"
                    has_gaps = True
            rows.append([*map(shown, self.points[point]), *cells.values(), str(row["runs"])])
        notes = self._notes_on_intervals(figures) if self.replicated else []
        if has_gaps:
            notes.append("n: the runs behind a figure that is missing from the others.")
        if any(row["unserved_share"] for row in self.summary):
            notes.append(
                f"{headlines.DIFFERENT_DEMAND} Covers served demand only, so it can rise as relays "
                "serve more."
            )
            cut = " and cut nothing off" if any(self._meshes) else ""
            notes.append(
                f"Congestion / baseline covers only times at which relays reconnect nothing{cut}: "
                "rank by unserved demand first."
            )
        if PER_SERVED in figures:
            notes += [headlines.CARRIED_NOTE, headlines.PER_SERVED_NOTE]
        if any(run.get("reserve") for runs in self.finished for run in runs.values()):
            notes.append(headlines.RESERVE_NOTE)
        return rows, notes

    def _notes_on_intervals(self, names: Iterable[str]) -> list[str]:
        notes = ["Means over the replications, with 95% intervals."]
        without_spread = [
            self.count(point, name)
            for name in names
            for point, row in enumerate(self.summary)
            if row[f"{name}_ci95"] == 0
        ]
        if runs := min(without_spread, default=0):
            notes.append(
                f"No interval: equal in all runs. If anything is random, {runs} equal runs leave "
                f"up to {unseen_share(runs)} of seeds that could differ."
            )
        if self.targets:
            notes.append("Availability's interval is too narrow if outages are rare: use size.")
        return notes

    def _unit(self) -> dict[str, str]:
        """A column, in a sweep whose capacity has a unit."""
        return {"rate_unit": self.record["rate_unit"]} if self.record.get("rate_unit") else {}

    def _run(self, point: int, replication: int) -> dict[str, Any]:
        seed = self.record["seeds"][point] + replication
        return self._varied(point) | {"replication": replication, "seed": seed}

    def _varied(self, point: int) -> dict[str, Any]:
        values = (shown(v) if isinstance(v, bool | list | dict) else v for v in self.points[point])
        return dict(zip(self.keys, values, strict=True))


def _figures(run: dict[str, Any] | None, names: Sequence[str]) -> dict[str, float | None]:
    return {name: run["figures"].get(name) if run else None for name in names}


def _means(runs: dict[int, Any], names: Sequence[str]) -> dict[str, float | None]:
    row = {}
    for name in names:
        values = (run["figures"].get(name) for run in runs.values())
        row[name], row[f"{name}_ci95"] = mean_ci95(values)
    return row


def _mean_differences(runs: Runs, reference: Runs, names: Sequence[str]) -> dict[str, float | None]:
    row = {}
    for name in names:
        row[name], row[f"{name}_ci95"] = mean_ci95(paired(runs, reference, name))
    return row


def _timings(run: dict[str, Any]) -> dict[str, float | None]:
    saved = run.get("timings", {})
    row = {name: saved.get(name) for name in ("wall_s", "plans", "planning_s")}
    return row | {"time_per_plan_s": row["planning_s"] / row["plans"] if row["plans"] else None}


def with_interval(row: dict[str, Any], name: str, target: float) -> str:
    """A figure of summary.csv in words. An availability is given more finely than `target`."""
    mean, half = row[name], row[f"{name}_ci95"]
    if mean is None:
        return "n/a"
    if name == "availability":
        text = headlines.availability(mean, target)
        decimals = len(text.partition(".")[2]) - 1
        text += _share_interval(mean, half, decimals)
    elif name in SHARES:
        text = f"{mean:.2%}" + _share_interval(mean, half, 2)
    else:
        unit = 1000 if name == "relay_distance_m" else 1
        text = headlines.number(mean / unit) + (f" +/- {half / unit:.2g}" if half else "")
    partial = name in OF_SERVED_DEMAND and row["unserved_share"]
    return text + headlines.DIFFERENT_DEMAND if partial else text


def _share_interval(mean: float, half: float | None, decimals: int) -> str:
    """A share's interval in words. One that leaves the scale is given by its ends within it."""
    if not half:
        return ""
    if half <= mean <= 1 - half:
        return f" +/- {max(half, 0.01 / 10**decimals):.{decimals}%}"
    steps = 100 * 10**decimals
    low, high = math.floor(steps * (mean - half)) / steps, math.ceil(steps * (mean + half)) / steps
    return f" ({100 * max(0, low):g}% to {100 * min(1, high):g}%)"
