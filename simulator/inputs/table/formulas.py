"""Text that a spreadsheet would take for a formula stands behind an apostrophe."""

import re

_FORMULA = re.compile(r"'*[=+\-@]")


def protected(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text


def unprotected(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
