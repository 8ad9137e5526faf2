"""Finds a table's header under any titles, and keeps the columns below it."""

import re
from array import array
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from simulator.inputs import limits, values
from simulator.inputs.errors import BadValue, listed, quoted, suggestion
from simulator.inputs.rates import rate_unit
from simulator.inputs.table.column import Column
from simulator.inputs.table.headings import Heading
from simulator.inputs.table.sheets import Sheet, sheets
from simulator.inputs.text import TextFile

HeaderTest = Callable[[list[str]], bool]
Named = Mapping[str, str | int]
"""A scenario's `columns`: from role to heading or number."""

_ROWS_AT_ONCE = 4096
_MOST_REMARKS = 100
_VALUE = re.compile(r"[-+\u2212.,]*[NSEW]? ?[0-9]")
_NAME_ROLES = ("id", "source", "target", "tail", "head")
_NOTE = re.compile(r"\S+\s+\S+\s+\S+\s+\S|.*: |\*")
_TOTAL = re.compile(r"(?i)(grand )?(totals?|sum|summe|gesamt):?")


class NoTable(BadValue):
    """Nothing in the file has a table's headings or its shape."""


class Start(NamedTuple):
    """Where a table begins."""

    sheet: Sheet
    row: int
    cells: list[str]
    is_header: bool = True


class Table:
    """The columns from a `Start` down. Blank rows, comments and repeated headers are left out."""

    def __init__(self, file: TextFile, start: Start) -> None:
        self.file = file
        self.lines = array("l")
        """Of each row, in the file."""
        self.remarks: list[str] = []
        """The first few comments below the header."""
        self.has_header = start.is_header
        width, first = len(start.cells), start.row
        texts, units = [""] * width, [""] * width
        if start.is_header:
            texts, first = start.cells, first + 1
            below = next(islice(start.sheet.filled_rows(), first, None), [])
            if _are_units([cell.strip() for cell in below]):
                units, first = below + units, first + 1
        self.columns = [
            Column(file, self.lines, index + 1, Heading(texts[index], units[index]))
            for index in range(width)
        ]
        rows = self._rows(islice(start.sheet.filled_rows(), first, None), texts)
        while chunk := list(islice(rows, _ROWS_AT_ONCE)):
            for column, cells in zip(self.columns, zip(*chunk, strict=True), strict=True):
                column.extend(cells)
        file.line = 0

    def __len__(self) -> int:
        return len(self.lines)

    def named(self, roles: Named) -> dict[str, Column]:
        """The columns that the scenario has given roles."""
        found: dict[str, Column] = {}
        for role, name in roles.items():
            column = (
                self._numbered(role, name) if isinstance(name, int) else self._headed(role, name)
            )
            for other in (other for other in found if found[other] is column):
                if {role, other} != {"latitude", "longitude"}:
                    raise BadValue(f"columns gives {column} two roles, {other} and {role}")
            found[role] = column
        return found

    def lacks(self, what: str, *roles: str) -> BadValue:
        if not self.has_header:
            example = ", ".join(f"{role}: NUMBER" for role in roles)
            return BadValue(
                f"has no header to tell {what} by; number its {len(self.columns)} columns "
                f"from 1, as in columns: {{{example}}}"
            )
        example = ", ".join(f"{role}: HEADING" for role in roles)
        headings = listed((str(column) for column in self.columns if column.heading.text), 10)
        return BadValue(f"none of {headings} is known as {what}; set columns: {{{example}}}")

    def drop_footnotes(self) -> list[str]:
        """Leave out the totals and the lone sentences at its foot. Returns a notice, if any."""
        rows = list(zip(*self.columns, strict=True))
        end = len(rows)
        while end > 1 and _is_footnote([cell for cell in rows[end - 1] if cell]):
            end -= 1
        if end == len(rows):
            return []
        notice = f"totals or notes are passed over, from line {self.lines[end]}"
        del self.lines[end:]
        self.columns = [Column(self.file, self.lines, c.number, c.heading) for c in self.columns]
        for column, cells in zip(self.columns, zip(*rows[:end], strict=True), strict=True):
            column.extend(cells)
        return [notice]

    def _numbered(self, role: str, number: int) -> Column:
        if number > len(self.columns):
            raise BadValue(f"has {len(self.columns)} columns, but columns.{role} is {number}")
        return self.columns[number - 1]

    def _headed(self, role: str, name: str) -> Column:
        found = [c for c in self.columns if c.heading.text == name] or [
            c for c in self.columns if _is_named(c.heading.text, name)
        ]
        if len(found) > 1:
            raise BadValue(f"has {len(found)} columns named {quoted(name)}; number columns.{role}")
        if not found:
            headings = [quoted(c.heading.text)[1:-1] for c in self.columns if c.heading.text]
            hint = suggestion(name, headings) if headings else "with no header, give its number"
            raise BadValue(f"has no column {quoted(name)} for columns.{role}; {hint}")
        return found[0]

    def _rows(self, rows: Iterator[list[str]], header: list[str]) -> Iterator[list[str]]:
        width, first_heading = len(header), header[0]
        for row in rows:
            opening = row[0].strip()
            is_remark = opening.startswith(("#", "```"))
            if is_remark and (len(row) < width or not "".join(row[1:]).strip()):
                if len(self.remarks) < _MOST_REMARKS:
                    self.remarks.append(" ".join(row))
                continue
            if len(row) != width:
                if "".join(row[width:]).strip():
                    raise BadValue(
                        f"has {len(row)} cells but the header has {width}; "
                        "with decimal commas, separate the cells by semicolons"
                    )
                row = row[:width] + [""] * (width - len(row))
            if opening == first_heading and [cell.strip() for cell in row] == header:
                continue
            self.lines.append(self.file.line)
            if len(self.lines) > limits.SAMPLES.most:
                limits.SAMPLES.check(len(self.lines))
            yield row


