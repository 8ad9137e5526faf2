"""A file's rows of text: under each delimiter that it might use, or on each sheet of a workbook."""

import csv
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

from simulator.inputs import limits
from simulator.inputs.errors import BadValue
from simulator.inputs.text import TextFile

DELIMITERS = ",;\t| "
OPENING_ROWS = 100


class Sheet(NamedTuple):
    """One way to read a file as rows: a workbook's sheet, or text split at one delimiter."""

    name: str
    """The name of a workbook's sheet, or else the delimiter."""
    rows: Callable[[], Iterator[list[str]]]
    """A function that gives the rows from the top, with the file's `line` kept up to date."""

    def filled_rows(self) -> Iterator[list[str]]:
        return (row for row in self.rows() if "".join(row).strip())

    def opening(self) -> list[list[str]]:
        """The first rows, trimmed. They end early where this is not the file's delimiter."""
        rows: list[list[str]] = []
        try:
            for row in islice(self.filled_rows(), OPENING_ROWS):
                if self.name == " " and len(row) > limits.COLUMNS.most:
                    break
                limits.COLUMNS.check(len(row))
                rows.append([cell.strip() for cell in row])
        except _NotCSV:
            pass
        return rows


def sheets(file: TextFile, wanted: str | None, meant: str = "") -> list[Sheet]:
    """The ways to read a file as rows. `wanted` picks a sheet, as does `meant` if it is there."""
    if file.is_workbook:
        from simulator.inputs.table.workbook import Workbook

        book = Workbook(file)
        names = book.sheet_names(wanted)
        names = [name for name in names if name.strip().lower() == meant.lower()] or names
        return [Sheet(name, partial(book.rows, name)) for name in names]
    if wanted:
        raise BadValue("is not a workbook, so it has no sheet to pick")
    return [Sheet(delimiter, partial(_split, file, delimiter)) for delimiter in DELIMITERS]


class _NotCSV(BadValue):
    pass


def _split(file: TextFile, delimiter: str) -> Iterator[list[str]]:
    lines = file.lines()
    if "\0" in file.head():
        lines = (line.replace("\0", "") for line in lines)
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    try:
        yield from csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    except csv.Error as error:
        raise _NotCSV(f"is not valid CSV: {error}") from None
