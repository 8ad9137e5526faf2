"""The one way to read a table, as people and spreadsheets save them.

`sheets` gives rows of text, `finder` finds the header among them, and `table` keeps the columns.
`headings` splits each heading into words. `places` and `timing` give columns their roles, and
`numbers`, `degrees`, `dates`, `parts`, `times` and `zones` read the cells.
"""

from simulator.inputs.table.formulas import protected, unprotected

__all__ = ["protected", "unprotected"]
