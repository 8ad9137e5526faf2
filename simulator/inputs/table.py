"""The one way to read a table, as spreadsheets save them."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import islice

from simulator.inputs import values
from simulator.inputs.errors import BadValue, quoted
from simulator.inputs.text import TextFile

DELIMITERS = ",;\t| "
HEADER_SEARCH = 50
TIME_NAMES = "time t timestamp datetime seconds secs simtime elapsed"
_FORMULA = re.compile(r"'*[=+\-@]")
_AMBIGUOUS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_DIGITS = re.compile(r"[+\-\u2212]?[0-9.,' \u00a0\u202f\u2019]+(?:[eE][+-]?[0-9]+)?")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}(?:[,' \u00a0\u202f\u2019][0-9]{3})+(?:\.[0-9]*)?")
_SWAP_MARKS = str.maketrans(".,", ",.")


def protected(text: str) -> str:
    """Text for a CSV cell, with an apostrophe if a spreadsheet would take it for a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unprotected(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


class Table:
    """The rows from the first one that `is_header` accepts, under whichever delimiter gives one.

    `header` is empty if there is none. Title lines above it and blank rows are passed over.
    """

    def __init__(self, file: TextFile, is_header: Callable[[list[str]], bool]) -> None:
        self.file = file
        self.header: list[str] = []
        self.has_header = True
        """Turn this off if `header` proves to be the first row of data."""
        self._decimal_mark: str | None = "."
        self._time_kind: str | None = None
        self._day_first: bool | None = None
        for delimiter in DELIMITERS:
            self._delimiter = delimiter
            try:
                for row, cells in enumerate(islice(self._cells(), HEADER_SEARCH)):
                    if is_header(cells):
                        self.header, self._start = cells, row
                        return
            except BadValue:
                if self._delimiter == DELIMITERS[-1]:
                    raise
        file.line = 0

    def rows(self) -> Iterator[list[str]]:
        """The rows under the header, each as wide as it."""
        width = len(self.header)
        for cells in islice(self._cells(), self._start + self.has_header, None):
            if any(cells[width:]):
                raise BadValue(
                    f"has {len(cells)} cells but the header has {width}; "
                    "with decimal commas, separate the cells by semicolons"
                )
            if cells != self.header or not self.has_header:
                yield cells + [""] * (width - len(cells))

    def expect_numbers(self, columns: Iterable[int]) -> None:
        """Take the decimal mark from the first cell in these columns that can have only one."""
        columns = list(columns)
        self._decimal_mark = None
        for cells in self.rows():
            for cell in (cells[column] for column in columns):
                last = max(cell.rfind("."), cell.rfind(","))
                tells = not _AMBIGUOUS.fullmatch(cell) and not values.LOCAL_DATE.match(cell)
                if last >= 0 and _DIGITS.fullmatch(cell) and tells:
                    grouping = cell.count(cell[last]) > 1
                    self._decimal_mark = (
                        cell[last].translate(_SWAP_MARKS) if grouping else cell[last]
                    )
                    return

    def expect_dates(self, column: int) -> None:
        """Day or month first? Dots tell, and so does a 13th. For a single day it is all one."""
        days = set()
        for cells in self.rows():
            if not (local := values.LOCAL_DATE.match(cells[column])):
                break
            days.add(local[0])
            if local[2] == "." or max(int(local[1]), int(local[3])) > 12:
                self._day_first = local[2] == "." or int(local[1]) > 12
                return
        self._day_first = True if len(days) == 1 else None

    def number(self, cell: str) -> float:
        text = cell.translate(_SWAP_MARKS) if self._decimal_mark == "," else cell
        if _GROUPED.fullmatch(text):
            if self._decimal_mark is None and "," in text:
                raise BadValue(
                    f"{quoted(cell)} is ambiguous: the comma could mark decimals or thousands; "
                    "save the file with decimal points and no thousands separators"
                )
            text = re.sub(r"[^0-9.+-]", "", text)
        elif "," in text and _DIGITS.fullmatch(text):
            raise BadValue(f"{quoted(cell)}: the file mixes decimal points and decimal commas")
        return values.number(text)

    def time(self, cell: str, unit: float) -> float:
        """Seconds from a number of `unit`s, a clock time or a date. A file keeps to one kind."""
        if not cell or (_DIGITS.fullmatch(cell) and not values.LOCAL_DATE.match(cell)):
            kind, time = "seconds", self.number(cell) * unit
        elif re.fullmatch(r"[0-9]+(:[0-9]+){2,3}([.,][0-9]+)?", cell):
            kind, time = "seconds", values.seconds(cell.replace(",", "."))
        else:
            moment = values.date(cell, self._day_first)
            kind = "dates with a zone" if moment.tzinfo else "dates without a zone"
            time = values.timestamp(moment)
        self._time_kind = self._time_kind or kind
        if kind != self._time_kind:
            raise BadValue(f"{quoted(cell)}: the file mixes {self._time_kind} and {kind}")
        return time

    @property
    def dated(self) -> bool:
        return self._time_kind not in (None, "seconds")

    def _cells(self) -> Iterator[list[str]]:
        try:
            lines = self.file.lines()
            for row in csv.reader(lines, delimiter=self._delimiter, skipinitialspace=True):
                cells = [cell.strip() for cell in row]
                if any(cells) and not (cells[0].startswith("#") and not any(cells[1:])):
                    yield cells
        except csv.Error as error:
            raise BadValue(f"is not valid CSV: {error}") from None


class Columns(dict[str, int]):
    """Where each column is, by any of its names. The first name of each is its key.

    A heading may carry a unit, as in `x (km)`, `time [min]` or `time_ms`.
    """

    def __init__(self, header: list[str], names: Iterable[str]) -> None:
        self._units: dict[str, str] = {}
        self._rivals: dict[str, list[str]] = {}
        readings = [_readings(heading) for heading in header]
        for spellings in map(str.split, names):
            key = spellings[0]
            found = [
                (i, r[name]) for name in spellings for i, r in enumerate(readings) if name in r
            ]
            found = [item for item in found if not item[1]] or found
            if found:
                self[key], self._units[key] = found[0]
                first = readings[self[key]]
                self._rivals[key] = [header[i] for i, _ in found if readings[i] == first]

    def check(self) -> None:
        for headings in self._rivals.values():
            if len(headings) > 1:
                raise BadValue(f"has {len(headings)} columns named {quoted(headings[0])}")

    def unit(self, key: str, dimension: str) -> float:
        """Metres or seconds per unit of this column."""
        unit = self._units.get(key)
        return float(values.unit_factor(unit, dimension)) if unit else 1.0


def _readings(heading: str) -> Mapping[str, str]:
    """The (name, unit) pairs that a heading could stand for."""
    words = re.findall(r"[^\W_]+", heading.lower())
    readings = {"".join(words): ""}
    if bracket := re.fullmatch(r"([^(\[]*)[(\[](.*)[)\]]", heading):
        readings[re.sub(r"[\W_]", "", bracket[1].lower())] = bracket[2].strip()
    elif len(words) > 1 and words[-1] in _SUFFIXES:
        readings["".join(words[:-1])] = "" if words[-1] in ("utc", "deg") else words[-1]
    return readings


_SUFFIXES = "s sec seconds ms min h m km cm ft utc deg bps kbps mbps gbps".split()  # noqa: SIM905
