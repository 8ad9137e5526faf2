"""Demands in CSV: rows of changes, as in a run's demands.csv, or a square matrix."""

import re
from collections import defaultdict

from simulator.inputs import limits
from simulator.inputs.errors import BadValue, quoted
from simulator.inputs.table import TIME_NAMES, Columns, Table, unprotected
from simulator.inputs.text import TextFile
from simulator.inputs.values import name
from simulator.traffic.base import Change, Pair

_NAMES = (
    f"{TIME_NAMES} date",
    "source src from origin",
    "target dst to destination dest sink",
    "rate demand traffic value volume bandwidth bps kbps mbps gbps",
)
_NUMERIC = re.compile(r"[-+0-9.,][-+0-9.,eE]*")


def read(file: TextFile, nodes: list[str]) -> tuple[list[Change], bool]:
    """The updates, and whether their times are seconds since 1970."""
    table = Table(file, lambda cells: Columns(cells, _NAMES).keys() >= {"source", "target", "rate"})
    if table.header:
        return _changes(table), table.dated
    known = set(nodes)

    def is_bare(cells: list[str]) -> bool:
        return len(cells) == len(nodes) and all(map(_NUMERIC.fullmatch, cells))

    def is_labelled(cells: list[str]) -> bool:
        labels = [unprotected(cell) for cell in cells[1:] if cell]
        mostly_ids = 2 * len(known.intersection(labels)) > len(labels)
        return len(labels) > 1 and (mostly_ids or not cells[0])

    table = Table(file, lambda cells: is_bare(cells) or is_labelled(cells))
    if not table.header:
        raise BadValue(
            "expected the columns source, target, rate and optionally time_s; or a square matrix, "
            "with node ids along the top and the left side, or with just the rates in node order"
        )
    return [(0, _matrix(table, nodes if is_bare(table.header) else None))], False


def _changes(table: Table) -> list[Change]:
    columns = Columns(table.header, _NAMES)
    columns.check()
    unit = columns.unit("time", "time")
    table.expect_numbers(columns[key] for key in ("rate", "time") if key in columns)
    if "time" in columns:
        table.expect_dates(columns["time"])
    updates: dict[float, dict[Pair, float]] = defaultdict(dict)
    pairs: dict[Pair, Pair] = {}
    for count, cells in enumerate(table.rows(), start=1):
        limits.SAMPLES.check(count)
        time = table.time(cells[columns["time"]], unit) if "time" in columns else 0
        pair = _id(cells[columns["source"]]), _id(cells[columns["target"]])
        if pair in updates[time]:
            raise BadValue(
                f"{quoted(pair[0])} to {quoted(pair[1])} is given twice for one time, so it is "
                "ambiguous whether the rates add up; keep one row, with the total"
            )
        updates[time][pairs.setdefault(pair, pair)] = _rate(table, cells[columns["rate"]])
    return sorted(updates.items())


def _matrix(table: Table, order: list[str] | None) -> dict[Pair, float]:
    """Rows are sources and columns targets, named by their labels or else by `order`."""
    skip = 0 if order else 1
    targets = order or [_id(cell) for cell in table.header[1:] if cell]
    limits.PAIRS.check(len(targets) * (len(targets) - 1))
    if len(set(targets)) < len(targets) or not all(table.header[skip : skip + len(targets)]):
        raise BadValue("the matrix has a column label that is blank or given twice")
    table.has_header = not order
    table.expect_numbers(range(skip, len(table.header)))
    matrix: dict[Pair, float] = {}
    sources: list[str] = []
    for cells in table.rows():
        if len(sources) == len(targets):
            raise BadValue(f"the matrix is not square: it has more than {len(targets)} rows")
        source = order[len(sources)] if order else _id(cells[0])
        if source in sources:
            raise BadValue(f"the matrix has two rows for {quoted(source)}")
        sources.append(source)
        for target, cell in zip(targets, cells[skip:], strict=False):
            matrix[source, target] = _rate(table, cell) if cell.strip("-") else 0
    if len(sources) < len(targets):
        raise BadValue(f"the matrix is not square: {len(sources)} rows, {len(targets)} columns")
    return matrix


def _id(cell: str) -> str:
    return name(unprotected(cell))


def _rate(table: Table, cell: str) -> float:
    if (rate := table.number(cell)) < 0:
        raise BadValue(f"a rate must not be negative, got {quoted(cell)}")
    return rate
