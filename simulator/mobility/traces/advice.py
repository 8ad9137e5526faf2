"""The `columns` to paste for a log whose headings tell nothing, judged by its cells."""

import re
from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from simulator.inputs.errors import BadValue
from simulator.inputs.table import places
from simulator.inputs.table.column import Column
from simulator.inputs.table.keys import TableKeys
from simulator.inputs.table.table import Table
from simulator.inputs.table.time import timing
from simulator.mobility.traces.identity import parting_column
from simulator.mobility.traces.motion import Motion

_DEGREES = re.compile(r"-?(1[0-7][0-9]|[0-9]{1,2})[.,][0-9]{4,}")


def has_times(free: list[Column], named: Mapping[str, Column], keys: TableKeys) -> bool:
    """Whether the rows' times can be read as the columns stand."""
    try:
        return timing.read_times(free, named, keys, None) is not None
    except BadValue:
        return False


def likely_columns(table: Table, named: Mapping[str, Column], keys: TableKeys) -> BadValue | None:
    """The refusal that names every role at once, or None if the cells suggest no place or time."""
    free = [column for column in table.columns if column not in named.values()]
    pairs = [pair for pair in pairwise(free) if all(c.mostly(_DEGREES.fullmatch) for c in pair)]
    if len(pairs) != 1:
        return None
    try:
        roles = {**named, "latitude": pairs[0][0], "longitude": pairs[0][1]}
        found = places.read_places(table, roles, True)
        if np.nanmax(np.abs(found.y)) > 90:
            roles["longitude"], roles["latitude"] = pairs[0]
            found = places.read_places(table, roles, True)
        free = [column for column in free if column not in pairs[0]]
        times = timing.read_times(free, named, keys, found.decimal_mark)
    except BadValue:
        return None
    if times is None:
        return None
    if len(times.columns) <= 2:
        roles |= zip(("time", "date"), reversed(times.columns), strict=False)
    rows = np.isfinite(found.x + found.y + times.rough)
    motion = Motion(rows, times.rough[rows], places.in_space(found.x, found.y, True)[rows])
    free = [column for column in free if column not in times.columns]
    if "id" not in roles and rows.any() and (column := parting_column(free, motion)):
        roles["id"] = column
    cause = "has no heading that is known as a place" if table.has_header else "has no header"
    pasted = ", ".join(f"{role}: {column.key}" for role, column in roles.items())
    return BadValue(
        f"{cause}; if {roles['latitude']} is the latitude and {roles['longitude']} the longitude, "
        f"set columns: {{{pasted}}}"
    )
