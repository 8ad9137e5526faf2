"""Which columns give each row's time. No half of a timestamp is left behind."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product

import numpy as np

from simulator.inputs import values
from simulator.inputs.errors import BadValue
from simulator.inputs.table import counts, dates, numbers, times, zones
from simulator.inputs.table.column import Column, Floats, short_headed
from simulator.inputs.table.dates import DAY
from simulator.inputs.table.headings import Heading, words_of
from simulator.inputs.table.keys import TableKeys
from simulator.inputs.table.places import is_unit_column, unit_or_blank
from simulator.inputs.table.rivals import best_times
from simulator.inputs.table.times import Kind, Times, Words
from simulator.inputs.table.vocabulary import NEUTRAL

SHORT = "time t timestamp datetime seconds secs simtime elapsed"
_PARTS = ("year", "month", "day", "h", "min", "s")
_FRACTIONS = {"ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_TIME_WORDS = frozenset({"time", "date", "start", "recorded"})
_LENGTHS = frozenset(
    words_of(
        "duration delta lag gap delay latency age travel wait dwell taken spent remaining "
        "pace eta zone offset error speed id number format unit per sunrise sunset birth"
    )
)
"""Words of a heading whose column is no moment in the log, whatever it looks like."""


def names_a_time(heading: Heading) -> bool:
    if _LENGTHS.intersection(heading.words) or heading.words[:2] == ("time", "target"):
        return False
    telling = set(heading.words) - (NEUTRAL - {"utc"})
    is_a_unit = bool(telling) and telling <= {"t", "utc", *_PARTS, *_FRACTIONS}
    return bool(_TIME_WORDS.intersection(heading.words)) or is_a_unit


def looks_like_times(column: Column) -> bool:
    """Whether a column holds dates, clock times or Unix times, whatever its heading."""
    if _LENGTHS.intersection(column.heading.words):
        return False
    if not column.mostly(numbers.is_number):
        return column.mostly(_is_moment)
    found = numbers.plain(column.sample, numbers.decimal_mark([column]))
    if found is None or len(found) < 2:
        return False
    is_in_order = abs(np.sign(np.diff(found)).sum()) >= 0.8 * (len(found) - 1)
    is_dated = counts.is_unix(found) or all(map(dates.is_compact, column.sample))
    return bool(is_dated and is_in_order and np.ptp(found) < 0.1 * found.max())


def read_times(
    free: list[Column], named: Mapping[str, Column], keys: TableKeys, mark: str | None
) -> Times | None:
    """From the columns that are `named`, and those still `free`. None if there is no time."""
    return _Search(free, named, keys, mark).best()


class _Search:
    def __init__(
        self, free: list[Column], named: Mapping[str, Column], keys: TableKeys, mark: str | None
    ) -> None:
        self._free, self._keys, self._mark = free, keys, mark
        self._time, self._date = named.get("time"), named.get("date")
        self._short = self._time or short_headed(free, SHORT)
        self._parts = {
            part: column
            for column in free
            for part in _PARTS
            if _telling(column) == {part} and column.mostly(numbers.is_number)
        }
        self._pool = [
            column
            for column in free
            if column.sample and (names_a_time(column.heading) or looks_like_times(column))
        ]
        self._unread: dict[Column, BadValue] = {}

    def best(self) -> Times | None:
        if whole := self._by_pattern_over_two_columns():
            return whole
        days = list(self._days())
        others = list(self._others(days))
        candidates = [self._completed(found, days) for found in others] or days
        short = self._short or self._date or short_headed(self._free, "date")
        is_unread = short in self._unread and not any(
            names_a_time(column.heading) for found in candidates for column in found.columns
        )
        if short and is_unread:
            self._read(short, bool(days))  # fails again, now for the user to see
        if not candidates:
            for column in self._unread:
                if column.heading.has("time date"):
                    self._read(column, False)
            return None
        best = self._with_fraction(best_times(candidates, short))
        self._check_that_no_date_is_lost(best)
        return self._with_zone_column(best) if len(candidates) == 1 else best

    def _days(self) -> Iterator[Times]:
        """The ways to tell each row's date alone."""
        if self._date:
            found = self._read(self._date, False, is_date=True)
            if found.kind is Kind.DATED and self._time and found.days:
                found = replace(found, kind=Kind.DAY, seconds=found.seconds * 0)
            yield found
            return
        for column in self._pool:
            is_text = not column.mostly(numbers.is_number)
            if (column.heading.has("date day") or is_text) and column not in self._parts.values():
                is_timed = any(":" in cell and "00:00" not in cell for cell in column.sample)
                day = None if is_timed else self._try(column, False, is_date=True)
                if day and day.kind is Kind.DAY:
                    yield day
        if "day" in self._parts and self._parts.keys() & {"year", "month"}:
            yield self._day_from_parts()

    def _others(self, days: list[Times]) -> Iterator[Times]:
        """The ways to tell each row's time, or time of day."""
        if self._time:
            yield self._read(self._time, bool(days))
            return
        taken = {column for day in days for column in day.columns}
        clock = [self._parts[part] for part in ("h", "min", "s") if part in self._parts]
        if len(clock) > 1 and (found := self._clock_from_parts(clock)):
            taken.update(clock)
            yield found
        taken.update(self._parts[part] for part in ("year", "month") if part in self._parts)
        pool = [column for column in self._pool if column not in taken]
        pool = [column for column in pool if column is not self._parts.get("day")] or pool
        for column in pool:
            if found := self._try(column, bool(days)):
                yield found

    def _try(self, column: Column, beside_date: bool, is_date: bool = False) -> Times | None:
        try:
            return self._read(column, beside_date, is_date)
        except BadValue as error:
            # A column that mostly holds times is meant as such, so its faults count.
            is_meant = column.mostly(lambda cell: numbers.is_number(cell) or _is_moment(cell))
            if is_meant and not is_date and (column is self._short or len(self._pool) == 1):
                raise
            self._unread[column] = error
            return None

    def _read(self, column: Column, beside_date: bool, is_date: bool = False) -> Times:
        if pattern := self._keys.time_format:
            parse = times.by_pattern(pattern)
            if column.mostly(lambda cell: _fits(parse, cell)) or not self._pattern_fits_another():
                return times.from_text(column, parse)
        if is_date and _are_six_digits(column):
            return times.from_text(column, _six_digits)
        if not self._keys.time_unit and _are_compact(column, is_date):
            return times.from_text(column)
        if column.contains(":") or (column.sample and not column.mostly(numbers.is_number)):
            whole = self._with_half_of_day(column)
            found = times.from_text(whole, times.by_spelling(whole, beside_date))
            return replace(found, columns=(column,))
        own_mark = None if column is self._short and self._mark else numbers.decimal_mark([column])
        read = numbers.numbers(column, own_mark or self._mark)
        return counts.from_numbers(
            column, read, None if is_date else self._unit(column), beside_date
        )

    def _unit(self, column: Column) -> float | Floats | None:
        if self._keys.time_unit:
            return float(values.unit_factor(self._keys.time_unit, "time"))
        for other in self._free:
            if _gives_unit_of_time(other):
                return other.read(lambda cell: unit_or_blank(cell, "time"))
        return counts.heading_unit(column)

    def _pattern_fits_another(self) -> bool:
        parse = times.by_pattern(self._keys.time_format or "")
        columns = [column for column in (self._time, self._date, *self._pool) if column]
        return any(column.mostly(lambda cell: _fits(parse, cell)) for column in columns)

    def _by_pattern_over_two_columns(self) -> Times | None:
        """`time_format` may span the date and the time, with a space between them."""
        if not self._keys.time_format:
            return None
        parse = times.by_pattern(self._keys.time_format)
        days = [self._date] if self._date else self._pool
        clocks = [self._time] if self._time else self._pool
        for day, clock in product(days, clocks):
            example = " ".join(day.sample[:1] + clock.sample[:1])
            if day is not clock and day.sample and clock.sample and _fits(parse, example):
                found = times.from_text(day.joined(clock), parse)
                return replace(found, columns=(day, clock))
        return None

    def _completed(self, found: Times, days: list[Times]) -> Times:
        """With its date, if it is a time of day and the table has one."""
        if found.dated:
            return found
        if not days:
            return self._with_day_number(found)
        own = set(found.columns[0].heading.words)
        fitting = max(len(own.intersection(day.columns[0].heading.words)) for day in days)
        day = best_times(
            [d for d in days if len(own.intersection(d.columns[0].heading.words)) == fitting],
            self._date or short_headed(self._free, "date"),
            role="date",
        )
        if not day.dated:
            return found
        if found.kind is Kind.COUNT and not _starts_anew_each_day(found.seconds, day.rough):
            return found
        return found.on(day)

    def _with_day_number(self, found: Times) -> Times:
        column = self._date or self._parts.get("day")
        if not column or column in found.columns or not column.mostly(numbers.is_number):
            return found
        day = numbers.numbers(column, self._mark) * DAY
        if np.nanmin(day) == np.nanmax(day):
            return found
        if found.kind is Kind.COUNT and not _starts_anew_each_day(found.seconds, day):
            return found
        seconds = day - np.nanmin(day) + found.seconds
        return replace(found, columns=(column, *found.columns), kind=Kind.COUNT, seconds=seconds)

    def _day_from_parts(self) -> Times:
        """From a year, a month and a day; or from a year and a day of it."""
        columns = [self._parts[part] for part in _PARTS[:3] if part in self._parts]
        whole = columns[0]
        for column in columns[1:]:
            whole = whole.joined(column)
        year = "%Y " if len(columns[0].sample[0]) > 2 else "%y "
        pattern = (year if "year" in self._parts else "") + (
            "%m %d" if "month" in self._parts else "%j"
        )
        parse = times.by_pattern(pattern)
        found = times.from_text(whole, lambda cell: parse(re.sub(r"[.,]0+\b", "", cell)))
        return replace(found, columns=tuple(columns))

    def _clock_from_parts(self, columns: list[Column]) -> Times | None:
        parts = [numbers.numbers(c, numbers.decimal_mark([c]) or self._mark) for c in columns]
        if any(np.nanmax(part) >= 61 for part in parts[1:]) or np.nansum(parts[0] % 1):
            return None  # the same time in two units
        units = [counts.heading_unit(column) or 1 for column in columns]
        kind = Kind.CLOCK if "h" in self._parts else Kind.COUNT
        return Times(tuple(columns), kind, np.array(units) @ np.array(parts))

    def _with_half_of_day(self, column: Column) -> Column:
        if any(re.search("(?i)[ap]m", cell) for cell in column.sample):
            return column
        for other in self._free:
            if other.sample and {cell.upper() for cell in other.sample} <= {"AM", "PM"}:
                return column.joined(other)
        return column

    def _with_fraction(self, found: Times) -> Times:
        """With a column of milliseconds, or the like, that goes with whole seconds."""
        own = {word for column in found.columns for word in column.heading.words}
        for column in self._free:
            telling = _telling(column) - own - {"time"}
            if len(telling) == 1 and telling <= _FRACTIONS.keys() and column not in found.columns:
                fraction = numbers.plain(list(column), self._mark)
                if fraction is not None and not np.nansum(found.seconds % 1):
                    fraction = fraction * _FRACTIONS[telling.pop()]
                    if fraction.min() >= 0 and fraction.max() < 1:
                        columns = (*found.columns, column)
                        return replace(found, columns=columns, seconds=found.seconds + fraction)
        return found

    def _with_zone_column(self, found: Times) -> Times:
        says_utc = any(column.heading.has("utc") for column in found.columns)
        for column in self._free if found.is_local and not says_utc else ():
            heading = column.heading
            is_zone = heading.has("zone") or (heading.has("offset") and heading.has("utc"))
            if is_zone and _telling(column) <= {"time", "zone", "offset", "name"}:
                texts, codes = column.coded()
                # A bare number under "zone" is a map's zone, or a tariff's.
                is_named = heading.has("offset time") or not column.mostly(str.isdecimal)
                if is_named and all(zones.zone_named(text) is not None for text in texts):
                    return replace(found, zones=Words(texts, codes))
        return found

    def _check_that_no_date_is_lost(self, best: Times) -> None:
        if best.dated and best.kind is not Kind.DAY:
            return
        lost = "time" if best.dated else "date day"
        for column in self._unread:
            is_lost = column.heading.has(lost) and len(column.sample) > 1
            if is_lost and not self._time and best.kind is not Kind.COUNT:
                self._read(column, best.dated)  # fails again, now for the user to see


