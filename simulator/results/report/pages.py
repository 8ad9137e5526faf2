"""Fills the page templates. They escape all text, and the script sets names as text only."""

import base64
import tempfile
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from simulator.results.metrics import headlines
from simulator.results.metrics.availability import outages
from simulator.results.metrics.summary import summary_of
from simulator.results.plots.sweeps import plot_sweep
from simulator.results.replay.history import History, Progress
from simulator.results.replay.playback import Replay
from simulator.results.report import weak_points
from simulator.results.report.payload import payload
from simulator.results.store.files import write_text
from simulator.results.store.folder import RunFolder
from simulator.results.store.rows import SCENARIO
from simulator.results.sweeps.folder import SweepFolder
from simulator.results.sweeps.tables import sweep_tables
from simulator.results.sweeps.wording import sweep_title
from simulator.results.weak_points.posts import busiest_posts


def report_run(run: RunFolder, path: Path, progress: Progress) -> None:
    """Write a run's page: its metrics, a replay and its weak points."""
    summary, history, spells = summary_of(run), History(Replay(run)), outages(run)
    routings = history.route([outage.start for outage in weak_points.longest(spells)], progress)
    posts = busiest_posts(history, weak_points.MOST_ROWS)
    tables = [
        weak_points.outage_table(history, spells),
        weak_points.node_table(history),
        weak_points.link_table(history, routings),
    ]
    if summary["relays"]:
        tables.append(weak_points.post_table(history, posts))
    _write(
        path,
        "run.html",
        run.path,
        title=headlines.title(summary),
        metrics=headlines.table(summary),
        notes=headlines.notes(summary)
        + [f"Warning: {w}" for w in summary.get("warnings", {}).values()],
        tables=tables if history.span else [],
        data=payload(history, routings, posts, [row.time for t in tables for row in t.rows]),
    )


def report_sweep(sweep: SweepFolder, path: Path) -> None:
    """Write a sweep's page: its tables and plots."""
    with tempfile.TemporaryDirectory() as scratch:
        plots = {file.stem: file.read_bytes() for file in plot_sweep(sweep, "png", Path(scratch))}
    _write(
        path,
        "sweep.html",
        sweep.path,
        title=sweep_title(sweep),
        tables=sweep_tables(sweep),
        failures=sweep.record.get("failures", ()),
        plots={name: base64.b64encode(plot).decode() for name, plot in plots.items()},
    )


def _write(path: Path, template: str, folder: Path, **values: Any) -> None:
    pages = Environment(
        loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined
    )
    pages.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    source = folder / SCENARIO
    scenario = source.read_text(encoding="utf-8", errors="replace") if source.is_file() else ""
    write_text(path, pages.get_template(template).render(scenario=scenario, **values))
