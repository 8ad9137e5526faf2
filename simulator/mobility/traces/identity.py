"""Which column of a log tells its nodes apart: by its heading, and by what its rows then do."""

import re
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simulator.inputs.errors import BadValue
from simulator.inputs.table.column import BLANKS, Bools, Column, Floats, Ints, rivalry, short_headed
from simulator.inputs.table.headings import Heading, word_set
from simulator.inputs.table.vocabulary import NEUTRAL

SHORT = "id nodeid node vehicleid vehicle deviceid device trackid unitid unit name"


_MOVERS = word_set(
    "vehicle bus taxi truck car van tram train ship boat aircraft plane drone uav robot rover "
    "bike bicycle scooter animal individual bird node unit agent asset object person user "
    "participant subject pedestrian player buoy drifter float glider balloon ferry tractor "
    "ambulance courier runner athlete whale seal turtle shark fish deer elk bear wolf cow sheep"
)
_MOVERS_CODES = word_set("mmsi icao hex vin registration plate tail kennzeichen matricula placa")
_MOVERS_NAMES = word_set("callsign")
_DEVICES = word_set(
    "device tag collar tracker imei logger transmitter ptt terminal phone mac driver rider sensor"
)
_JOURNEYS = word_set("track trip route flight journey session run ride line entity")
_STRETCHES = word_set("segment leg lap stage stop station zone cell area region road link way")
_ID_WORDS = word_set("id number index")
_NAME_WORDS = word_set("name label")
_UNKNOWN = frozenset({"unknown", "Unknown", "UNKNOWN", "Undefined"}) | BLANKS

# How well a heading names the thing that moves.
MOVER_ID, MOVER, MOVER_NAME, DEVICE, GENERIC, JOURNEY = range(6)


def rank(heading: Heading) -> int | None:
    """How well a heading names what moves, 0 being best, or None if it names no one."""
    words = [word for word in heading.words if word not in NEUTRAL and not word.isdecimal()]
    if words[-2:] == ["call", "sign"]:
        return MOVER_NAME
    if words[:1] in (["id"], ["name"]):  # as in id_vehiculo
        words = words[1:] + words[:1]
    kinds = []
    while words and words[-1] in _ID_WORDS | _NAME_WORDS | {"serial"}:
        kinds.append(words.pop())
    if not words:
        return GENERIC if kinds else None
    is_whole = bool(kinds) or all(word in _MOVERS | _DEVICES | _JOURNEYS for word in words)
    if words[-1] in _MOVERS_CODES:
        return MOVER_ID
    if words[-1] in _MOVERS_NAMES:
        return MOVER_NAME
    if words[-1] in _MOVERS and is_whole:
        return MOVER_NAME if _NAME_WORDS.intersection(kinds) else MOVER_ID if kinds else MOVER
    if words[-1] in _DEVICES and is_whole:
        return DEVICE
    return JOURNEY if words[-1] in _JOURNEYS and is_whole else None


class Motion(NamedTuple):
    """The times and places of a log's rows that have a fix."""

    rows: Bools
    times: Floats
    points: Floats
    """The fixes' places, in metres."""

    def steps(self, labels: Ints) -> tuple[Ints, Ints]:
        """The earlier and the later row of each two that share a label and follow each other."""
        order = np.lexsort((self.times, labels))
        within = labels[order[:-1]] == labels[order[1:]]
        return order[:-1][within], order[1:][within]

    def lengths(self, starts: Ints, ends: Ints) -> Floats:
        lengths: Floats = np.linalg.norm(self.points[ends] - self.points[starts], axis=1)
        return lengths

    def mixes(self, labels: Ints, finer: Ints) -> bool:
        """Whether rows of one label dart back and forth between things that `finer` tells apart."""
        both = np.unique(labels * (finer.max() + 1) + finer, return_inverse=True)[1]
        starts, ends = self.steps(labels)
        switches = both[starts] != both[ends]
        has_few_rows_each = 3 * (both.max() + 1) > 2 * len(both)
        if not switches.any() or has_few_rows_each:
            return False
        own_starts, own_ends = self.steps(both)
        lengths, own_lengths = self.lengths(starts, ends), self.lengths(own_starts, own_ends)
        seconds = self.times[ends] - self.times[starts]
        own_seconds = self.times[own_ends] - self.times[own_starts]
        timed = own_seconds > 0
        if not timed.any():
            return False
        returns = switches.sum() > both.max() + 1 - len(np.unique(labels))
        at_once = (seconds[switches] == 0) & (lengths[switches] > 0)
        if at_once.mean() > 0.4 and timed.mean() > 0.9 and (returns or at_once.all()):
            return True
        own_top_speed = np.quantile(own_lengths[timed] / own_seconds[timed], 0.98)
        too_fast = lengths[switches] > 2 * own_top_speed * seconds[switches]
        return bool(returns and too_fast.mean() > 0.5 and lengths.sum() > 1.5 * own_lengths.sum())


