"""Demands as a square matrix: rows are sources and columns targets."""

import re
from collections.abc import Sequence

import numpy as np

from simulator.inputs import limits
from simulator.inputs.errors import BadValue, quoted
from simulator.inputs.rates import RateUnits
from simulator.inputs.table import numbers, unprotected
from simulator.inputs.table.column import Column
from simulator.inputs.table.table import Finder, Start, Table
from simulator.traffic.base import DemandFile, Pair
from simulator.traffic.cells import is_total, node_id, rates_of, unit_in

_NUMERIC = re.compile(r"[-+0-9.,][-+0-9.,eE]*")


def find(finder: Finder, nodes: Sequence[str]) -> Start | None:
    """A row of labels, or the first row of bare rates in node order."""
    known = set(nodes)

    def is_bare(cells: list[str]) -> bool:
        return len(cells) == len(nodes) and all(map(_NUMERIC.fullmatch, cells))

    def is_labelled(cells: list[str]) -> bool:
        labels = [unprotected(cell) for cell in cells[1:] if cell and not is_total(cell)]
        mostly_ids = 2 * len(known.intersection(labels)) > len(labels)
        return len(labels) > 1 and (mostly_ids or not cells[0])

    start = finder.first(lambda cells: is_bare(cells) or is_labelled(cells))
    return start and start._replace(is_header=not is_bare(start.cells))


def read(table: Table, nodes: Sequence[str], units: RateUnits, titles: Sequence[str]) -> DemandFile:
    """Totals, and notes below, are no demands. The corner or a title may give the unit."""
    if not len(table):
        raise BadValue("the matrix has no rows")
    if table.has_header:
        corner, *columns = table.columns
        targets = _targets(columns, nodes)
        sources = _sources(corner, list(targets.values()), nodes)
        titles = [corner.heading.text, *titles]
    else:
        targets = dict(zip(nodes, table.columns, strict=True))
        if len(table) > len(nodes):
            message = f"the matrix is not square: it has more than {len(nodes)} rows"
            table.columns[0].fail(len(nodes), message)
        sources = dict(zip(nodes, range(len(table)), strict=False))
    limits.PAIRS.check(len(targets) * (len(targets) - 1))
    if len(sources) != len(targets):
        raise BadValue(f"the matrix is not square: {len(sources)} rows, {len(targets)} columns")
    for column in targets.values():
        column.blank_out(~np.isin(np.arange(len(table)), list(sources.values())))
    mark = numbers.decimal_mark(targets.values())
    unit = next(filter(None, map(unit_in, titles)), None)
    rates = {
        target: rates_of(column, mark, units, unit=unit).tolist()
        for target, column in targets.items()
    }
    profile: dict[Pair, float] = {
        (source, target): 0 if np.isnan(rates[target][row]) else rates[target][row]
        for source, row in sources.items()
        for target in targets
    }
    return DemandFile([(0, profile)])


def _targets(columns: Sequence[Column], nodes: Sequence[str]) -> dict[str, Column]:
    labelled = [column for column in columns if column.heading.text]
    targets = {node_id(column.heading.text): column for column in labelled}
    if len(targets) < len(labelled) or labelled != columns[: len(labelled)]:
        raise BadValue("the matrix has a column label that is blank or given twice")
    return {node: column for node, column in targets.items() if node in nodes or not is_total(node)}


def _sources(labels: Column, columns: Sequence[Column], nodes: Sequence[str]) -> dict[str, int]:
    """Each source's row."""
    sources: dict[str, int] = {}
    for row, (label, *cells) in enumerate(zip(labels, *columns, strict=True)):
        has_rates = any(map(numbers.is_number, cells))
        is_note = not has_rates and (len(sources) == len(columns) or not label)
        if is_note or (is_total(label) and label not in nodes):
            continue
        if not label:
            labels.fail(row, "the matrix has a row of rates with no label")
        if node_id(label) in sources:
            labels.fail(row, f"the matrix has two rows for {quoted(label)}")
        sources[node_id(label)] = row
    return sources
