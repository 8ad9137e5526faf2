"""The sweep folder: its files, and the tables that are made from its finished runs."""

import json
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from simulator.inputs.errors import InputError
from simulator.results import headlines
from simulator.results.files import csv_text, read_record, write_text
from simulator.results.intervals import mean_ci95
from simulator.results.rows import PICTURE_FORMATS, REPORT, SCENARIO, SWEEP
from simulator.results.summary import FIGURES

PLOTS = ("figures", "over-time")
OWN_FILES = (
    *("runs.csv", "summary.csv", SCENARIO, REPORT),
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


def run_key(point: int, replication: int) -> str:
    return f"point{point}-replication{replication}"


def shown(value: Any) -> str:
    """A varied key's value in a label."""
    if isinstance(value, float | str):
        return value if isinstance(value, str) else f"{value:.12g}"
    return "none" if value is None else json.dumps(value, ensure_ascii=False)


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
        self.headings = [f"{key} ({units[key]})" if key in units else key for key in self.keys]
        """The keys as tables and plots name them."""
        self.points: list[list[Any]] = self.record["points"]
        self.replicated: bool = self.record["replications"] > 1

    @cached_property
    def finished(self) -> list[dict[int, Any]]:
        """For each grid point, its runs by replication."""
        found: list[dict[int, Any]] = [{} for _ in self.points]
        for point, runs in enumerate(found):
            for replication in range(self.record["replications"]):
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
            self._varied(point)
            | {"replication": replication, "seed": self.record["seeds"][point] + replication}
            | (runs[replication]["figures"] if replication in runs else dict.fromkeys(FIGURES))
            | self._unit()
            for point, runs in enumerate(self.finished)
            for replication in range(self.record["replications"])
        ]

    @cached_property
    def summary(self) -> list[dict[str, Any]]:
        rows = []
        for point, runs in enumerate(self.finished):
            row = self._varied(point) | {"runs": len(runs)}
            for name in FIGURES:
                row[name], row[f"{name}_ci95"] = mean_ci95(
                    run["figures"][name] for run in runs.values()
                )
            rows.append(row | self._unit())
        return rows

    @cached_property
    def _meshes(self) -> list[bool]:
        """For each finished run, whether it is a mesh's."""
        return [run.get("mesh", False) for runs in self.finished for run in runs.values()]

    @property
    def main_figures(self) -> dict[str, str]:
        """Their headings, by key."""
        if not any(self._meshes):
            return MAIN_FIGURES
        uptime = "Hops up" if all(self._meshes) else "Chains or hops up"
        return MAIN_FIGURES | {"relay_uptime": uptime}

    @property
    def title(self) -> str:
        done, count = sum(map(len, self.finished)), len(self.runs)
        text = (
            f"{self.record['name']}: {headlines.counted(len(self.points), 'grid point')} x "
            f"{headlines.counted(self.record['replications'], 'replication')}"
        )
        return text if done == count else f"{text} (only {done} of {count} runs finished)"

    def write_tables(self) -> None:
        for name, rows in (("runs.csv", self.runs), ("summary.csv", self.summary)):
            write_text(self.path / name, csv_text([rows[0], *(row.values() for row in rows)]))

    def table(self) -> tuple[list[list[str]], list[str]]:
        """The main figures in words, and the notes that go with them."""
        names = [name for name in MAIN_FIGURES if name != "p95_congestion"]
        rows = [[*self.headings, *(self.main_figures[name] for name in names)]]
        for values, row in zip(self.points, self.summary, strict=True):
            rows.append([*map(shown, values), *(_with_interval(row, name) for name in names)])
        notes = ["Means over the replications, with 95% intervals."] * self.replicated
        if any(row["unserved_share"] for row in self.summary):
            notes.append(
                f"{headlines.DIFFERENT_DEMAND} Covers served demand only, so it can rise as relays "
                "serve more."
            )
            cut = " and cut nothing off" if any(self._meshes) else ""
            notes.append(
                f"A ratio covers only times at which relays reconnect nothing{cut}: "
                "rank by unserved demand first."
            )
        return rows, notes

    def _unit(self) -> dict[str, str]:
        """A last column, in a sweep whose capacity has a unit."""
        return {"rate_unit": self.record["rate_unit"]} if self.record.get("rate_unit") else {}

    def _varied(self, point: int) -> dict[str, Any]:
        values = (shown(v) if isinstance(v, bool | list | dict) else v for v in self.points[point])
        return dict(zip(self.keys, values, strict=True))


def _with_interval(row: dict[str, Any], name: str) -> str:
    mean, half = row[name], row[f"{name}_ci95"]
    if mean is None:
        return "n/a"
    if name in ("unserved_share", "relay_uptime"):
        text = f"{mean:.2%}" + (f" +/- {half:.2%}" if half is not None else "")
    else:
        unit = 1000 if name == "relay_distance_m" else 1
        text = headlines.number(mean / unit) + (
            f" +/- {half / unit:.2g}" if half is not None else ""
        )
    partial = name == "mean_congestion" and row["unserved_share"]
    return text + headlines.DIFFERENT_DEMAND if partial else text
