"""What a log's other columns say: that a row has no fix, or that they could change the answer."""

import re
from collections.abc import Callable

import numpy as np

from simulator.inputs.errors import BadValue
from simulator.inputs.table import accounts
from simulator.inputs.table.accounts import Doubt, Marks
from simulator.inputs.table.column import Column
from simulator.inputs.table.keys import TableKeys
from simulator.inputs.table.places import Places
from simulator.inputs.table.time import timing
from simulator.inputs.table.time.times import Times
from simulator.inputs.table.vocabulary import NEUTRAL

_VOID_CODES = {
    "(valid|validity|status)": "v",
    "visible": "false",
    "outlier": "1|true|yes",
    "gps quality": "0",
    "(gps )?fix( type| quality| status)*": "0|false|no|none",
}
"""The codes by which a receiver disowns a fix, by the words of their column's heading."""
_FILLERS = (NEUTRAL - {"fix"}) | {"is", "manually", "marked"}
_ENDS = re.compile(r"(?i).*(end|until|last|stop|depart\w*|leave)[\W_]*(date)?(time|at|ts)?\b")
_SAME_CLOCK = 2.0
"""The seconds by which a second clock may drift from the first, and change nothing."""


class _NoFix(Marks):
    def rule_out(self, column: Column) -> Callable[[str], object] | None:
        """The usual test, and a receiver's codes. A code on every row means something else."""
        words = [word for word in column.heading.words if word not in _FILLERS]
        headings = [" ".join(words), *[" ".join(["gps", *words])] * column.heading.has("gps")]
        usual = super().rule_out(column)
        for heading, codes in _VOID_CODES.items():
            if any(re.fullmatch(heading, own) for own in headings):
                has_code = re.compile(codes, re.I).fullmatch

                def is_void(cell: str, has_code: Callable[[str], object] = has_code) -> object:
                    return has_code(cell) or (usual and usual(cell))

                is_inverted = all(len(cell) < 6 and is_void(cell) for cell in column)
                return None if is_inverted else is_void
        return usual


NO_FIX = _NoFix(*accounts.NO_FIX)


def doubts(places: Places, times: Times) -> list[Doubt]:
    """The kinds of column that could change this log's motion, if they are left unread."""

    def differs(column: Column) -> bool:
        if len(column.sample) < 2 or not timing.looks_like_times(column):
            return False
        try:
            other = timing.read_times([], {"time": column}, TableKeys(), None)
        except BadValue:
            return True
        if other is None:
            return False
        lead = other.rough - times.rough
        lead = lead[np.isfinite(lead)]
        within_day = (lead - lead[:1] + 43200) % 86400
        is_date_alone = not other.seconds.any()
        return bool(len(lead) and np.ptp(within_day) > _SAME_CLOCK and not is_date_alone)

    def is_zone(column: Column) -> bool:
        if column.heading.has("time utc"):
            return column.heading.has("zone offset") and times.is_local and len(column.sample) > 1
        is_grid = not places.geographic and len(column.sample) > 1
        return is_grid and bool(accounts.ZONE.fits(column))

    return [
        accounts.STATUS,
        Doubt(
            "the end of a wait",
            lambda column: _ENDS.match(column.heading.name) and differs(column),
            "to use it, set columns: {end: KEY}",
        ),
        accounts.CLOCK._replace(fits=differs),
        accounts.MINUTES._replace(
            fits=lambda column: (
                places.geographic and accounts.MINUTES.fits(column) and not np.nansum(places.y % 1)
            )
        ),
        Doubt("a zone", is_zone, "all rows are taken to be in one; where: {KEY: VALUE} picks one"),
    ]


def holds_heights(column: Column) -> bool:
    """Whether a column holds heights, which a trace drops."""
    words = set(column.heading.words) - NEUTRAL - {"m", "ft", "feet", "meters", "metres"}
    is_height = words - {"msl", "agl", "osd", "baro", "above", "ellipsoid"} == {"altitude"}
    return is_height and any(cell.strip("0.,") for cell in column.sample)