class _Candidate:
    """A column that may be the id, with a number as the label of each distinct cell."""

    def __init__(self, column: Column, motion: Motion) -> None:
        self.column, self.rank = column, rank(column.heading)
        self._rows = motion.rows

    @cached_property
    def _coded(self) -> tuple[list[str], Ints]:
        names, codes = self.column.coded()
        return names, codes[self._rows]

    @property
    def labels(self) -> Ints:
        return self._coded[1]

    @cached_property
    def count(self) -> int:
        return len(np.unique(self.labels))

    @property
    def unnamed_share(self) -> float:
        names, codes = self._coded
        return float(np.array([name in _UNKNOWN for name in names])[codes].mean())

    def pairs_with(self, other: "_Candidate") -> int:
        """How many different pairs of cells the two columns have."""
        return len(np.unique(self.labels * (other.labels.max() + 1) + other.labels))

    def splits_like(self, other: "_Candidate") -> bool:
        return self.pairs_with(other) == self.count == other.count


def id_column(free: Sequence[Column], motion: Motion) -> Column | None:
    """The column that tells the log's nodes apart, or None if the log is of one node."""
    short = short_headed(free, SHORT)
    headed = [c for c in free if c is short or (rank(c.heading) is not None and _holds_names(c))]
    candidates = [_Candidate(column, motion) for column in headed if column.sample]
    if len(candidates) == 1 and short and not _numbers_rows(candidates[0], [], motion):
        return _unless_mixed(candidates[0], free, motion)
    candidates = [c for c in candidates if c.unnamed_share <= 0.5 or c.column is short]
    candidates = [c for c in candidates if not _numbers_rows(c, candidates, motion)]
    whole = np.zeros(len(motion.times), np.intp)
    standing = [
        candidate
        for candidate in candidates
        if not any(_refutes(other, candidate, motion) for other in candidates)
        and (candidate.rank != JOURNEY or candidate.column is short or _parts(candidate, motion))
    ]
    for candidate in standing:
        if candidate.column is short:
            return _unless_mixed(candidate, free, motion)
    if not standing:
        if column := _unknown_kind(free, motion):
            return column
        _refuse_if_mixed(whole, "no heading is known to tell them apart", free, motion)
        return None
    best, *others = sorted(standing, key=lambda c: (c.unnamed_share > 0, c.rank, -c.count))
    for other in others:
        is_peer = other.rank == best.rank and bool(other.unnamed_share) == bool(best.unnamed_share)
        if is_peer and other.count > 1 and not other.splits_like(best):
            first, second = sorted((best.column, other.column), key=lambda c: c.number)
            raise rivalry("id", first, second)
    return _unless_mixed(best, free, motion)


def _holds_names(column: Column) -> bool:
    """Whether a column holds names, and not measures or a logger's one-letter `tag` marks."""
    if column.heading.words == ("tag",) and all(re.fullmatch("[A-Z]", c) for c in column.sample):
        return False
    return not column.mostly(re.compile(r"-?[0-9]*[.,][0-9]*[1-9][0-9]*").fullmatch)


def _numbers_rows(suspect: _Candidate, rivals: list[_Candidate], motion: Motion) -> bool:
    """Whether a column only numbers the rows: it hardly repeats, over several moments."""
    rows = len(motion.times)
    if suspect.count < 0.9 * rows or rows < 2:
        return False
    moments = len(np.unique(motion.times))
    is_gis_row = suspect.column.heading.has("object")  # OBJECTID
    is_generic = suspect.rank in (GENERIC, JOURNEY, None) or is_gis_row
    if any(2 * rival.count <= rows and rival.rank != JOURNEY for rival in rivals):
        return is_generic and moments > 1
    is_anonymous = rows > 20 or all(map(str.isdecimal, suspect.column.sample))
    has_twin = any(rival.rank == MOVER_ID and rival.splits_like(suspect) for rival in rivals)
    return is_generic and is_anonymous and moments > 2 and not has_twin


