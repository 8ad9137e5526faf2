"""Reads a table of weather reports: an airport's, or any with a time and a visibility."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from simulator.inputs import limits
from simulator.inputs.errors import BadValue, InputError
from simulator.inputs.fields import located
from simulator.inputs.table import numbers
from simulator.inputs.table.accounts import keep_rows
from simulator.inputs.table.column import Column, Floats, Ints, rivalry, short_headed
from simulator.inputs.table.finder import Finder
from simulator.inputs.table.headings import Heading
from simulator.inputs.table.table import Table
from simulator.inputs.table.time import counts, zones
from simulator.inputs.table.time.times import Kind, Times, date_order
from simulator.inputs.table.time.timing import read_times
from simulator.inputs.text import TextFile
from simulator.inputs.values import unit_factor
from simulator.weather.keys import Weather
from simulator.weather.records.visibility import heading_unit, in_metres, is_visibility, with_units

_STATIONS = (
    "station stationid stationsid stationcode stationname stid stn icao airport origin "
    "site siteid location"
)
_BARE_CLOCK = re.compile(r"([01]?[0-9]|2[0-4])?[0-5][0-9]|[0-9]")
_MESONET_ZONE = re.compile(r"#DEBUG: Time Zone\s*->\s*(\S+)")


@dataclass(frozen=True)
class Reports:
    """A file's rows, in its own order. NaN marks what a row lacks."""

    times: Floats
    """Each row's time in seconds, which count from 1970 if `dated`."""
    metres: Floats
    stations: list[str]
    """The stations' names, or none if the table has no column for them."""
    station_of: Ints
    dated: bool
    zone: str | None
    """The time zone of dates that state none, where that is known."""
    roles: str
    notices: tuple[str, ...]


def read_reports(keys: Weather) -> Reports:
    assert keys.file
    try:
        with TextFile(located(keys.file)) as file:
            return _read(file, keys)
    except InputError as error:
        raise BadValue(str(error), "file") from None


def _read(file: TextFile, keys: Weather) -> Reports:
    given = keys.columns.given() if keys.columns else {}
    finder = Finder(file, keys.sheet)
    start = finder.by_headings(given, _is_header)
    table = Table(file, start, limits.WEATHER_REPORTS)
    if not len(table):
        raise BadValue("has a header but no reports")
    notices = table.drop_footnotes() + keep_rows(table, keys.where, marks=None)
    named = table.named(given)
    free = [column for column in table.columns if column not in named.values()]
    visibility = named.get("visibility") or _visibility(table, free)
    station = named.get("station") or short_headed(free, _STATIONS)
    times = _times(table, [c for c in free if c not in (visibility, station)], named, keys)

    stations, station_of = station.coded() if station else ([], np.zeros(len(table), np.intp))
    zone = keys.time_zone or _stated_zone(finder.above(start), times)
    seconds = _seconds(times, zone, station_of)

    stated = heading_unit(visibility.heading)
    unit = keys.visibility_unit or stated
    metres = in_metres(with_units(visibility, free), unit, table.decimal_mark(visibility))
    if (untimed := np.isnan(seconds) & np.isfinite(metres)).any():
        visibility.fail(int(untimed.argmax()), "this report has no time; fill it in, or delete it")

    if station and len(stations) > 1 and "" in stations:
        unnamed = (station_of == stations.index("")) & np.isfinite(metres)
        if unnamed.any():
            station.fail(int(unnamed.argmax()), "the station is blank; fill it in on each row")

    if not station and not _is_in_order(seconds):
        notices.append(
            "its rows are not in order of time, and are sorted; if they are of several "
            "stations, set station and columns: {station: HEADING}"
        )
    if stated and unit and unit_factor(stated, "length") != unit_factor(unit, "length"):
        notices.append(f"{visibility} means {stated}, but is read in {unit}, the visibility_unit")
    roles = [f"time = {' + '.join(map(str, times.columns))}{_assumed(times, zone)}"]
    roles.append(f"visibility = {visibility}" + (f" in {unit}" if unit else ""))
    roles += [f"station = {station}"] if station else []
    return Reports(
        times=seconds,
        metres=metres,
        stations=stations,
        station_of=station_of,
        dated=times.dated,
        zone=zone,
        roles=", ".join(roles),
        notices=tuple(notices),
    )


def _is_header(headings: list[Heading]) -> bool:
    return sum(bool(heading.text) for heading in headings) > 1 and any(map(is_visibility, headings))


def _visibility(table: Table, free: Sequence[Column]) -> Column:
    found = [column for column in free if is_visibility(column.heading)]
    if not found:
        raise table.lacks("the visibility", "visibility")
    if len(found) > 1:
        raise rivalry("visibility", *found[:2])
    return found[0]


def _times(table: Table, free: list[Column], named: Mapping[str, Column], keys: Weather) -> Times:
    if not keys.time_unit and any(c.heading.has("date day") for c in table.columns):
        free = list(map(_with_whole_clock, free))
        named = {role: _with_whole_clock(column) for role, column in named.items()}
    valid = None if "time" in named else short_headed(free, "valid")
    if valid and valid.mostly(lambda cell: sum(map(str.isdigit, cell)) > 3):  # and not a flag
        named, free = {**named, "time": valid}, []
    mark = numbers.decimal_mark([named["time"]] if "time" in named else [])
    times = read_times(free, named, keys, mark)
    if times is None:
        raise table.lacks("the time", "time")
    return times


def _with_whole_clock(column: Column) -> Column:
    """A column with its bare clock times padded to four digits.

    Beside a date, a report's time of 53 or 153 is 00:53 or 01:53, and no count of seconds.
    """
    cells = column.sample
    is_time = column.heading.words == ("time",) and not counts.heading_unit(column)
    is_clock = is_time and all(map(_BARE_CLOCK.fullmatch, cells))
    return column.padded(4) if is_clock and any(len(cell) > 2 for cell in cells) else column


def _seconds(times: Times, zone: str | None, station_of: Ints) -> Floats:
    seconds = times.resolved(date_order([times], zone), zone, station_of)
    timed = np.flatnonzero(np.isfinite(seconds))
    if times.kind is Kind.CLOCK and len(timed):
        timed = timed[np.argsort(station_of[timed], kind="stable")]
        for rows in np.split(timed, np.flatnonzero(np.diff(station_of[timed])) + 1):
            seconds[rows] = zones.past_midnight([seconds[rows]])[0]
    return seconds


def _is_in_order(seconds: Floats) -> bool:
    """Whether times are in order, oldest first or newest first."""
    steps = np.diff(seconds[np.isfinite(seconds)])
    return bool((steps >= 0).all() or (steps <= 0).all())


def _stated_zone(titles: Sequence[str], times: Times) -> str | None:
    """The time zone named above the table or in the heading, as the Mesonet does, or None."""
    names = [found[1] for title in titles if (found := _MESONET_ZONE.search(title))]
    names += [column.heading.note for column in times.columns if column.heading.note]
    return next((name for name in names if zones.zone_named(name) is not None), None)


def _assumed(times: Times, zone: str | None) -> str:
    if times.is_local:
        return f" in {zone}" if zone else " taken as UTC"
    return "" if times.has_unit or times.dated else " taken as seconds"
