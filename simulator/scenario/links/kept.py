"""The key `backbone.keep`: a list of links, or a table of them."""

from pathlib import Path
from typing import Annotated, NamedTuple, Self

from pydantic import (
    ModelWrapValidatorHandler,
    PrivateAttr,
    TypeAdapter,
    ValidationInfo,
    WrapValidator,
    model_validator,
)

from simulator.inputs import limits
from simulator.inputs.errors import BadValue, InputError, Key
from simulator.inputs.fields import (
    File,
    Flag,
    Name,
    PositiveRate,
    Section,
    file_keys,
    located,
    rate_units,
)
from simulator.inputs.table.keys import ColumnName, UntimedRoles
from simulator.inputs.text import TextFile


class LinkRoles(UntimedRoles):
    """Which column has which role, by heading or by number from 1."""

    tail: ColumnName | None = None
    head: ColumnName | None = None
    capacity: ColumnName | None = None
    optical: ColumnName | None = None


class Row(NamedTuple):
    """A link as the user listed it."""

    tail: str
    head: str
    capacity: float | None = None
    optical: bool = True
    key: Key = ()
    """Its place in a scenario's own list."""
    where: str = ""
    """Or its file and line, to put before a message."""


class Rows(NamedTuple):
    links: tuple[Row, ...]
    roles: str
    notices: tuple[str, ...]
    headings: tuple[str, str]
    """Of the ends. If they are nodes, a link was taken for the header."""


class KeptLink(Section):
    """A link that is always assigned."""

    tail: Name
    head: Name
    capacity: PositiveRate | None = None
    """In place of links.capacity."""
    optical: Flag = True
    """False for fibre or a radio backup, which takes no interface and needs no line of sight."""

    @model_validator(mode="wrap")
    @classmethod
    def _from_and_to(cls, data: object, validate: ModelWrapValidatorHandler[Self]) -> Self:
        """They stand for tail and head, as in a table."""
        for usual, other in (("tail", "from"), ("head", "to")):
            if isinstance(data, dict) and usual not in data:
                data = {usual if key == other else key: value for key, value in data.items()}
        return validate(data)


class LinkTable(Section):
    """Links that a table lists. It is read along with the scenario's other rates."""

    file: File
    sheet: Name | None = None
    """Of a workbook, by name or by number from 1."""
    columns: LinkRoles | None = None
    _read: Rows = PrivateAttr()

    @property
    def read(self) -> Rows:
        return self._read

    @model_validator(mode="after")
    def _load(self, info: ValidationInfo) -> Self:
        from simulator.scenario.links.rows import read_links

        try:
            with TextFile(located(self.file), limits.NETWORK_BYTES) as file:
                roles = self.columns or LinkRoles()
                self._read = read_links(file, self.sheet, roles, rate_units(info))
        except InputError as error:
            raise BadValue(str(error)) from None
        return self


def _list_or_table(data: object, _: object, info: ValidationInfo) -> object:
    """Picks the form first, so that an error speaks of that one alone."""
    if isinstance(data, dict) and "file" not in data and data.keys() & {"tail", "from"}:
        raise BadValue("expected a list of links, as in [{tail: a, head: b}], or a file name")
    if isinstance(data, str | Path | dict):
        return LinkTable.model_validate(file_keys(data), context=info.context)
    return TypeAdapter(tuple[KeptLink, ...]).validate_python(data, context=info.context)


_Forms = tuple[KeptLink, ...] | LinkTable
Keep = Annotated[_Forms, WrapValidator(_list_or_table, json_schema_input_type=_Forms | str)]


def kept_rows(keep: Keep | None) -> list[Row]:
    if isinstance(keep, LinkTable):
        return list(keep.read.links)
    return [
        Row(link.tail, link.head, link.capacity, link.optical, key=(index,))
        for index, link in enumerate(keep or ())
    ]