def _refutes(witness: _Candidate, suspect: _Candidate, motion: Motion) -> bool:
    """Whether the witness column shows that the suspect column is not the id."""
    if witness is suspect or witness.count < 2:
        return False
    is_label = suspect.count == 1 and suspect.rank == GENERIC and witness.rank != JOURNEY
    if is_label or (suspect.unnamed_share > 0.5 >= witness.unnamed_share):
        return True
    return _numbers_fixes(suspect, witness, motion) or motion.mixes(suspect.labels, witness.labels)


def _numbers_fixes(suspect: _Candidate, witness: _Candidate, motion: Motion) -> bool:
    """Whether the suspect counts each node's fixes: unique within one, and leaping between."""
    if suspect.rank != GENERIC or witness.rank is None or witness.rank > DEVICE:
        return False
    rows = len(motion.times)
    repeats_across_nodes = witness.count < suspect.count < rows
    is_unique_within_each = suspect.pairs_with(witness) == rows
    if not (repeats_across_nodes and is_unique_within_each):
        return False
    leaps, steps = (motion.lengths(*motion.steps(c.labels)) for c in (suspect, witness))
    return bool(np.median(leaps) > np.median(steps))


def _parts(journeys: _Candidate, motion: Motion) -> bool:
    """Whether the journeys are of several nodes, and not one node's in turn."""
    if journeys.column.heading.has("track"):
        return journeys.count > 1
    whole = np.zeros(len(motion.times), np.intp)
    starts, ends = motion.steps(whole)
    switches = int(np.count_nonzero(journeys.labels[starts] != journeys.labels[ends]))
    return switches > 2 * journeys.count or motion.mixes(whole, journeys.labels)


def _unknown_kind(free: Sequence[Column], motion: Motion) -> Column | None:
    """A column such as `otter_id`, if its rows are of several things, at once or in turn."""
    whole = np.zeros(len(motion.times), np.intp)
    for column in free:
        is_id = "id" in column.heading.words and rank(column.heading) is None
        if not is_id or column.heading.has(_STRETCHES) or len(column.sample) < 2:
            continue
        kind = _Candidate(column, motion)
        if motion.mixes(whole, kind.labels) or _come_in_turn(kind, motion):
            return column
    return None


def _come_in_turn(kind: _Candidate, motion: Motion) -> bool:
    """Whether each label has one spell, which begins far from where the one before it ends."""
    starts, ends = motion.steps(np.zeros(len(motion.times), np.intp))
    switches = kind.labels[starts] != kind.labels[ends]
    has_one_spell_each = 0 < switches.sum() == kind.count - 1
    if not has_one_spell_each or switches.mean() > 0.5:
        return False
    lengths = motion.lengths(starts, ends)
    return bool(np.median(lengths[switches]) > 10 * np.quantile(lengths[~switches], 0.9))


def _unless_mixed(chosen: _Candidate, free: Sequence[Column], motion: Motion) -> Column:
    others = [column for column in free if column is not chosen.column]
    _refuse_if_mixed(chosen.labels, f"{chosen.column} does not tell them apart", others, motion)
    return chosen.column


def _refuse_if_mixed(labels: Ints, cause: str, free: Sequence[Column], motion: Motion) -> None:
    """Refuse these labels if they mix nodes that another column tells apart."""
    if not free or not _darts(labels, motion):
        return
    for column in filter(_holds_names, free):
        if len(column.sample) > 1 and motion.mixes(labels, _Candidate(column, motion).labels):
            raise BadValue(
                f"the rows are of several nodes, but {cause}; "
                f"if {column} does, set columns: {{id: {column.key}}}"
            )


def _darts(labels: Ints, motion: Motion) -> bool:
    """Whether the path is far longer than that of its every 8th point, a quick sign of mixing."""
    starts, ends = motion.steps(labels)
    if len(starts) < 64:
        return len(starts) > 1
    far = labels[starts[:-7]] == labels[ends[7:]]
    direct = motion.lengths(starts[:-7][far], ends[7:][far]).sum() / 8
    return bool(motion.lengths(starts, ends).sum() > 1.4 * direct)
