"""The motion of a run's nodes and relays, as an ns-2 movement file, which ns-3 also reads."""

import logging
import math
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np

from simulator.results.files import replacing
from simulator.results.folder import Floats, RunFolder


def export_ns2(run: RunFolder, path: Path) -> None:
    """Numbered from 0: the nodes in scenario order, then the relays."""
    _ = run.end  # refuses a run with no rows
    tracks = run.tracks()
    if not all(track[:, 3].all() for track in tracks.values()):
        logging.getLogger("relaysim").warning("ns-2 has no absent nodes: they stay on the map")
    with replacing(path) as partial, partial.open("w", encoding="utf-8", newline="\n") as file:
        for number, ((kind, name), track) in enumerate(tracks.items()):
            file.write(f"# {number}: {kind} {name}\n")
            file.writelines(f"{line}\n" for line in _commands(f"$node_({number})", track))


def _commands(node: str, track: Floats) -> Iterator[str]:
    yield f"{node} set X_ {_plain(track[0, 1])}"
    yield f"{node} set Y_ {_plain(track[0, 2])}"
    for (start, x0, y0, _), (end, x, y, _) in pairwise(track.tolist()):
        at, length = f'$ns_ at {_plain(start)} "{node}', math.hypot(x - x0, y - y0)
        if length and end > start:
            yield f'{at} setdest {_plain(x)} {_plain(y)} {_plain(length / (end - start))}"'
        elif length:
            yield f'{at} set X_ {_plain(x)}"'
            yield f'{at} set Y_ {_plain(y)}"'


def _plain(value: float) -> str:
    return np.format_float_positional(value, trim="0")
