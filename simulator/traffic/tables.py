"""Demands in a table: rows of changes, as in a run's demands.csv, or else a square matrix."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from simulator.inputs.errors import BadValue, quoted
from simulator.inputs.rates import RateUnits
from simulator.inputs.table import numbers, timing, zones
from simulator.inputs.table.column import Bools, Column, Floats, Ints, rivalry, short_headed
from simulator.inputs.table.headings import Heading
from simulator.inputs.table.keys import ColumnName, Roles, TableKeys
from simulator.inputs.table.table import Finder, Table
from simulator.inputs.table.times import Kind, date_order
from simulator.inputs.table.vocabulary import NEUTRAL
from simulator.inputs.text import TextFile
from simulator.traffic import matrix
from simulator.traffic.base import DemandFile, Pair
from simulator.traffic.cells import is_total, node_id, rates_of, unit_in

_SHORT = {
    "source": "source src from origin",
    "target": "target dst to destination dest sink",
    "rate": "rate demand traffic value volume bandwidth bps kbps mbps gbps",
}
_OF_A_NODE = NEUTRAL | {"node", "id", "name", "site", "station", "host", "router", "label"}
_NO_RATE = "id name type class error loss drop unit number index time date"


class DemandRoles(Roles):
    """Which column has which role, by heading or by number from 1."""

    source: ColumnName | None = None
    target: ColumnName | None = None
    rate: ColumnName | None = None


def read(
    file: TextFile, nodes: list[str], keys: TableKeys, roles: DemandRoles | None, units: RateUnits
) -> DemandFile:
    named = roles.given() if roles else {}
    finder = Finder(file, keys.sheet)
    has_roles = finder.first(lambda cells: _has_roles([Heading(cell) for cell in cells]))
    if not (named or has_roles) and (start := matrix.find(finder, nodes)):
        return matrix.read(Table(file, start), nodes, units, finder.above(start))
    table = Table(file, finder.by_headings(named, _has_roles))
    return _changes(table, table.named(named), keys, units)


def _has_roles(headings: list[Heading]) -> bool:
    return all(any(_names(heading, role) for heading in headings) for role in _SHORT)


def _names(heading: Heading, role: str) -> bool:
    if set(heading.spellings()) & set(_SHORT[role].split()):
        return True
    if role == "rate":
        is_rate = "rate" in heading.words or unit_in(heading)
        return bool(is_rate) and not set(heading.words) & set(_NO_RATE.split())
    return set(heading.words) - _OF_A_NODE == {role}


def _column(table: Table, free: Sequence[Column], role: str) -> Column:
    fitting = [column for column in free if _names(column.heading, role)]
    if role == "rate":
        fitting = [column for column in fitting if column.mostly(_starts_with_digit)] or fitting
    else:  # from and to may also be when a demand holds
        fitting = [column for column in fitting if not timing.looks_like_times(column)] or fitting
    if short := short_headed(fitting, _SHORT[role]):
        return short
    if not fitting:
        raise BadValue(
            "expected the columns source, target, rate and optionally a time, or a square matrix "
            f"with node ids along the top and the left side; {table.lacks(f'the {role}', role)}"
        )
    for rival in fitting[1:]:
        if list(rival) != list(fitting[0]):
            raise rivalry(role, fitting[0], rival)
    return fitting[0]


def _starts_with_digit(cell: str) -> bool:
    return bool(re.match(r"[-+.,]?[0-9]", cell))


def _changes(
    table: Table, named: Mapping[str, Column], keys: TableKeys, units: RateUnits
) -> DemandFile:
    free = [column for column in table.columns if column not in named.values()]
    roles = {role: named.get(role) or _column(table, free, role) for role in _SHORT}
    if not len(table):
        return DemandFile([], notices=("has a header but no rows, so it sends nothing",))
    free = [column for column in free if column not in roles.values()]
    timed = [column for column in free if column.heading.has("time t")]
    mark = numbers.decimal_mark([roles["rate"], *timed])
    kept, notices = _demand_rows(table, roles)
    for column in table.columns:
        column.blank_out(~kept)
    rates = rates_of(roles["rate"], mark, units, free)
    if (blank := kept & np.isnan(rates)).any():
        roles["rate"].fail(int(blank.argmax()), "the rate is blank; write 0 to end a demand")
    pairs = [
        (node_id(source), node_id(target)) if is_kept else ("", "")
        for source, target, is_kept in zip(roles["source"], roles["target"], kept, strict=True)
    ]
    times = timing.read_times(free, named, keys, mark)
    described = [f"{role} = {column}" for role, column in roles.items()]
    notices += _unread_times([c for c in free if not times or c not in times.columns], bool(times))
    if times is None:
        updates = _updates([0] * len(table), pairs, rates, kept, roles["rate"])
        return DemandFile(updates, roles=", ".join(described), notices=tuple(notices))
    places: dict[Pair, int] = {}
    series = np.array([places.setdefault(pair, len(places)) for pair in pairs])
    seconds = times.resolved(date_order([times]), keys.time_zone, series)
    if (blank := kept & np.isnan(seconds)).any():
        times.columns[0].fail(int(blank.argmax()), "the time is blank; fill it in on each row")
    if times.kind is Kind.CLOCK:
        _run_past_midnight(seconds, np.flatnonzero(kept), series)
    described.append(f"time = {' + '.join(map(str, times.columns))}")
    return DemandFile(
        _updates(seconds.tolist(), pairs, rates, kept, roles["rate"]),
        times.dated,
        times.own_zero(seconds),
        ", ".join(described),
        tuple(notices),
    )


def _demand_rows(table: Table, roles: Mapping[str, Column]) -> tuple[Bools, list[str]]:
    """All but a total and notes at the foot of the table, of which a notice tells."""
    kept = np.ones(len(table), bool)
    ends = list(zip(roles["source"], roles["target"], roles["rate"], strict=True))
    for row in reversed(range(1, len(table))):
        source, target, rate = ends[row]
        has_total = any(is_total(column.cell(row)) for column in table.columns)
        if (source and target) or (rate and (source or target) and not has_total):
            break
        kept[row] = False
    if kept.all():
        return kept, []
    line = table.lines[int(kept.argmin())]
    return kept, [f"the rows from line {line} on are no demands, and are passed over"]


def _run_past_midnight(seconds: Floats, rows: Ints, series: Ints) -> None:
    """Rows in order of time tell together; rows by pair tell for each pair."""
    (run_on,) = zones.past_midnight([seconds[rows]])
    groups, steps = [rows], np.diff(run_on)
    is_by_pair = np.count_nonzero(np.diff(series[rows])) < len(np.unique(series[rows]))
    if is_by_pair or ((steps < 0).any() and (steps > 0).any()):
        rows = rows[series[rows].argsort(kind="stable")]
        groups = np.split(rows, np.flatnonzero(np.diff(series[rows])) + 1)
    for group, times in zip(groups, zones.past_midnight([seconds[g] for g in groups]), strict=True):
        seconds[group] = times


def _updates(
    times: Sequence[float], pairs: Sequence[Pair], rates: Floats, kept: Bools, column: Column
) -> list[tuple[float, Mapping[Pair, float]]]:
    updates: dict[float, dict[Pair, float]] = defaultdict(dict)
    shared: dict[Pair, Pair] = {}
    for row, (time, pair, rate) in enumerate(zip(times, pairs, rates.tolist(), strict=True)):
        if not kept[row]:
            continue
        if pair in updates[time]:
            column.fail(
                row,
                f"{quoted(pair[0])} to {quoted(pair[1])} is given twice for one time, so it is "
                "ambiguous whether the rates add up; keep one row, with the total, or name the "
                "column of times, as in columns: {time: HEADING}",
            )
        updates[time][shared.setdefault(pair, pair)] = rate
    return sorted(updates.items())


def _unread_times(unread: Sequence[Column], has_time: bool) -> list[str]:
    """A notice for a column that may say when demands begin or end."""
    for column in unread:
        if len(column.sample) < 2:
            continue
        if column.heading.has("end until stop duration"):
            return [f"{column} is not read: a demand holds until a row gives it another rate, or 0"]
        counted = numbers.plain(list(column), numbers.decimal_mark([column]))
        if not has_time and counted is not None and counted[0] >= 0:
            steps = np.diff(counted)
            if steps.min() >= 0 and steps.max() >= 10:
                advice = f"if it holds times, set columns: {{time: {column.key}}}"
                return [f"{column} is not read, so all demands begin at once; {advice}"]
    return []
