"""A scenario's `sites` section."""

import re
from functools import partial

from simulator.inputs import limits
from simulator.inputs.errors import BadValue, InputError
from simulator.inputs.fields import File, Flag, Name, Section, located
from simulator.inputs.table.keys import ColumnName, UntimedRoles
from simulator.inputs.table.places import read_places
from simulator.inputs.text import TextFile
from simulator.mobility.sites import maps
from simulator.mobility.sites.table import SiteList, find_table, read_sites
from simulator.mobility.traces import kml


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

    def load(self) -> SiteList:
        try:
            with TextFile(located(self.file), limits.NETWORK_BYTES) as file:
                read = self._read(file)
        except InputError as error:
            raise BadValue(str(error)) from None
        sites = {(self.prefix or "") + name: site for name, site in read.sites.items()}
        return read._replace(sites=sites, file=self.file)

    def _read(self, file: TextFile) -> SiteList:
        named = self.columns.given() if self.columns else {}
        head = "" if file.is_workbook else file.head().lstrip()
        if not (head or file.is_workbook):
            raise BadValue("is empty")
        is_json = re.match(r'\{\s*["}]|\[\s*[\[\]{]', head)
        if not (is_json or re.match(r"<[?!]|<[\w:]+\s+\w+[:=]|<kml", head)):
            locate = partial(read_places, geographic=self.geographic)
            return read_sites(find_table(file, self.sheet, named), named, locate)
        if not (is_json or kml.recognises(head)):
            raise BadValue("is XML, but not KML; sites come from a table, GeoJSON or KML")
        if self.sheet:
            raise BadValue("is not a workbook, so it has no sheet to pick")
        if named.keys() - {"id", "mast", "interfaces"}:
            raise BadValue("is a map, whose points give the places; take those out of columns")
        points = maps.from_geojson(file) if is_json else maps.from_kml(file)
        table, roles = points.as_table(file)
        read = read_sites(
            table, roles | named, lambda *_: points.places(self.geographic is not False)
        )
        return read._replace(notices=(*points.notices(), *read.notices))
