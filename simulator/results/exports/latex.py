"""A sweep's means and paired differences as LaTeX tables. They need the booktabs package."""

import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from simulator.results import measures
from simulator.results.differences import is_clear
from simulator.results.files import write_text
from simulator.results.sweeps import SweepFolder
from simulator.results.varied import shown

MOST_ROWS = 36
"""Of one table, since a float cannot run over the page."""
_ESCAPES = {sign: "\\" + sign for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    "[": "{[}",  # at the start of a row, these would be arguments of the line break before it
    "]": "{]}",
    "*": "{*}",
}


def escaped(text: str) -> str:
    signs = "".join(_ESCAPES.get(sign, sign) for sign in " ".join(text.split()))
    return re.sub("-(?=-)", "-{}", signs)


def export_latex(sweep: SweepFolder, path: Path, figures: Sequence[str] = ()) -> None:
    names = [measures.chosen(name, measures.names_in(sweep), "figure") for name in figures] or [
        *["availability"] * bool(sweep.targets),
        *("unserved_share", "mean_congestion", "peak_congestion"),
    ]
    tables = _means(sweep, names)
    paired = [name for name in names if name != measures.TIME_PER_PLAN]
    if paired and measures.has_comparisons(sweep):
        tables += _differences(sweep, paired)
    write_text(path, "\n".join(["% Needs \\usepackage{booktabs}", *tables]))


def _means(sweep: SweepFolder, names: list[str]) -> list[str]:
    columns = {name: measures.means_of(sweep, name) for name in names}
    rows = []
    for point, values in enumerate(sweep.points):
        runs = sweep.summary[point]["runs"]
        cells = [
            _cell(columns[name][point], name) + _fewer(sweep.count(point, name), runs)
            for name in names
        ]
        rows.append([*map(_value, values), str(runs), *cells])
    caption = f"{escaped(sweep.title)}. Means" + r", with 95\% intervals" * sweep.replicated + "."
    return _tables(sweep, names, rows, caption, differences=False)


def _differences(sweep: SweepFolder, names: list[str]) -> list[str]:
    rows = [
        [
            *map(_value, sweep.points[point]),
            str(row["runs"]),
            *(
                _cell(row, name, difference=True) + _fewer(sweep.pairs(point, name), row["runs"])
                for name in names
            ),
        ]
        for point, row in enumerate(sweep.differences)
        if sweep.references[point] != point
    ]
    caption = f"Differences from {escaped(sweep.reference)}, paired by replication"
    if sweep.replicated:
        caption += r", with 95\% intervals. Those in bold are clear: the interval leaves out zero"
    return _tables(sweep, names, rows, caption + ".", differences=True)


def _tables(
    sweep: SweepFolder, names: list[str], rows: list[list[str]], caption: str, differences: bool
) -> list[str]:
    columns = [measures.measure_of(sweep, name) for name in names]
    units = [column.unit_of(differences) for column in columns]
    keys = [heading.rpartition(".") for heading in sweep.headings]
    titles = [column.title.rpartition(" ") for column in columns]
    count = ("", "", "Pairs" if differences else "Runs")
    head = [
        [(start + joint).strip() for start, joint, _ in (*keys, count, *titles)],
        [end for _, _, end in (*keys, count, *titles)],
        [""] * (len(keys) + 1) + [unit and f"({unit})" for unit in units],
    ]
    if any(measures.leaves_demand_out(sweep, name) for name in names):
        caption += " Congestion covers served demand only."
    if any(cell.endswith(")") for row in rows for cell in row[-len(names) :]):
        caption += " In brackets: the number of values, where some runs lack the figure."
    return [
        "\n".join(
            [
                r"\begin{table}",
                r"\centering\footnotesize\setlength{\tabcolsep}{4pt}",
                rf"\caption{{{'Continued.' if start else caption}}}",
                rf"\begin{{tabular}}{{{'l' * len(keys)}{'r' * (len(names) + 1)}}}",
                r"\toprule",
                *(_row([escaped(cell) for cell in line]) for line in head if any(line)),
                r"\midrule",
                *map(_row, rows[start : start + MOST_ROWS]),
                r"\bottomrule",
                r"\end{tabular}",
                "\\end{table}\n",
            ]
        )
        for start in range(0, len(rows), MOST_ROWS)
    ]


def _row(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _value(value: Any) -> str:
    return escaped(shown(value))


def _fewer(count: int, runs: int) -> str:
    return f" ({count})" if 0 < count < runs else ""


def _cell(row: Mapping[str, Any], name: str, difference: bool = False) -> str:
    """To two digits of the interval, or with no interval to three of the mean."""
    if row[name] is None:
        return "n/a"
    measure, half = measures.MEASURES[name], row[f"{name}_ci95"]
    mean = row[name] * measure.scale
    # A share that is nearly whole must not read as 100%.
    size = min(abs(mean), abs(100 - mean)) if measure.unit == "%" else abs(mean)
    decimals = _decimals(size, 3)
    if half:
        decimals = min(_decimals(half * measure.scale, 2), decimals + 3 if size else 12)
    text = f"{mean:{'+' if difference and mean else ''}z.{decimals}f}"
    if half is not None:
        text += rf" \pm {half * measure.scale:.{decimals}f}"
    return rf"{{\boldmath${text}$}}" if difference and is_clear(row, name) else f"${text}$"


def _decimals(size: float, digits: int) -> int:
    return max(0, digits - 1 - math.floor(math.log10(size))) if size > 1e-10 else 0
