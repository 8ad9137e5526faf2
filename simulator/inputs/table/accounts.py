"""The account that a reader gives of a table: which rows it used, and which columns.

    table = Table(file, start)
    notices = keep_rows(table, keys.where)  # before any cell is read; a log passes `NO_FIX`
    ...
    found = account(table.columns, {"id": names, "x": x}, [STATUS, ZONE])
    found.line     # for `check`: read "Site" as id, "East" as x; not read: "Owner", "Zone"
    found.notices  # for `run` too: "Zone" is not read, but may hold a zone ...

A reader may define a `Doubt` of its own, or give one new advice by `_replace(advice=...)`.
A map's properties get the same account, as a `Column` each, from `rows_in_use` and `account`.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from simulator.inputs.errors import BadValue, listed, quoted, suggestion
from simulator.inputs.table import numbers
from simulator.inputs.table.column import BLANKS, Bools, Column
from simulator.inputs.table.headings import word_set
from simulator.inputs.table.keys import Where
from simulator.inputs.table.table import Table, is_named

_STATUS = word_set("status state lifecycle phase stage condition estado statut etat zustand stato")
_YES, _NO = "yes|y|true|t|1|x|ja", "no|n|false|f|0|nein"
_UNUSED = (
    "plan(ned|ning)?|proposed|future|design(ed)?|(under|in)?construction|not(yet)?built|unbuilt"
    "|retired|decom(m?iss?ion(ed)?|m)?|dismantled|demolished|removed|abandoned|disused|cancell?ed"
    "|inactive|deactivated|disabled|(outof|notin)(service|use)|geplant|stillgelegt"
    "|dead|(powered|switched|turned)off"
)
_IN_USE = "active|enabled|in(service|use|operation)|operational|live|built"


class Marks(NamedTuple):
    """The ways in which a column marks a row as not to be used.

    The patterns match a whole cell or heading, in lower case and without spaces or punctuation.
    """

    headings: frozenset[str]
    """The words by which a status column is known."""
    bad: str
    """A status that rules a row out. As a heading, it does so with a yes."""
    good: str
    """A heading that rules a row out with a no."""

    def rule_out(self, column: Column) -> Callable[[str], object] | None:
        """The test of whether a cell of this column rules its row out, or None if none can."""
        heading = _letters(column.heading.name).removeprefix("is")
        if re.fullmatch(self.good, heading):
            pattern = f"{_NO}|{self.bad}"
        elif re.fullmatch(self.bad, heading):
            pattern = _YES
        elif column.heading.has(self.headings):
            pattern = self.bad
        else:
            return None
        return lambda cell: cell[:1] != "-" and re.fullmatch(pattern, _letters(cell))


NOT_IN_SERVICE = Marks(_STATUS, _UNUSED, _IN_USE)
NO_FIX = Marks(
    _STATUS | word_set("fix quality mode valid validity"),
    "no(fix|gps|signal|lock)|invalid|void|notvalid",
    "(gps|gnss|fix|position)?(valid|validity)(fix)?|has(gps)?fix|(gps|gnss)?fixok",
)
"""The marks in a log of positions, where a vehicle that is out of service still has its place."""


def keep_rows(table: Table, where: Where | None, marks: Marks | None = NOT_IN_SERVICE) -> list[str]:
    """Cut a table down to its `rows_in_use`, and return all notices about its rows."""
    kept, notices = rows_in_use(table.columns, len(table), where, marks)
    table.keep(kept)
    return table.notices + notices


def rows_in_use(
    columns: Sequence[Column], count: int, where: Where | None, marks: Marks | None = NOT_IN_SERVICE
) -> tuple[Bools, list[str]]:
    """Which of `count` rows pass `where` and bear none of the `marks`, and notices of the rest.

    The marks in a column that `where` names do not count, so the user has the last word.
    """
    kept = np.ones(count, bool)
    notices: list[str] = []
    if not count:
        return kept, notices
    chosen = _chosen(columns, where)
    for column, wanted in chosen.items():
        kept &= _rows_with(column, wanted)
        column.chooses_rows = True
    if not kept.any():
        raise BadValue("no row has all the values that where asks for")
    if not kept.all():
        notices.append(f"where leaves out {count - kept.sum():,} of {count:,} rows")
    for column in columns:
        if marks and column not in chosen and (rules_out := marks.rule_out(column)):
            cells, codes = column.coded()
            marked = kept & np.array([bool(rules_out(cell)) for cell in cells])[codes]
            if marked.any():
                found = listed((quoted(cells[code]) for code in np.unique(codes[marked])), 4)
                widened = chosen | {column: [cells[code] for code in np.unique(codes[kept])]}
                notices.append(
                    f"{marked.sum():,} of {count:,} rows are left out, as {column} is {found}; "
                    f"to use them, set where: {_as_typed(widened)}"
                )
                kept &= ~marked
                column.chooses_rows = True
    if not kept.any():
        raise BadValue(f"no row is left: {notices[-1]}")
    return kept, notices


def _chosen(columns: Sequence[Column], where: Where | None) -> dict[Column, Sequence[str]]:
    """The columns that `where` names, by heading or number, each with the values wanted."""
    chosen: dict[Column, Sequence[str]] = {}
    for name, wanted in (where or {}).items():
        found = (
            [c for c in columns if c.heading.text == name]
            or [c for c in columns if is_named(c.heading.text, name)]
            or [c for c in columns if str(c.number) == name]
        )
        if len(found) > 1:
            raise BadValue(f"has {len(found)} columns named {quoted(name)}; give where its number")
        if not found:
            hint = suggestion(name, (c.heading.text or str(c.number) for c in columns))
            raise BadValue(f"has no column {quoted(name)} for where; {hint}")
        chosen[found[0]] = wanted
    return chosen


def _as_typed(chosen: Mapping[Column, Sequence[str]]) -> str:
    """The value of `where` that makes this choice, to paste into a scenario."""
    lists = (f"{column.key}: [{listed(map(quoted, own), 30)}]" for column, own in chosen.items())
    return f"{{{', '.join(lists)}}}"


def _rows_with(column: Column, wanted: Sequence[str]) -> Bools:
    cells, codes = column.coded()
    values = set(map(_value, wanted))
    passes = np.array([_value(cell) in values for cell in cells])
    if not passes.any():
        hint = suggestion(wanted[0], (quoted(cell)[1:-1] for cell in cells[:1000]))
        raise BadValue(f"no row has {listed(map(quoted, wanted))} under {column}; {hint}")
    return passes[codes]


def _value(cell: str) -> str:
    """A cell as `where` compares it: in any case, with 3.0 the same as 3, and all blanks alike."""
    return "" if cell in BLANKS else re.sub(r"^(-?\d+)\.0+$", r"\1", " ".join(cell.lower().split()))


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text.lower())


class Doubt(NamedTuple):
    """A kind of column that could change the answer if it is left unread."""

    what: str
    fits: Callable[[Column], object]
    advice: str = ""
    """What to do about it. KEY stands for the column's heading or number."""


