"""SNDlib XML demand matrices, one file per interval. Each replaces the last."""

from collections import defaultdict
from datetime import datetime
from pathlib import Path

from simulator.inputs.errors import BadValue, quoted
from simulator.inputs.text import TextFile
from simulator.inputs.values import name, number, timestamp
from simulator.inputs.xml import elements
from simulator.traffic.base import Change, Pair

_PARTS = ("source", "target", "demandValue")


def read_folder(folder: Path) -> list[Change]:
    paths = sorted(p for p in folder.glob("[!.]*") if p.name.lower().endswith((".xml", ".xml.gz")))
    if not paths:
        raise BadValue(f"{folder}: has no .xml files")
    return read(paths)


def read(paths: list[Path]) -> list[Change]:
    """Updates, timed in seconds since 1970, or at 0 for one matrix with no time."""
    matrices: dict[float, dict[Pair, float]] = {}
    for path in paths:
        with TextFile(path) as file:
            time, matrix = _matrix(file)
            if time is None and len(paths) > 1:
                raise BadValue("has no meta/time, so its place among the other files is unknown")
            if time in matrices:
                raise BadValue("has the same meta/time as another file")
            matrices[time or 0] = matrix
    updates: list[Change] = []
    before: dict[Pair, float] = {}
    for time in sorted(matrices):
        updates.append((time, dict.fromkeys(before, 0.0) | matrices[time]))
        before = matrices[time]
    return updates


def _matrix(file: TextFile) -> tuple[float | None, dict[Pair, float]]:
    time, tag = None, ""
    matrix: dict[Pair, float] = defaultdict(float)
    parts: dict[str, str] = {}
    for element in elements(file):
        tag = tag if element.line == 0 else element.tag
        text = element.text.strip()
        if element.tag == "time" and element.inside("meta"):
            try:
                time = timestamp(datetime.strptime(text, "%Y%m%d-%H%M"))
            except ValueError:
                raise BadValue(f"expected a time as YYYYMMDD-HHMM, got {quoted(text)}") from None
        elif element.inside("demand"):
            parts[element.tag] = text
        elif element.tag == "demand":
            if not all(parts.get(part) for part in _PARTS):
                raise BadValue("a demand needs source, target and demandValue")
            if (rate := number(parts["demandValue"])) < 0:
                raise BadValue(f"a rate must not be negative, got {rate:g}")
            matrix[name(parts["source"]), name(parts["target"])] += rate
            parts = {}
    if tag != "network":
        raise BadValue(f"is not an SNDlib matrix: its root is <{tag}>, not <network>")
    return time, matrix
