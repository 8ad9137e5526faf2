"""A scenario's `sites` section."""

from simulator.inputs.fields import File, Flag, Name, Section
from simulator.inputs.table.keys import ColumnName, UntimedRoles


class SiteRoles(UntimedRoles):
    """The columns of a table of sites, each given by heading or by number from 1."""

    id: ColumnName | None = None
    """The column that names each site."""
    x: ColumnName | None = None
    """The column that holds each site's x."""
    y: ColumnName | None = None
    """The column that holds each site's y."""
    latitude: ColumnName | None = None
    """The column that holds each site's latitude."""
    longitude: ColumnName | None = None
    """The column that holds each site's longitude."""
    mast: ColumnName | None = None
    """The column that holds the height of each site's terminal above the ground."""
    interfaces: ColumnName | None = None
    """The column that holds each site's number of interfaces."""


class SitesKeys(Section):
    """Nodes that stand where a file says."""

    file: File
    """The file of sites: a table in CSV or a workbook, GeoJSON, KML or KMZ."""
    sheet: Name | None = None
    """The workbook's sheet that lists the sites, by name or by number from 1."""
    columns: SiteRoles | None = None
    """The columns to read, or in a map the points' properties, where their names do not tell."""
    prefix: Name | None = None
    """The text to put before each id, to tell apart files that use the same ids."""
    geographic: Flag | None = None
    """Whether x and y are longitude and latitude; told from the content by default."""
