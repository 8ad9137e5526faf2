"""Tables of times and places, in CSV or a workbook. A run's positions.csv is one."""

import re
from collections.abc import Sequence

import numpy as np

from simulator.inputs import values
from simulator.inputs.errors import BadValue, quoted
from simulator.inputs.table import places, unprotected
from simulator.inputs.table.column import BLANKS, Bools, Column, Floats, Ints, short_headed
from simulator.inputs.table.finder import Finder, NoTable
from simulator.inputs.table.headings import Heading
from simulator.inputs.table.keys import TableKeys
from simulator.inputs.table.table import Table
from simulator.inputs.table.time import timing
from simulator.inputs.table.time.times import Kind, Times, date_order, is_guess
from simulator.inputs.table.vocabulary import NEUTRAL
from simulator.inputs.text import TextFile
from simulator.mobility.traces.identity import Motion, id_column
from simulator.mobility.traces.keys import TraceRoles
from simulator.mobility.traces.pieces import sole_node
from simulator.mobility.traces.recording import Recording

_JSON_OR_XML = re.compile(r'\s*(\{\s*["}]|\[\s*[\[\]{]|<[?!]|<[\w:.-]+(\s+[\w:]+=|\s*/>|>[^,;\t]))')
_FLAGS = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}
_VOID_MARKS = {
    "valid": {"0", "false", "no", "n", "v"},
    "validity": {"0", "false", "no", "n", "v"},
    "visible": {"false"},
    "status": {"v", "void", "invalid", "no fix"},
    "outlier": {"1", "true", "yes"},
    "quality": {"0", "invalid", "no fix"},
    "fix": {"0", "false", "no", "none", "invalid", "no fix", "nofix", "no_fix"},
}
"""The cells by which a receiver disowns a fix, by the word in their column's heading."""
_NO_LATITUDE = (91, 99, 181, 999, 9999, 99999)
"""The latitudes, of either sign, that AIS and data loggers write when they have no place."""
_MOST_UNNAMED = 0.2
"""The largest share of blanks that counts as dropouts; more may mean "as above"."""


def recognises(file: TextFile) -> bool:
    """Whether a text file has the headings of a log, or at least the shape of a table."""
    if _JSON_OR_XML.match(file.head()):
        return False
    try:
        Finder(file, None).by_headings({}, places.has_place)
    except NoTable:
        return False
    return True


def read(
    files: Sequence[TextFile], recording: Recording, keys: TableKeys, roles: TraceRoles | None
) -> None:
    """Add the fixes of all the tables at once, since any of them may tell day from month."""
    logs = []
    for file in files:
        with file:
            logs.append(_Log(file, keys, roles or TraceRoles(), recording.stated_geographic))
    logs = [log for log in logs if len(log.table)]
    with files[0]:
        order = date_order([log.times for log in logs], keys.time_zone)
    recording.guessed_date = is_guess([log.times for log in logs])
    while logs:
        with (log := logs.pop(0)).table.file as file:
            recording.begin(file)
            log.record(recording, order, keys.time_zone)


