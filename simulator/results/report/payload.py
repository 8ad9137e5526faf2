"""The data behind a run's page.

Links, positions and figures are exact at every moment. Link loads take an LP each, so a long run
has them for evenly spaced moments only, and the page says when it shows older ones.
"""

import base64
import io
import math
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

from simulator.results import headlines, rows
from simulator.results.backdrop import Backdrop
from simulator.results.folder import Floats, RunFolder
from simulator.results.loads import cut_off
from simulator.results.plots.relief import relief_of
from simulator.results.plots.style import LOAD_COLORS, LOAD_COLORS_ON_TERRAIN
from simulator.results.replay import Replay, State
from simulator.results.summary import worse

Progress = Callable[[float, float], object]
LOAD_BUDGET = 40_000
"""Loads are worked out for about this many moments, divided by the number of nodes."""
_KEPT = "loads", "yielded"
"""A step's lists that say something even when they are empty."""


def payload(run: RunFolder, progress: Progress) -> dict[str, Any]:
    replay, trace = Replay(run), run.trace
    ticks = [decision["time_s"] for decision in run.decisions()]
    failures = [failure.time_s for failure in run.rows(rows.Failure)]
    times = np.unique(np.concatenate([trace.time_s, ticks, failures]))
    most = max(20, LOAD_BUDGET // replay.nodes)
    samples = times.searchsorted(np.linspace(0, replay.end, most), side="right") - 1
    solved = set(range(len(times)) if len(times) <= most else samples.tolist())
    paths: dict[tuple[int, ...], int] = {}
    steps: list[dict[str, Any]] = []
    before: Counter[int] = Counter()
    last: State | None = None
    for index, state in enumerate(replay.states(times.tolist())):
        numbers = [paths.setdefault(path, len(paths)) for path in state.paths]
        up = Counter(numbers)
        step: dict[str, Any] = {"t": state.time, "on": list(up - before), "off": list(before - up)}
        step["off"] = [number for number in step["off"] if not up[number]]
        step["failed"] = sorted(state.failed)
        links = [(path[0], path[-1]) for path in state.paths]
        step["cut"] = np.flatnonzero(cut_off(replay.nodes, links)).tolist()
        if last is not None and state[1:3] == last[1:3]:
            step["same"] = 1
        if state.yielded != (last.yielded if last else []):
            step["yielded"] = [paths.setdefault(link, len(paths)) for link in state.yielded]
        if index in solved:
            loads = replay.loads(state)
            order = np.unique(numbers, return_index=True)[1].astype(int)
            peak = float(loads.loads.max(initial=0)) or 1
            step["peak"], step["loads"] = (
                peak,
                (1000 * loads.loads[order] / peak).round().astype(int).tolist(),
            )
            step["tight"] = [n for n, tight in zip(numbers, loads.bottleneck, strict=True) if tight]
        steps.append({key: value for key, value in step.items() if value != [] or key in _KEPT})
        before, last = up, state
        progress(index + 1, len(times))
    points = np.concatenate([track[:, 1:3] for track in replay.tracks])
    extent = np.ptp(points, axis=0).max()
    places = max(0, 5 - math.floor(math.log10(extent or 1)))
    unit, scale = headlines.time_unit(replay.end)
    return {
        "end": replay.end,
        "unit": unit,
        "scale": scale,
        "ids": replay.ids,
        "nodes": replay.nodes,
        "tracks": [
            [
                track[:, 0].tolist(),
                *track[:, 1:3].T.round(places).tolist(),
                track[:, 3].astype(int).tolist(),
            ]
            for track in replay.tracks
        ],
        "paths": list(paths),
        "steps": steps,
        "trace": {name: trace[name].tolist() for name in rows.Congestion._fields[:6]},
        "mesh": run.is_mesh,
        "worse": np.flatnonzero(worse(run)).tolist(),
        "ranges": [list(change) for change in run.rows(rows.Range)],
        "ticks": ticks,
        "top": float(np.quantile(trace.congestion, 0.95)) or 1,
        "colors": LOAD_COLORS_ON_TERRAIN if run.backdrop else LOAD_COLORS,
        "terrain": _terrain(run.backdrop, points) if run.backdrop else None,
    }


def _terrain(backdrop: Backdrop, points: Floats) -> dict[str, Any]:
    """One image, wide enough around the points to fill a map of any likely shape."""
    size = np.ptp(points, axis=0)
    middle, half = points.min(axis=0) + size / 2, 0.9 * size.max() + 1
    relief = relief_of(backdrop, np.array([middle - half, middle + half]), 2000)
    file = io.BytesIO()
    relief.image.save(file, "JPEG", quality=85)
    return {
        "image": "data:image/jpeg;base64," + base64.b64encode(file.getvalue()).decode(),
        "box": relief.box.tolist(),
        "ground": relief.ground,
        "buildings": relief.has_buildings,
    }
