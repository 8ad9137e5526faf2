"""Tables of time, id and either x, y or latitude, longitude. A run's positions.csv is one."""

import re

from simulator.inputs.errors import BadValue, quoted
from simulator.inputs.table import TIME_NAMES, Columns, Table, unprotected
from simulator.inputs.text import TextFile
from simulator.mobility.traces.recording import Recording

_NAMES = (
    TIME_NAMES,
    "date",
    "id nodeid node vehicleid vehicle deviceid device trackid unitid unit name",
    "x posx xpos positionx xposition xcoord easting east",
    "y posy ypos positiony yposition ycoord northing north",
    "latitude lat",
    "longitude lon lng long",
    "z altitude alt height elevation ele",
    "kind",
    "present",
)
_FLAGS = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}
_PLANE, _GLOBE = ("x", "y"), ("longitude", "latitude")


def recognises(head: str) -> bool:
    """Anything else is tried as a table, whose error then says what is missing."""
    return True


def read(file: TextFile, recording: Recording) -> None:
    table = Table(file, _is_header)
    if not table.header:
        raise BadValue(
            "is not a trace in a known format (ns2, bonnmotion, sumo, gpx, one, eel), nor a table "
            "with the columns time, id and either x, y or latitude, longitude"
        )
    columns = Columns(table.header, _NAMES)
    columns.check()
    plane, globe = (all(axis in columns for axis in axes) for axes in (_PLANE, _GLOBE))
    if plane and globe and recording.geographic is None:
        raise BadValue("has both x, y and latitude, longitude; set geographic: true or false")
    recording.assume_geographic(globe)
    x, y = _GLOBE if globe and (recording.geographic or not plane) else _PLANE
    x_unit, y_unit = (1 if recording.geographic else columns.unit(a, "length") for a in (x, y))
    times = [columns[key] for key in ("date", "time") if key in columns]
    unit = columns.unit("time", "time")
    table.expect_numbers([columns[x], columns[y], times[-1]])
    table.expect_dates(times[0])
    recording.absent_at_first = "present" in columns
    for cells in table.rows():
        row = {key: cells[index] for key, index in columns.items()}
        if row.get("kind", "").lower() == "relay":
            continue
        present = _FLAGS.get(re.sub(r"[.,]0+$", "", row.get("present", "1").lower()))
        if present is None:
            raise BadValue(f"present must be 1 or 0, got {quoted(row['present'])}")
        time = cells[times[-1]]
        if len(times) == 2 and ":" in time[:3]:
            time = f"{row['date']} {time}"
        recording.has_heights |= bool(row.get("z", "").strip("0.,"))
        place = table.number(row[x]) * x_unit, table.number(row[y]) * y_unit
        recording.add(unprotected(row["id"]), table.time(time, unit), *place, present)
    recording.dated = table.dated


def _is_header(cells: list[str]) -> bool:
    found = set(Columns(cells, _NAMES))
    has_place = found >= set(_PLANE) or found >= set(_GLOBE)
    return has_place and "id" in found and bool(found & {"time", "date"})
