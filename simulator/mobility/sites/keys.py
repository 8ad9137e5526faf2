"""A scenario's `sites` section."""

from typing import TYPE_CHECKING

from simulator.inputs.fields import File, Flag, Name, Section
from simulator.inputs.table.keys import ColumnName, UntimedRoles

if TYPE_CHECKING:
    from simulator.mobility.sites.table import SiteList


class SiteRoles(UntimedRoles):
    """Which column has which role, by heading or by number from 1."""

    id: ColumnName | None = None
    x: ColumnName | None = None
    y: ColumnName | None = None
    latitude: ColumnName | None = None
    longitude: ColumnName | None = None
    mast: ColumnName | None = None
    interfaces: ColumnName | None = None


class Sites(Section):
    """Nodes that stand where a file says."""

    file: File
    """A table in CSV or a workbook, GeoJSON, KML or KMZ."""
    sheet: Name | None = None
    """Of a workbook, by name or by number from 1."""
    columns: SiteRoles | None = None
    """In a map, they name the points' properties."""
    prefix: Name | None = None
    """Put before each id, to tell apart files that use the same ids."""
    geographic: Flag | None = None
    """Whether x and y are longitude and latitude; told from the content by default."""

    def load(self) -> "SiteList":
        from simulator.mobility.sites.files import load_sites

        return load_sites(self)
