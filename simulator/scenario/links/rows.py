"""Links in a table: their ends, and maybe a capacity and a medium."""

import math
from collections.abc import Iterator, Sequence

from simulator.inputs import limits
from simulator.inputs.errors import BadValue
from simulator.inputs.rates import RateUnits
from simulator.inputs.table.column import Column, rivalry, short_headed
from simulator.inputs.table.finder import Finder
from simulator.inputs.table.headings import Heading, word_set
from simulator.inputs.table.table import Table
from simulator.inputs.text import TextFile
from simulator.scenario.keys.kept import LinkListing, LinkRoles, ListedLink
from simulator.scenario.links.media import read_media
from simulator.traffic.files.cells import heading_unit, node_id, rates_of, unit_in, unit_in_notes

_SHORT = {
    "tail": "tail from source src origin sitea nodea aend enda asite site1 node1 tx",
    "head": "head to target dst destination dest siteb nodeb bend endb bsite zend sitez "
    "site2 node2 rx",
    "capacity": "capacity cap",
}
_WORDS = {"tail": word_set("tail from a"), "head": word_set("head to b")}
_OF_AN_END = word_set("site node tower station end id name")
_CAPACITY = word_set("capacity kapazität capacité capacidad")
_LIKE_CAPACITY = word_set("speed bw rate")
_NO_CAPACITY = word_set("hz khz mhz ghz error used usage peak mean average cost")
_OF_TRAFFIC = ("traffic", "load", "demand", "volume")


def read_links(
    file: TextFile, sheet: str | None, given: LinkRoles, units: RateUnits
) -> LinkListing:
    """The links in a table, whose columns are found by their headings unless `given`."""
    finder = Finder(file, sheet)
    start = finder.by_headings(given.given(), _has_ends)
    table = Table(file, start, limits.KEPT_LINKS)
    notices = table.drop_footnotes()
    roles = table.named(given.given())

    def free() -> list[Column]:
        return [column for column in table.columns if column not in roles.values()]

    for end in _WORDS:
        roles[end] = roles.get(end) or _end_column(end, table, free())
    headings = roles["tail"].heading.text, roles["head"].heading.text
    if not len(table):
        return LinkListing(
            (), "no links", (f"{file.path.name}: has a header but no links",), headings
        )
    titles = finder.above(start)
    capacities: Sequence[float | None] = [None] * len(table)
    if column := roles.get("capacity") or _capacity_column(free()):
        roles["capacity"] = column
        capacities = _capacities(column, table.decimal_mark(column), free(), titles, units)
    media = read_media(table, roles.get("optical"), free(), [file.stem, start.sheet.name, *titles])
    if media.column:
        roles["optical"] = media.column
    rows = zip(_ids(roles["tail"]), _ids(roles["head"]), capacities, media.optical, strict=True)
    links = tuple(
        ListedLink(*row, where=f"{file.path}:{line}: ")
        for row, line in zip(rows, table.lines, strict=True)
    )
    notices += [*media.notices, *_unread(free())]
    return LinkListing(
        links,
        ", ".join(f"{role} = {column}" for role, column in roles.items()),
        tuple(f"{file.path.name}: {notice}" for notice in notices),
        headings,
    )


def _has_ends(headings: list[Heading]) -> bool:
    return all(any(_names_end(heading, end) for heading in headings) for end in _WORDS)


def _names_end(heading: Heading, end: str) -> bool:
    own = set(heading.words) - _OF_AN_END
    is_worded = len(heading.words) > 1 and len(own) == 1 and own <= _WORDS[end]
    return is_worded or heading.spellings()[0] in _SHORT[end].split()


def _end_column(end: str, table: Table, free: Sequence[Column]) -> Column:
    fitting = [column for column in free if _names_end(column.heading, end)]
    if not fitting:
        raise table.lacks("a link's ends", "tail", "head")
    return short_headed(fitting, _SHORT[end]) or _only(end, fitting)


def _capacity_column(free: Sequence[Column]) -> Column | None:
    free = [column for column in free if column.sample and not column.heading.has(_NO_CAPACITY)]
    stated = [column for column in free if column.heading.has(_CAPACITY)]
    alike = [
        column
        for column in free
        if column.heading.has(_LIKE_CAPACITY) or unit_in(column.heading)
        if not any(word in column.heading.text.lower() for word in _OF_TRAFFIC)
    ]
    fitting = [column for column in stated or alike if not column.heading.has("unit")]
    return short_headed(free, _SHORT["capacity"]) or (
        _only("capacity", fitting) if fitting else None
    )


def _only(role: str, fitting: Sequence[Column]) -> Column:
    for rival in fitting[1:]:
        if list(rival) != list(fitting[0]):
            raise rivalry(role, fitting[0], rival)
    return fitting[0]


def _ids(column: Column) -> Iterator[str]:
    for row, cell in enumerate(column):
        try:
            yield node_id(cell)
        except BadValue as error:
            column.fail(row, str(error) if cell else f"{column} is blank; fill it in on each row")


def _capacities(
    column: Column,
    mark: str | None,
    others: Sequence[Column],
    titles: Sequence[str],
    units: RateUnits,
) -> list[float | None]:
    """Each row's capacity, or None for a blank, which stands for links.capacity."""
    # A title about capacities says nothing of demands, but here it gives the unit.
    notes = [title.replace("apacity", "").replace("APACITY", "") for title in titles]
    unit = heading_unit(column, units) or unit_in_notes(notes)
    rates = rates_of(column, mark, units, others, unit)
    if (rates == 0).any():
        column.fail(
            int((rates == 0).argmax()),
            "the capacity must be above 0; delete the row, or leave it blank for links.capacity",
        )
    return [None if math.isnan(rate) else rate for rate in rates.tolist()]


def _unread(free: Sequence[Column]) -> Iterator[str]:
    for column in free:
        letters = column.heading.spellings()[0]
        is_of_ways = column.heading.has("bidirectional duplex direction") or "twoway" in letters
        if is_of_ways and len(column.sample) > 1:
            yield f"{column} is not read: every row is one way, or with backbone.two_way, both"