class Finder:
    """Looks through a file's opening rows for where its table begins."""

    def __init__(self, file: TextFile, sheet: str | None) -> None:
        self._file = file
        self._openings = [(sheet, sheet.opening()) for sheet in sheets(file, sheet)]
        file.line = 0

    def first(self, is_header: HeaderTest) -> Start | None:
        """The first row that passes, under the first delimiter that gives one."""
        starts: list[Start] = []
        for sheet, rows in self._openings:
            passed = (Start(sheet, k, cells) for k, cells in enumerate(rows) if is_header(cells))
            starts += islice(passed, 1)
            if starts and not self._file.is_workbook:
                break
        return self._only(starts)

    def above(self, start: Start) -> list[str]:
        """The titles above a table."""
        rows = next(rows for sheet, rows in self._openings if sheet is start.sheet)
        return [" ".join(cells) for cells in rows[: start.row]]

    def by_headings(self, named: Named, *tests: Callable[[list[Heading]], bool]) -> Start:
        """The header that has the headings `named`, or else passes one of these tests, in turn.

        Failing that, the first row of the table's usual width, be it a header or data.
        """
        names = [name for name in named.values() if isinstance(name, str)]

        def has_names(cells: list[str]) -> bool:
            return len(cells) > 1 and all(any(_is_named(c, name) for c in cells) for name in names)

        def passes(test: Callable[[list[Heading]], bool]) -> HeaderTest:
            return lambda cells: (
                has_names(cells) and _are_words(cells) and test([Heading(cell) for cell in cells])
            )

        for is_header in [*map(passes, tests), *([has_names] if names else [])]:
            if start := self.first(is_header):
                return start
        return self._by_shape(named)

    def _by_shape(self, named: Named) -> Start:
        starts = []
        # Commas and spaces also stand inside cells, so the other delimiters go first.
        for sheet, rows in sorted(self._openings, key=lambda item: ", ".find(item[0].name)):
            widths = Counter(len(cells) for cells in reversed(rows))
            usual = max(widths, key=widths.__getitem__, default=0)
            row = next((k for k, cells in enumerate(rows) if _is_whole(cells, usual)), None)
            if usual > 1 and row is not None and (named or _has_shape(sheet, rows[row:], usual)):
                starts.append(Start(sheet, row, rows[row], not _is_data(rows[row], named)))
        if start := self._only(starts if self._file.is_workbook else starts[:1]):
            return start
        raise NoTable("is in no known format, and is not a table with several columns")

    @staticmethod
    def _only(starts: list[Start]) -> Start | None:
        if len(starts) > 1:
            names = [quoted(start.sheet.name) for start in starts]
            raise BadValue(f"the sheets {listed(names)} could all be meant; set sheet: {names[0]}")
        return starts[0] if starts else None


def _is_named(heading: str, name: str) -> bool:
    letters = Heading(name).spellings()[0]
    return heading == name or (bool(letters) and letters in Heading(heading).spellings())


def _is_footnote(filled: list[str]) -> bool:
    is_note = len(filled) == 1 and _NOTE.match(filled[0])
    return not filled or bool(is_note or _TOTAL.fullmatch(filled[0]))


def _is_whole(cells: list[str], width: int) -> bool:
    """Not a title, even one that a spreadsheet has padded to the table's width."""
    return len(cells) >= width and any(cells[1:])


def _has_shape(sheet: Sheet, rows: list[list[str]], width: int) -> bool:
    """Unlike those of prose, a table's rows are equally wide, or mostly so and hold values."""

    def is_regular(cells: list[str]) -> bool:
        fewest = len(cells) / 3 if sheet.name == " " else 1
        return len(cells) >= width and len(list(filter(_VALUE.match, cells))) >= fewest

    if sheet.name != " " and len(rows) > 1 and all(len(cells) == width for cells in rows):
        return True
    return 2 * len(list(filter(is_regular, rows))) >= len(rows)


def _are_words(cells: Sequence[str]) -> bool:
    numbers = sum(1 for cell in cells if re.fullmatch(values.NUMBER, cell))
    return 3 * numbers < len(cells)


def _is_data(cells: list[str], named: Named) -> bool:
    if cells == [str(index) for index in range(len(cells))]:  # the header of a bare DataFrame
        return False
    numbers = [n for role, n in named.items() if isinstance(n, int) and role not in _NAME_ROLES]
    telling = [cells[number - 1] for number in numbers if number <= len(cells)] or cells
    return any(_VALUE.match(cell) for cell in telling)


def _are_units(cells: list[str]) -> bool:
    """A row of units has no value in it, and something that only such a row would have."""
    if any(_VALUE.match(cell) for cell in cells):
        return False
    units = [cell.strip("()[] ") for cell in cells]
    return any(
        values.is_unit(unit, "length")
        or values.is_unit(unit, "time")
        or rate_unit(unit)
        or re.match(r"(?i)deg|°|utc|hh?:?mm|yyyy|dd\W", unit)
        for unit in units
    )
