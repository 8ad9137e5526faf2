"""Elevation formats. Each turns a file's header into a `Tile`, which reads cells on demand."""

import re
from dataclasses import replace
from pathlib import Path

from simulator.inputs import archives
from simulator.inputs.errors import BadValue
from simulator.terrain.files.formats import esri, geotiff, hgt
from simulator.terrain.files.formats.tile import Tile, beside, reading

FORMATS = (geotiff, esri, hgt)
"""The readers, of which a file goes to the first that recognises it.

None of their formats can point at another file.
"""


def open_tile(path: Path) -> Tile:
    """An elevation file as a tile, in whichever format it has."""
    with reading(path):
        if path.exists() and not path.is_file():
            raise BadValue("is not a regular file; for tiles, give a pattern such as dem/*.tif")
        with path.open("rb") as stream:
            head = stream.read(4096)
        for reader in FORMATS:
            if reader.recognises(path, head):
                tile: Tile = reader.open_tile(path, head)
                return replace(tile, notice=_unread_sidecars(path))
        if head.startswith((archives.SIGNATURE, b"\x1f\x8b")):
            raise BadValue("is an archive, but not of one SRTM tile; unpack it")
        raise BadValue(
            "is not a GeoTIFF, an SRTM .hgt or an ESRI ASCII grid; a format that points at "
            "other files, such as VRT, is not read, so name the tiles by a pattern"
        )


def _unread_sidecars(path: Path) -> str | None:
    """A notice of what GDAL keeps beside a file of any format, and would apply to its heights."""
    text = beside(path, f"{path.suffix}.aux.xml") or ""
    tags = re.findall(r"<(SRS|GeoTransform|NoDataValue|Scale|Offset|UnitType)\b", text)
    unread = [f"the {', '.join(dict.fromkeys(tags))} in {path.name}.aux.xml"] if tags else []
    if path.with_name(f"{path.name}.msk").exists():
        unread.append(f"the mask {path.name}.msk")
    if not unread:
        return None
    return (
        f"{' and '.join(unread)} {'are' if len(unread) > 1 else 'is'} not read; "
        "`gdal_translate --config GDAL_TIFF_INTERNAL_MASK YES IN OUT.tif` makes one GeoTIFF "
        "that holds it all"
    )
