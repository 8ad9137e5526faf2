"""Loading each kind of input. Linear cost means that ten times the size takes at most 10x.

Time and memory are for the whole scenario, beyond those for a tiny input of the same kind.
"""

import json
import tempfile
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime, timedelta
from itertools import islice, permutations
from math import isqrt
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.common import alone, table, timed
from simulator import load_scenario

Keys = dict[str, Any]
Writer = Callable[[Path, int], Keys]
"""Writes an input of this size, and returns the scenario's keys for it."""
SPACING = 20
"""Of cells and of buildings, in metres."""
TINY = 4


def save(path: Path, rows: Iterable[Iterable[object]]) -> Path:
    if path.suffix == ".xlsx":
        from openpyxl import Workbook

        book = Workbook()
        for row in rows:
            book.worksheets[0].append(list(row))
        book.save(path)
    else:
        path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return path


def save_features(path: Path, features: Iterable[tuple[str, object, Keys]]) -> None:
    listed = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": at}, "properties": tags}
        for kind, at, tags in features
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": listed}))


def sites(path: Path, count: int) -> Keys:
    rows = [(f"s{k}", 47 + k // 70 / 1e3, 8 + k % 70 / 1e3) for k in range(count)]
    if path.suffix == ".geojson":
        save_features(path, (("Point", [x, y], {"name": name}) for name, y, x in rows))
    elif path.suffix == ".kml":
        mark = "<Placemark><name>{0}</name><Point><coordinates>{2},{1}</coordinates></Point>"
        path.write_text(f"<kml>{''.join(mark.format(*row) + '</Placemark>' for row in rows)}</kml>")
    else:
        save(path, [("Site", "Latitude", "Longitude"), *rows])
    return {"nodes": [{"sites": path}]}


def kept_links(path: Path, count: int) -> Keys:
    pairs = islice(permutations(range(400), 2), count)
    rows = [(f"n{a}", f"n{b}", 10, "fibre") for a, b in pairs]
    keep = save(path, [("From", "To", "Capacity", "Type"), *rows])
    return {"nodes": [{"count": 400}], "backbone": {"keep": keep, "two_way": True}}


def weather(path: Path, count: int) -> Keys:
    first = datetime(2000, 1, 1)
    rows = [("SEA", first + timedelta(minutes=5 * k), 1 + k % 9) for k in range(count)]
    file = save(path, [("station", "valid", "vsby"), *rows])
    return {"duration": 300 * count, "controller": {"period": 300}, "weather": {"file": file}}


def elevation(path: Path, cells: int) -> Keys:
    import rasterio

    side = isqrt(cells)
    heights = np.random.default_rng(0).integers(0, 500, (side, side), dtype=np.int16)
    transform = rasterio.Affine(SPACING, 0, 0, 0, -SPACING, side * SPACING)
    with rasterio.open(
        path, "w", width=side, height=side, count=1, dtype="int16", transform=transform
    ) as file:
        file.write(heights, 1)
    return {"area": [side * SPACING] * 2, "terrain": {"elevation": path, "crs": "local"}}


def buildings(path: Path, count: int) -> Keys:
    side = isqrt(count - 1) + 1
    ring = np.array([[0, 0], [9, 0], [9, 5], [5, 5], [5, 9], [0, 9], [0, 0]])
    corners = (SPACING * np.array(divmod(k, side)) for k in range(count))
    degrees = (((corner + ring) / 111_000).round(7).tolist() for corner in corners)
    save_features(path, (("Polygon", [each], {"height": "12 m"}) for each in degrees))
    return {
        "area": [side * SPACING] * 2,
        "origin": {"latitude": 0, "longitude": 0},
        "terrain": {"buildings": path},
    }


def depots(_: Path, count: int) -> Keys:
    places = [{"latitude": k / 1e4, "longitude": 0} for k in range(count)]
    relays = {"count": 2, "speed": 15, "endurance": 1800, "depots": places}
    return {"origin": places[0], "relays": relays}


INPUTS: list[tuple[str, Writer, str, int]] = [
    ("sites", sites, "csv", 500),
    ("sites", sites, "xlsx", 500),
    ("sites", sites, "geojson", 500),
    ("sites", sites, "kml", 500),
    ("kept links", kept_links, "csv", 10_000),
    ("weather reports", weather, "csv", 105_120),
    ("weather reports", weather, "xlsx", 8_760),
    ("cells of ground", elevation, "tif", 1_000_000),
    ("cells of ground", elevation, "asc", 1_000_000),
    ("buildings", buildings, "geojson", 10_000),
    ("depots", depots, "yaml", 10),
]
"""Each with its usual size."""


def load(tiny: Keys, keys: Keys) -> float:
    base = {"duration": 60, "area": [1000, 1000], "nodes": [{"count": 2}]}
    _, fixed, whole = (timed(load_scenario, base | each)[0] for each in (tiny, tiny, keys))
    return whole - fixed


def rows(quick: bool) -> Iterator[list[object]]:
    for name, write, form, usual in INPUTS:
        sizes = (TINY, usual // 10, usual) if quick and usual > 1000 else (TINY, usual, 10 * usual)
        with tempfile.TemporaryDirectory() as folder:
            inputs = [write(Path(folder, f"{size}.{form}"), size) for size in sizes]
            (_, base), (short, _), (long, peak) = (alone(load, inputs[0], keys) for keys in inputs)
        costs = [f"{short:.3f} s", f"{long:.3f} s", f"{long / short:.1f}x", f"{peak - base:.0f} MB"]
        yield [f"{sizes[1]:,} {name}, `.{form}`", *costs]


def main(quick: bool) -> None:
    table(["Input", "Time", "Ten times the size", "Ratio", "Its memory"], rows(quick))
