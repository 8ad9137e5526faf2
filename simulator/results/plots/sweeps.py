"""A sweep's main figures against the varied key, and its mean congestion over time."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from simulator.results import headlines
from simulator.results.intervals import mean_ci95
from simulator.results.plots.style import GREY, figure, look
from simulator.results.sweeps import PLOTS, SHARES, SweepFolder, label, shown

MOST_LINES = 12


def plot_sweep(sweep: SweepFolder, kind: str, folder: Path | None = None) -> list[Path]:
    paths = [(folder or sweep.path) / f"{name}.{kind}" for name in PLOTS]
    _plot_figures(sweep, paths[0])
    _plot_over_time(sweep, paths[1])
    return paths


def _plot_figures(sweep: SweepFolder, path: Path) -> None:
    """The first key runs along the axis, and each setting of the others is a line."""
    firsts = [values[0] if values else "" for values in sweep.points]
    ticks = {shown(value): value for value in firsts}
    numeric = all(type(value) in (int, float) for value in firsts)
    places = {text: value if numeric else i for i, (text, value) in enumerate(ticks.items())}
    lines: dict[str, list[int]] = {}
    for point, values in enumerate(sweep.points):
        lines.setdefault(label(sweep.headings[1:], values[1:]), []).append(point)
    kept = _some(list(lines))
    nudge = (np.ptp(list(places.values())) or 1) * (0.012 if numeric else 0.05)
    partial = any(row["unserved_share"] for row in sweep.summary)
    with figure(path, 10, 6.4) as drawing:
        panels = drawing.subplots(2, 3, sharex=True).ravel()
        for axes, (name, title) in zip(panels, sweep.main_figures.items(), strict=True):
            unit = 1000 if name == "relay_distance_m" else 1
            for index, line in enumerate(kept):
                points = sorted(lines[line], key=lambda point: places[shown(firsts[point])])
                x = np.array([places[shown(firsts[point])] for point in points], dtype=float)
                rows = [sweep.summary[point] for point in points]
                mean, half = (
                    np.array([r[k] for r in rows], dtype=float) / unit
                    for k in (name, f"{name}_ci95")
                )
                style = look(index, marker=True) | ({} if numeric else {"linestyle": ""})
                shift = nudge * (index - (len(kept) - 1) / 2)
                axes.errorbar(
                    x + shift, mean, np.nan_to_num(half), capsize=2.5, label=line, **style
                )
            served_only = partial and name in ("mean_congestion", "p95_congestion")
            axes.set_title(title + "\n(served demand only)" * served_only)
            if name == "normalized_congestion" and any((r[name] or 0) > 1 for r in sweep.summary):
                axes.axhline(1, color=GREY, linewidth=0.8)
            if name == "availability":
                for target in set(filter(None, sweep.targets)):
                    axes.axhline(target, color=GREY, linewidth=0.8, linestyle="--")
                axes.set_title(f"{title} (dashed: the target)")
            axes.set_ylim(bottom=max(0, axes.get_ylim()[0]))
            if name in SHARES:
                axes.yaxis.set_major_formatter(PercentFormatter(1))
                bottom, top = axes.get_ylim()
                axes.set_ylim(top=min(top, 1 + 0.03 * (1 - bottom)))
        for axes in panels[3:]:
            axes.set_xlabel(sweep.headings[0] if sweep.headings else "")
            if not numeric or len(places) <= 10:
                slant = 25 if sum(map(len, places)) > 30 else 0
                axes.set_xticks(list(places.values()), [t[:30] for t in places], rotation=slant)
            if not numeric:
                axes.set_xlim(-0.5, len(places) - 0.5)
        caution = "\nCongestion can rise as more demand is served: read unserved demand first."
        drawing.suptitle(
            sweep.title + ", with 95% intervals" * sweep.replicated + caution * partial,
            x=0.01,
            ha="left",
        )
        if len(kept) > 1:
            _legend(panels[0], len(lines))


def _plot_over_time(sweep: SweepFolder, path: Path) -> None:
    points = [point for point, runs in enumerate(sweep.finished) if runs]
    ends = {point: next(iter(sweep.finished[point].values()))["duration_s"] for point in points}
    unit, scale = headlines.time_unit(max(ends.values(), default=1))
    with figure(path, 10, 6) as drawing:
        panels = drawing.subplots(2, sharex=True, height_ratios=[2, 1])
        for index, point in enumerate(_some(points)):
            for axes, name in zip(panels, ("congestion", "unserved"), strict=True):
                series = zip(*(run[name] for run in sweep.finished[point].values()), strict=True)
                mean, half = np.array([mean_ci95(values) for values in series], dtype=float).T
                edges, half = (
                    np.linspace(0, ends[point] / scale, len(mean) + 1),
                    np.nan_to_num(half),
                )
                style, name = look(index), label(sweep.headings, sweep.points[point])
                axes.stairs(
                    mean + half,
                    edges,
                    baseline=mean - half,
                    fill=True,
                    alpha=0.12,
                    color=style["color"],
                    linewidth=0,
                )
                axes.stairs(mean, edges, baseline=None, label=name, linewidth=1.4, **style)
        for axes, title in zip(
            panels, ("Congestion (served demand only)", "Unserved (of offered)"), strict=True
        ):
            axes.set(ylabel=title, ylim=(0, None), xlim=(0, max(ends.values(), default=1) / scale))
        panels[1].yaxis.set_major_formatter(PercentFormatter(1))
        panels[1].set_xlabel(f"Time ({unit})")
        drawing.suptitle(sweep.title + ", with 95% bands" * sweep.replicated, x=0.01, ha="left")
        if points:
            _legend(panels[0], len(points))


def _some(items: list[Any]) -> list[Any]:
    """At most as many as can be told apart, spread evenly."""
    chosen = np.linspace(0, len(items) - 1, min(len(items), MOST_LINES)).round().astype(int)
    return [items[index] for index in chosen]


def _legend(axes: Axes, lines: int) -> None:
    handles, labels = axes.get_legend_handles_labels()
    labels = [text[:110] for text in labels]
    title = f"{len(labels)} of {lines} settings are drawn" if lines > len(labels) else None
    columns = max(1, min(5, 130 // (8 + max(map(len, labels)))))
    axes.figure.legend(handles, labels, loc="outside lower center", ncols=columns, title=title)
