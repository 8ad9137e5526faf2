"""Reads a file of sites, as a table or as a map."""

import re
from functools import partial

from simulator.inputs import limits
from simulator.inputs.errors import BadValue, InputError
from simulator.inputs.fields import located
from simulator.inputs.table.places import read_places
from simulator.inputs.text import TextFile
from simulator.mobility.sites import maps
from simulator.mobility.sites.keys import SitesKeys
from simulator.mobility.sites.table import SiteList, find_table, read_sites
from simulator.mobility.traces import kml


def load_sites(keys: SitesKeys) -> SiteList:
    """The sites in the file that the keys name, with the prefix before their ids."""
    try:
        with TextFile(located(keys.file), limits.NETWORK_BYTES) as file:
            read = _read(keys, file)
    except InputError as error:
        raise BadValue(str(error)) from None
    sites = {(keys.prefix or "") + name: site for name, site in read.sites.items()}
    return read._replace(sites=sites, file=keys.file)


def _read(keys: SitesKeys, file: TextFile) -> SiteList:
    named = keys.columns.given() if keys.columns else {}
    head = "" if file.is_workbook else file.head().lstrip()
    if not (head or file.is_workbook):
        raise BadValue("is empty")
    is_json = re.match(r'\{\s*["}]|\[\s*[\[\]{]', head)
    if not (is_json or re.match(r"<[?!]|<[\w:]+\s+\w+[:=]|<kml", head)):
        locate = partial(read_places, geographic=keys.geographic)
        return read_sites(find_table(file, keys.sheet, named), named, locate)
    if not (is_json or kml.recognises(head)):
        raise BadValue("is XML, but not KML; sites come from a table, GeoJSON or KML")
    if keys.sheet:
        raise BadValue("is not a workbook, so it has no sheet to pick")
    if named.keys() - {"id", "mast", "interfaces"}:
        raise BadValue("is a map, whose points give the places; take those out of columns")
    points = maps.from_geojson(file) if is_json else maps.from_kml(file)
    table, roles = points.as_table(file)
    read = read_sites(table, roles | named, lambda *_: points.places(keys.geographic is not False))
    return read._replace(notices=(*points.notices(), *read.notices))