def headed(words: str, numeric: bool = False) -> Callable[[Column], bool]:
    """A test of whether a column's heading has one of these words, and if asked, holds numbers."""
    wanted = word_set(words)
    return lambda column: (
        column.heading.has(wanted) and (not numeric or column.mostly(lambda c: re.search(r"\d", c)))
    )


def _is_open_status(column: Column) -> bool:
    """Whether a column tells rows apart by a status, and is no list of a country's states."""
    settled = f"{_IN_USE}|up|ok|existing|valid|a|[23]d(fix)?"
    is_status = column.heading.has(_STATUS - {"state"}) or column.heading.words[1:] == ("state",)
    is_mixed = len(column.sample) > 1
    return (
        is_status
        and is_mixed
        and not all(re.fullmatch(settled, _letters(c)) for c in column.sample)
    )


def _is_clock(column: Column) -> bool:
    is_dated = column.mostly(lambda cell: re.search(r"\d:\d\d|^\d{9}", cell))
    return is_dated and column.heading.has("time date utc server received created updated recorded")


def _is_part_of_angle(column: Column) -> bool:
    heading = column.heading
    of_angle = heading.has("latitude longitude") or len(heading.words) == 1
    return of_angle and heading.has("min s") and column.mostly(numbers.is_number)


STATUS = Doubt("a status", _is_open_status, "to choose rows by it, set where: {KEY: [VALUES]}")
END = Doubt(
    "an end or a duration",
    headed("end until stop finish last duration dur", numeric=True),
    "to use it, set columns: {end: KEY} or columns: {duration: KEY}",
)
CLOCK = Doubt("a second clock", _is_clock, "to use it, set columns: {time: KEY}")
MINUTES = Doubt(
    "minutes or seconds of arc", _is_part_of_angle, "if so, head it like Lat Min or Lon Sec"
)
ZONE = Doubt(
    "a zone or a coordinate system",
    headed("zone epsg srid crs"),
    "check that crs and time_zone agree with it",
)
RATE = Doubt(
    "the rate",
    headed("rate bps kbps mbps gbps bytes octets", numeric=True),
    "to use it, set columns: {rate: KEY}",
)


class Account(NamedTuple):
    """What became of a table's columns."""

    line: str
    """What was read as what, and what was not read, for `check`."""
    notices: list[str]
    """The unread columns that could change the answer, for `run` as well."""


def account(
    columns: Sequence[Column],
    roles: Mapping[str, Column | Sequence[Column]],
    doubts: Iterable[Doubt] = (),
) -> Account:
    """The account of these columns, of which `roles` were read and `doubts` matter if unread.

    A column by which `rows_in_use` has chosen rows counts as read.
    """
    read = {role: [c] if isinstance(c, Column) else list(c) for role, c in roles.items()}
    used = {column for group in read.values() for column in group}
    read["a choice of rows"] = [c for c in columns if c.chooses_rows and c not in used]
    used.update(read["a choice of rows"])
    unread = [column for column in columns if column not in used and column.sample]
    parts = [f"{listed(map(str, group), 4)} as {role}" for role, group in read.items() if group]
    line = f"read {', '.join(parts)}"
    notices, left = [], unread
    for doubt in doubts:
        if found := [column for column in left if doubt.fits(column)]:
            verb = "is" if len(found) == 1 else "are"
            notice = f"{listed(map(str, found), 4)} {verb} not read, but may hold {doubt.what}"
            advice = doubt.advice.replace("KEY", found[0].key)
            notices.append(f"{notice}; {advice}" if advice else notice)
            left = [column for column in left if column not in found]
    return Account(f"{line}; not read: {listed(map(str, unread), 40)}" if unread else line, notices)
