"""The part of a record that a run covers, and what the user should know of it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cache

import numpy as np

from simulator.inputs import values
from simulator.inputs.errors import BadValue, Key
from simulator.inputs.fields import located
from simulator.inputs.table.column import Floats
from simulator.inputs.table.time import zones
from simulator.inputs.table.time.zones import HOUR
from simulator.weather.conditions import Conditions
from simulator.weather.keys import Weather, moment_or_offset
from simulator.weather.records.record import Record, record_of, span
from simulator.weather.records.reports import Reports
from simulator.weather.records.visibility import MILE

_TOPS = {"10 miles": 10 * MILE, "9999 m": 9999.0}
"""The visibilities in metres at which airports' scales end, by name."""
_ROUNDING = 0.007
"""The relative error of a converted top: 6.21 miles is 9999 m, and 16 km is 10 miles."""
_NEVER_CLEAR = 100
"""A visibility in metres: a record that never shows more is probably in another unit."""


@dataclass(frozen=True, eq=False)
class Spell:
    """The visibility during a run, as a record gives it."""

    times: Floats
    """The times at which the visibility changes, in the run's seconds from 0."""
    metres: Floats
    """The visibility from each of `times` on, as reported."""
    start_date: datetime | None
    description: str
    notices: tuple[tuple[Key, str], ...]

    @property
    def conditions(self) -> Conditions:
        """The run's weather, as far as the record tells it."""
        unknown = np.full(len(self.times), np.nan)
        return Conditions(self.times, self.metres, *[unknown] * 6)

    def ranges(self, keys: Weather, most: float) -> Iterator[tuple[float, float]]:
        """The (time, range) at time 0, and whenever the range changes."""
        range_in, before = cache(lambda metres: keys.range(metres, most)), None
        for time, metres in zip(self.times.tolist(), self.metres.tolist(), strict=True):
            if (link_range := range_in(metres)) != before:
                yield time, link_range
            before = link_range


def spell_of(reports: Reports, keys: Weather, duration: float, most: float) -> Spell:
    """The part of the reports that a run covers. `most` is the range in clear weather."""
    record = record_of(reports, keys.station)
    start = _start(record, keys.start, reports.zone)
    _check_cover(record, start, duration)
    first = max(0, int(np.searchsorted(record.times, start, "right")) - 1)
    inside = slice(first, max(first + 1, int(np.searchsorted(record.times, start + duration))))
    times, metres = (record.times[inside] - start).round(6), record.metres[inside]
    times[0] = 0
    changed = np.diff(metres, prepend=np.inf) != 0

    of_file = [
        *reports.notices,
        *_notices_of_gaps(record, inside, start + duration),
        *_notices_of_corrections(record, start, start + duration),
        *_notices_of_scale(record, metres, keys, most),
    ]
    name = located(keys.file or "").name
    lines = [
        f"{keys.file}{f' ({keys.station})' if keys.station else ''}: {_extent(record)}",
        reports.roles,
        f"the run is from {record.moment(start)} to {record.moment(start + duration)}, with "
        f"visibility from {metres.min():,.0f} to {metres.max():,.0f} m, "
        f"times {keys.factor:g} for contrast",
    ]
    return Spell(
        times=times[changed],
        metres=metres[changed],
        start_date=record.date(start),
        description="\n".join(lines),
        notices=tuple((("weather", "file"), f"{name}: {notice}") for notice in of_file),
    )


def _start(record: Record, start: str | None, zone: str | None) -> float:
    """The time at which the run begins, in the record's own seconds."""
    first = float(record.times[0])
    if start is None:
        return first
    asked = moment_or_offset(start)
    if not isinstance(asked, datetime):
        return first + asked
    if not record.dated:
        raise BadValue("is a date, but the file has none; give a time such as 12 h", "start")
    seconds = values.timestamp(asked)
    if zone and not asked.tzinfo:
        return float(zones.universal(np.array([seconds]), zone, np.zeros(1, np.intp))[0])
    return seconds


def _check_cover(record: Record, start: float, duration: float) -> None:
    """Refuse a run that the record does not cover.

    Airports report at minutes such as 00:53, so each end may be short by one interval.
    """
    slack = min(record.interval, HOUR) + 1e-6
    first, last = float(record.times[0]), record.end
    extent = f"the record runs from {record.moment(first)} to {record.moment(last)}"
    if not first - slack <= start <= last:
        raise BadValue(f"is {record.moment(start)}, but {extent}", "start")
    if start + duration > last + slack:
        earlier = ", an earlier start" if start > first else ""
        unit = "" if record.dated else "; time_unit gives the unit of bare numbers"
        raise BadValue(
            f"is shorter than the run: {extent}, which leaves {span(last - start)} for a "
            f"duration of {span(duration)}; use a shorter duration{earlier} or a longer "
            f"record{unit}",
            "file",
        )


def _extent(record: Record) -> str:
    missing = f" and {record.missing:,} without a value" if record.missing else ""
    return (
        f"{len(record.times):,} reports{missing}, about every {span(record.interval)}, "
        f"from {record.moment(record.times[0])} to {record.moment(record.end)}"
    )


def _notices_of_gaps(record: Record, inside: slice, end: float) -> Iterator[str]:
    long = float(np.clip(6 * record.interval, HOUR, 6 * HOUR))
    times = record.times[inside]
    held = np.diff(times, append=end)
    if count := int((held > long).sum()):
        others = f", the longest of {count:,} gaps of over {span(long)}" if count > 1 else ""
        yield (
            f"the run has a gap of {span(held.max())} without a visibility after "
            f"{record.moment(times[held.argmax()])}{others}; the last value holds through a gap"
        )


def _notices_of_corrections(record: Record, start: float, end: float) -> Iterator[str]:
    times = record.corrected[(start <= record.corrected) & (record.corrected < end)]
    if len(times):
        others = f" and {len(times) - 1:,} more times" if len(times) > 1 else ""
        yield f"reports disagree at {record.moment(times[0])}{others}; the later row is used"


def _notices_of_scale(record: Record, used: Floats, keys: Weather, most: float) -> Iterator[str]:
    if (best := record.metres.max()) < _NEVER_CLEAR:
        yield f"the visibility is never above {best:g} m; check its unit, or set visibility_unit"
    for name, top in _TOPS.items():
        at_top = used[np.isclose(used, top, rtol=_ROUNDING)]
        above = (record.metres > top * (1 + _ROUNDING)).sum()
        is_top = np.isclose(record.metres, top, rtol=_ROUNDING).sum() > above
        if is_top and len(at_top) and (reach := keys.range(at_top.max(), most)) < most:
            yield (
                f'{name} is the top of the scale and means "at least", but is used as it '
                f"stands, which limits the range to {math.floor(reach):,} m of links.range's "
                f"{most:,.0f} m; in clear air, links may reach farther"
            )