def _telling(column: Column) -> set[str]:
    words = set(column.heading.words) - NEUTRAL
    return {"day"} if words == {"day", "year"} else words


def _is_moment(cell: str) -> bool:
    return not numbers.is_number(cell) and _fits(dates.moment, cell)


def _fits(parse: times.Parser, cell: str) -> bool:
    try:
        parse(cell)
    except BadValue:
        return False
    return True


def _gives_unit_of_time(column: Column) -> bool:
    if not is_unit_column(column, "time") or _telling(column) - {"time", "t", "unit"}:
        return False
    return column.heading.has("time t") or not is_unit_column(column, "length")


def _are_compact(column: Column, is_date: bool) -> bool:
    """As in 20240517081500. Eight digits alone could be a count, unless they are headed a date."""
    if not column.sample or not all(map(dates.is_compact, column.sample)):
        return False
    return is_date or column.heading.has("date") or len(column.sample[0]) > 8


def _are_six_digits(column: Column) -> bool:
    widths = {len(cell) for cell in column.sample}
    return widths in ({6}, {5, 6}) and all(map(str.isdecimal, column.sample))


def _six_digits(cell: str) -> dates.Moment:
    """A date such as 170524, whose leading zero a spreadsheet may have dropped."""
    digits = cell.zfill(6)
    return dates.moment(f"{digits[:2]}.{digits[2:4]}.{digits[4:]}")


def _starts_anew_each_day(seconds: Floats, day: Floats) -> bool:
    """Whether a count is of seconds since midnight, and not one that runs on through it."""
    known = np.isfinite(seconds + day)
    seconds, day = seconds[known], day[known]
    if len(np.unique(day)) < 2 or seconds.min() < 0 or seconds.max() > DAY:
        return False
    order = np.lexsort((seconds, day))
    steps, day_steps = np.diff(seconds[order]), np.diff(day[order])
    longest = steps[day_steps == 0].max(initial=0)
    overnight = steps[day_steps > 0]
    return bool(len(overnight) > 1 or not 0 < overnight[0] <= 10 * longest)