class _Log:
    """One file, with its roles settled."""

    def __init__(
        self, file: TextFile, keys: TableKeys, roles: TraceRoles, geographic: bool | None
    ) -> None:
        named = roles.given()
        start = Finder(file, keys.sheet).by_headings(named, _has_place_and_time, places.has_place)
        self.table = table = Table(file, start)
        self._named = table.named(named)
        if not len(table):
            return
        if not table.has_header and not named:
            raise table.lacks("its time and place", "time", "latitude", "longitude")
        self._free = [column for column in table.columns if column not in self._named.values()]
        self._places = places.read_places(table, self._named, geographic)
        self._take(*self._places.roles.values())
        times = timing.read_times(self._free, self._named, keys, self._places.decimal_mark)
        if times is None:
            raise table.lacks("the time", "time")
        self.times: Times = times
        self._take(*times.columns)
        self._take(*(c for c in self._free if places.is_unit_column(c, "length")))

    def record(self, recording: Recording, order: str, zone: str | None) -> None:
        place, times = self._places, self.times
        recording.assume_geographic(place.geographic)
        recording.assume_dated(times.dated)
        present = self._presence(recording)
        kept = self._rows_with_a_fix(recording, present)
        if not kept.any():
            return
        names, nodes = self._nodes(recording, kept & np.isfinite(place.x + place.y))
        kept = self._without(
            np.array([not name for name in names])[nodes], kept, "an id", recording
        )
        seconds = times.resolved(order, zone, nodes)
        if times.kind is Kind.DAY and self._free and "time" not in self._named:
            self._check_that_days_suffice(np.column_stack([nodes, seconds, place.x, place.y])[kept])
        fixes = np.column_stack([seconds, place.x, place.y, present, self.table.lines])
        rows = np.flatnonzero(kept)
        rows = rows[nodes[rows].argsort(kind="stable")]
        by_node = np.split(rows, np.flatnonzero(np.diff(nodes[rows])) + 1)
        for own in sorted(by_node, key=lambda own: own[0]):
            if len(placed := _placed(fixes[own])):
                recording.add_all(names[nodes[own[0]]], placed)
        recording.local_time |= times.is_local and not zone
        recording.times_of_day |= times.kind is Kind.CLOCK
        recording.bare_times |= not times.has_unit
        recording.has_heights |= any(map(_holds_heights, self._free))
        recording.own_zero = times.own_zero(seconds[kept])

    def _take(self, *columns: Column) -> None:
        self._free = [column for column in self._free if column not in columns]

    def _presence(self, recording: Recording) -> Floats:
        column = self._named.get("present") or short_headed(self._free, "present ispresent")
        if column is None:
            return np.ones(len(self.table))
        self._named["present"] = column
        self._take(column)
        recording.absent_at_first = True
        return column.read(_flag)

    def _rows_with_a_fix(self, recording: Recording, present: Floats) -> Bools:
        """Which rows give a fix. The others count as passed over, apart from a run's own relays."""
        x, y = self._places.x, self._places.y
        kept = np.ones(len(self.table), bool)
        if kind := short_headed(self._free, "kind"):
            kept = kind.read(lambda cell: cell.lower() != "relay").astype(bool)
            self._take(kind)
        void = ~np.isfinite(x + y) & (present != 0)
        if self._places.geographic:
            void |= np.isin(np.abs(y), _NO_LATITUDE)
            for column in self._free:
                void |= _marked_void(column)
        recording.pass_over("with a blank or void position", self._lines(kept & void))
        kept &= ~void
        for column in filter(None, [self._named.get("present")]):
            if (blank := kept & np.isnan(present)).any():
                column.fail(int(blank.argmax()), 'present must be 1 or 0, got ""')
        kept = self._without(np.isnan(self.times.rough), kept, "a time", recording)
        if self._places.geographic:
            self._check_on_earth(kept)
        return kept

    def _without(self, lacking: Bools, kept: Bools, what: str, recording: Recording) -> Bools:
        lacking = lacking & kept
        if lacking.sum() > _MOST_UNNAMED * kept.sum():
            message = (
                f"{lacking.sum():,} of {kept.sum():,} rows lack {what}; fill it in on each row"
            )
            self.table.columns[0].fail(int(lacking.argmax()), message)
        recording.pass_over(f"without {what}", self._lines(lacking))
        return kept & ~lacking

    def _lines(self, rows: Bools) -> list[int]:
        return [self.table.lines[row] for row in np.flatnonzero(rows)]

    def _check_on_earth(self, kept: Bools) -> None:
        x, y = self._places.x, self._places.y
        if (off := kept & ((x < -180) | (x > 360) | (np.abs(y) > 90))).any():
            row = int(off.argmax())
            self.table.columns[0].fail(
                row,
                f"latitude {y[row]:g}, longitude {x[row]:g} is not a place on Earth; "
                "if other columns hold degrees, name them, as in columns: {latitude: HEADING}; "
                "if these are in another unit, add it to their headings, as in (ddmm) or (e7)",
            )

    def _check_that_days_suffice(self, fixes: Floats) -> None:
        """Refuse dates with no time of day if rows of (node, day, x, y) show many places a day."""
        if len(np.unique(fixes, axis=0)) > 1.5 * len(np.unique(fixes[:, :2], axis=0)):
            raise self.table.lacks("the time of day", "time")

    def _nodes(self, recording: Recording, rows: Bools) -> tuple[list[str], Ints]:
        """The ids, of which a blank is "", and each row's place among them."""
        column = self._named.get("id")
        if column is None and rows.any():
            points = places.in_space(self._places.x, self._places.y, self._places.geographic)
            column = id_column(self._free, Motion(rows, self.times.rough[rows], points[rows]))
        roles = {
            "id": column or "the file's name",
            "time": " + ".join(map(str, self.times.columns)),
        }
        roles |= self._places.roles
        roles |= {role: self._named[role] for role in self._named.keys() & {"present"}}
        recording.roles[", ".join(f"{role} = {name}" for role, name in roles.items())] = None
        if column is None:
            return [sole_node(self.table.file, recording)], np.zeros(len(rows), np.intp)
        names: dict[str, int] = {}
        codes = column.read(lambda cell: names.setdefault(_id(cell), len(names)))
        return list(names), codes.astype(np.intp)


def _has_place_and_time(headings: list[Heading]) -> bool:
    return places.has_place(headings) and any(map(timing.names_a_time, headings))


def _id(cell: str) -> str:
    return values.name(unprotected(cell)) if cell else ""


def _flag(cell: str) -> float:
    flag = _FLAGS.get(re.sub(r"[.,]0+$", "", cell.lower()))
    if flag is None and cell:
        raise BadValue(f"present must be 1 or 0, got {quoted(cell)}")
    return np.nan if flag is None else flag


def _marked_void(column: Column) -> Bools:
    """The rows that this column disowns. One that disowns them all means something else."""
    words = set(column.heading.words) - (NEUTRAL - {"fix"}) - {"is", "manually", "marked"}
    if "fix" in words and words <= {"fix", "type", "quality", "status"}:
        words = {"fix"}
    if words == {"quality"} and not column.heading.has("gps"):
        words = set()
    marks = _VOID_MARKS.get(words.pop(), set()) if len(words) == 1 else set()
    void = column.read(lambda cell: cell.lower() in marks) if marks else np.zeros(1)
    return np.zeros(1, bool) if void.all() else void.astype(bool)


def _holds_heights(column: Column) -> bool:
    words = set(column.heading.words) - NEUTRAL - {"m", "ft", "feet", "meters", "metres"}
    return words == {"altitude"} and any(c.strip("0.,") for c in column.sample if c not in BLANKS)


def _latest_true(flags: Bools) -> Ints:
    """The latest index with a set flag, at or before each index; -1 if there is none."""
    return np.maximum.accumulate(np.where(flags, np.arange(len(flags)), -1))


def _placed(fixes: Floats) -> Floats:
    """The fixes, where a row that only marks a node as absent leaves it where it last was."""
    is_placed = np.isfinite(fixes[:, 1] + fixes[:, 2])
    if is_placed.all():
        return fixes
    order = fixes[:, 0].argsort(kind="stable")
    last = _latest_true(is_placed[order])
    fixes[order, 1:3] = fixes[order[last], 1:3]
    return fixes[np.sort(order[last >= 0])]
