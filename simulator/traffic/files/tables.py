"""Demands in a table: rows of changes, as in a run's demands.csv, or else a square matrix."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from simulator.inputs.errors import quoted
from simulator.inputs.rates import RateUnits
from simulator.inputs.table import numbers
from simulator.inputs.table.column import BLANKS, Bools, Column, Floats
from simulator.inputs.table.finder import Finder
from simulator.inputs.table.headings import Heading
from simulator.inputs.table.keys import Roles, TableKeys
from simulator.inputs.table.table import Table
from simulator.inputs.text import TextFile
from simulator.traffic.base import Change, DemandFile, Pair
from simulator.traffic.files import matrix, periods
from simulator.traffic.files.cells import (
    heading_unit,
    is_total,
    node_id,
    rates_of,
    texts,
    unit_in_notes,
)
from simulator.traffic.files.roles import SHORT, column_for, has_roles


def read(
    file: TextFile, nodes: list[str], keys: TableKeys, roles: Roles | None, units: RateUnits
) -> DemandFile:
    """The demands in a table, which is a list of changes or else a square matrix."""
    named = roles.given() if roles else {}
    finder = Finder(file, keys.sheet)

    def is_header(cells: list[str]) -> bool:
        return has_roles([Heading(cell) for cell in cells])

    is_list = finder.first(is_header)
    if is_list and file.is_workbook and not named:  # refuses a matrix on another sheet
        finder.first(lambda cells: is_header(cells) or set(nodes) <= set(cells[1:]))
    if not (named or is_list) and (start := matrix.find(finder, nodes)):
        periods.check_untimed(keys, "a matrix has none")
        return matrix.read(Table(file, start), nodes, units, finder.above(start))
    start = finder.by_headings(named, has_roles)
    table = Table(file, start)
    return _changes(table, table.named(named), set(nodes), keys, units, titles=finder.above(start))


def _changes(
    table: Table,
    named: Mapping[str, Column],
    nodes: Collection[str],
    keys: TableKeys,
    units: RateUnits,
    titles: Sequence[str],
) -> DemandFile:
    free = [column for column in table.columns if column not in named.values()]
    roles = {role: named.get(role) or column_for(role, table, free, nodes) for role in SHORT}
    if not len(table):
        return DemandFile([], notices=("has a header but no rows, so it sends nothing",))
    free = [column for column in free if column not in roles.values()]
    timed = [column for column in free if column.heading.has("time t")]
    mark = numbers.decimal_mark([roles["rate"], *timed])
    kept = _demand_rows(table, roles, nodes)
    notes = texts(table, ~kept)
    for column in table.columns:
        column.blank_out(~kept)
    unit = heading_unit(roles["rate"], units) or unit_in_notes([*titles, *notes])
    rates = rates_of(roles["rate"], mark, units, free, unit)
    if (blank := kept & np.isnan(rates)).any():
        roles["rate"].fail(int(blank.argmax()), "the rate is blank; write 0 to end a demand")
    pairs, numbered = _pairs(roles, kept)
    when = periods.read(free, named, keys, mark, numbered)
    return DemandFile(
        _updates(when, pairs, rates, kept, roles["rate"]),
        dated=bool(when.times and when.times.dated),
        own_zero=when.times.own_zero(when.begins) if when.times else None,
        roles=", ".join(f"{role} = {name}" for role, name in {**roles, **when.roles}.items()),
        notices=tuple(_notices(table, kept, free, when.unread)),
    )


def _demand_rows(table: Table, roles: Mapping[str, Column], nodes: Collection[str]) -> Bools:
    """Which rows are demands: all but totals, and notes at the foot of the table."""
    rows = list(zip(roles["source"], roles["target"], roles["rate"], strict=True))
    labels = {*roles["source"], *roles["target"]}
    totals = {label for label in labels if label not in nodes and is_total(label)}
    subtotals = {label for label in totals if label.lower() != "all"}  # a to all may be a demand
    kept = np.array([not ({a, b} & subtotals or {a, b} <= totals) for a, b, _ in rows])
    kept &= np.array([not BLANKS.issuperset(cells) for cells in rows])
    for row in reversed(np.flatnonzero(kept)[1:]):
        source, target, rate = rows[row]
        has_total = any(is_total(column.cell(row)) for column in table.columns)
        is_prose = source not in nodes and target not in nodes and not any(map(str.isdigit, rate))
        lacks_one_end = rate and (source or target) and not has_total
        if not is_prose and ((source and target) or lacks_one_end):
            break
        kept[row] = False
    return kept if kept.any() else ~kept


def _pairs(roles: Mapping[str, Column], kept: Bools) -> tuple[list[Pair], periods.DemandRows]:
    """Each row's pair, and the rows numbered by pair. Equal pairs share one object's memory."""
    for role in ("source", "target"):
        if (blank := kept & np.array([not cell for cell in roles[role]])).any():
            roles[role].fail(int(blank.argmax()), f"the {role} is blank; fill it in on each row")
    places: dict[Pair, int] = {}
    codes = [
        places.setdefault((node_id(source), node_id(target)) if is_kept else ("", ""), len(places))
        for source, target, is_kept in zip(roles["source"], roles["target"], kept, strict=True)
    ]
    distinct = list(places)
    return [distinct[code] for code in codes], periods.DemandRows(kept, np.array(codes))


def _updates(
    when: periods.Periods, pairs: Sequence[Pair], rates: Floats, kept: Bools, column: Column
) -> list[Change]:
    updates: dict[float, dict[Pair, float]] = defaultdict(dict)
    # A whole 0, since that is the text by which saved sweeps know a table without times.
    times = when.begins.tolist() if when.times else [0] * len(pairs)
    for row, (time, pair, rate) in enumerate(zip(times, pairs, rates.tolist(), strict=True)):
        if not kept[row]:
            continue
        if pair in updates[time]:
            column.fail(
                row,
                f"{quoted(pair[0])} to {quoted(pair[1])} is given twice for one time, so it is "
                "ambiguous whether the rates add up; keep one row, with the total, or name the "
                "column of times, as in "
                f"columns: {{time: {when.unread.key if when.unread else 'HEADING'}}}",
            )
        updates[time][pair] = rate
    for ending in np.flatnonzero(np.isfinite(when.ends)).tolist():
        updates[float(when.ends[ending])][pairs[ending]] = 0.0
    return sorted(updates.items())


def _notices(
    table: Table, kept: Bools, free: Sequence[Column], unread: Column | None
) -> Iterator[str]:
    if not kept.all():
        yield (
            "rows of totals or notes are no demands, and are passed over: "
            f"{(~kept).sum():,}, first at line {table.lines[int(kept.argmin())]}"
        )
    if unread:
        yield (
            f"{unread} is not read, so all demands begin at once; "
            f"if it holds times, set columns: {{time: {unread.key}}}"
        )
    for column in free:
        if column.sample and column.heading.has("bidirectional duplex symmetric reverse direction"):
            yield f"{column} is not read: a row is one way, so give the way back a row of its own"
