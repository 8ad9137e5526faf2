"""Numbers with either decimal mark, and with or without marks between the thousands."""

import math
import re
from collections.abc import Iterable

import numpy as np

from simulator.inputs import values
from simulator.inputs.errors import BadValue, quoted
from simulator.inputs.table.column import BLANKS, Column, Floats

DIGITS = re.compile(r"[+\-\u2212]?[0-9.,' \u00a0\u202f\u2019]+(?:[eE][+-]?[0-9]+)?")
_AMBIGUOUS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}(?:[,' \u00a0\u202f\u2019][0-9]{3})+(?:\.[0-9]*)?")
_DOTTED_DATE = re.compile(r"[0-9]{1,4}\.[0-9]{1,2}\.|[0-9]{8} [0-9]")
_SWAP_MARKS = str.maketrans(".,", ",.")


def is_number(cell: str) -> bool:
    return bool(DIGITS.fullmatch(cell)) and not _DOTTED_DATE.match(cell)


def decimal_mark(columns: Iterable[Column]) -> str | None:
    """From the first cell in these columns that can have only one."""
    for column in columns:
        # Without a comma anywhere, the first few cells tell all that there is to tell.
        for cell in column if column.contains(",") else column.sample:
            last = max(cell.rfind("."), cell.rfind(","))
            if last >= 0 and is_number(cell) and not _AMBIGUOUS.fullmatch(cell):
                groups_thousands = cell.count(cell[last]) > 1
                return cell[last].translate(_SWAP_MARKS) if groups_thousands else cell[last]
    return None


def number(cell: str, mark: str | None) -> float:
    """NaN for a blank."""
    if cell in BLANKS:
        return math.nan
    text = cell.translate(_SWAP_MARKS) if mark == "," else cell
    if _GROUPED.fullmatch(text):
        if mark is None and "," in text:
            raise BadValue(
                f"{quoted(cell)} is ambiguous: the comma could mark decimals or thousands; "
                "save the file with decimal points and no thousands separators"
            )
        text = re.sub(r"[^0-9.+-]", "", text)
    elif "," in text and DIGITS.fullmatch(text):
        raise BadValue(f"{quoted(cell)}: the file mixes decimal points and decimal commas")
    return values.number(text)


def numbers(column: Column, mark: str | None) -> Floats:
    return column.read(lambda cell: number(cell, mark), lambda cells: plain(cells, mark))


def plain(cells: list[str], mark: str | None) -> Floats | None:
    """All these cells at once, if each is a number as a program would write it."""
    text = "".join(cells)
    if "_" in text or (mark == "," and "." in text):
        return None
    try:
        found = np.array([c.replace(",", ".") for c in cells] if mark == "," else cells, float)
    except ValueError:
        return None
    return found if (np.abs(found) <= values.LARGEST).all() else None
