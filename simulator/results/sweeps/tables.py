"""A sweep in words, the same in the terminal, a notebook and the report."""

import math

from simulator.results.metrics import headlines
from simulator.results.metrics.tables import Table
from simulator.results.sweeps.differences import is_clear
from simulator.results.sweeps.folder import SHARES, SweepFolder
from simulator.results.sweeps.varied import shown


def sweep_tables(sweep: SweepFolder) -> list[Table]:
    """The means, then any differences and computing times."""
    rows, notes = sweep.table()
    tables = [Table("Means", rows, notes, len(sweep.keys)), _differences(sweep), _times(sweep)]
    return [table for table in tables if len(table.rows) > 1]


def _differences(sweep: SweepFolder) -> Table:
    points = [point for point, reference in enumerate(sweep.references) if point != reference]
    headings = {
        name: f"{heading} (pp)" if name in SHARES else heading
        for name, heading in sweep.tabled_figures.items()
        if any(sweep.pairs(point, name) for point in points)
    }
    rows = [[*sweep.headings, *headings.values(), "Pairs"]]
    for point in points:
        cells = (_difference(sweep, point, name) for name in headings)
        pairs = str(sweep.differences[point]["runs"])
        rows.append([*map(shown, sweep.points[point]), *cells, pairs])
    caption = f"Differences from {sweep.reference}"
    if len(set(sweep.references)) > 1:
        caption += ", with all other keys equal"
    return Table(caption, rows, _notes(sweep, points), len(sweep.keys))


def _difference(sweep: SweepFolder, point: int, name: str) -> str:
    row, pairs = sweep.differences[point], sweep.pairs(point, name)
    mean, half = row[name], row[f"{name}_ci95"]
    if mean is None:
        return "n/a"
    scale = 100 if name in SHARES else 0.001 if name == "relay_distance_m" else 1
    text = _signed(scale * mean, scale * half if half else None) if mean or half else "same"
    if sweep.is_partial(point, name) or sweep.is_partial(sweep.references[point], name):
        text += headlines.DIFFERENT_DEMAND
    if half:
        text += " clear" if is_clear(row, name) else " unclear"
    elif mean and half == 0:
        text += " in each"
    return text if pairs == row["runs"] else f"{text} (n={pairs})"


def _signed(mean: float, half: float | None) -> str:
    """To two digits of the interval, however small: a clear difference never reads as zero."""
    size = max(half or 0, abs(mean) / 10)
    decimals = max(0, 1 - math.floor(math.log10(size)))
    return f"{mean:+.{decimals}f}" + ("" if half is None else f" +/- {half:.{decimals}f}")


def _notes(sweep: SweepFolder, points: list[int]) -> list[str]:
    notes = [
        "Clear: the paired 95% interval leaves out zero. Unclear: it does not."
        if sweep.replicated
        else "One replication cannot show whether a difference is clear: raise sweep.replications.",
        "Same: equal in these pairs of runs. In each: they all differ by this, so there is no "
        "interval. pp: percentage points.",
    ]
    seeds = sweep.record["seeds"]
    if any(seeds[point] != seeds[sweep.references[point]] for point in points):
        notes.append("The seed is varied, so the two runs of a pair do not share theirs.")
    return notes


def _times(sweep: SweepFolder) -> Table:
    rows = [[*sweep.headings, "Time per plan (ms)", "Plans"]]
    for values, runs in zip(sweep.points, sweep.finished, strict=True):
        timings = [run["timings"] for run in runs.values() if "timings" in run]
        if plans := sum(each.get("plans", 0) for each in timings):
            time = 1000 * sum(each.get("planning_s", 0) for each in timings) / plans
            cell = headlines.number(time) if time < 100 else f"{time:,.0f}"
            rows.append([*map(shown, values), cell, f"{plans:,}"])
    notes = ["Processor time over all runs, which depends on the machine."]
    return Table("Computing time", rows, notes, len(sweep.keys))
