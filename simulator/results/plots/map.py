"""A map of one moment: nodes, links coloured by load, and relay chains."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from placement.network import Bools, Floats
from simulator.results.plots.style import GREEN, LOAD_COLORS, RED, figure

LOAD_SCALE = LinearSegmentedColormap.from_list("load", LOAD_COLORS)
MOST_LABELS = 60


@dataclass(frozen=True)
class Scene:
    title: str
    ids: Sequence[str]
    nodes: Floats
    states: Sequence[str]
    """For each node: ok, cut off, failed or absent."""
    relays: Floats
    links: Sequence[Floats]
    """The points of each link that is up: tail, any relays, head."""
    loads: Floats
    """Of each link, over its capacity."""
    bottleneck: Sequence[bool]


def node_states(cut_off: Bools, failed: Bools, present: Bools) -> list[str]:
    states: list[str] = np.select(
        [~present, failed, cut_off], ["absent", "failed", "cut off"], "ok"
    ).tolist()
    return states


def plot_scenes(scenes: Sequence[Scene], path: Path, title: str) -> None:
    """Side by side, on one scale."""
    points = np.concatenate([part for scene in scenes for part in (scene.nodes, scene.relays)])
    box, top = frame(points), max(scene.loads.max(initial=0) for scene in scenes) or 1
    shape = float(np.diff(box[:, 1])[0] / np.diff(box[:, 0])[0])
    with figure(path, 1 + 5 * len(scenes), 1.9 + 4.4 * shape) as drawing:
        panels = drawing.subplots(1, len(scenes), squeeze=False, sharey=True)[0].tolist()
        for axes, scene in zip(panels, scenes, strict=True):
            draw_scene(axes, scene, box, top)
            axes.label_outer()
        drawing.suptitle(title, x=0.01, ha="left")
        add_key(drawing, panels, top)


def frame(points: Floats) -> Floats:
    """The corners of a box around the points that is neither too flat nor too tall."""
    size = np.ptp(points, axis=0)
    half = 0.54 * np.maximum(size, size[::-1] * [0.8, 0.45]) + 1
    middle = points.min(axis=0) + size / 2
    return np.array([middle - half, middle + half])


def draw_scene(axes: Axes, scene: Scene, box: Floats, top: float) -> None:
    span = np.ptp(box, axis=0).max()
    order = scene.loads.argsort().tolist()
    lines = [_kept_right(scene.links[index], span * 0.004) for index in order]
    tight = [line for index, line in zip(order, lines, strict=True) if scene.bottleneck[index]]
    shares = np.minimum(scene.loads[order] / top, 1)
    axes.add_collection(LineCollection(tight, colors=RED, linewidths=6, alpha=0.45))
    axes.add_collection(
        LineCollection(lines, colors=LOAD_SCALE(shares), linewidths=0.7 + 1.5 * shares)
    )
    states = np.array(scene.states)
    for state, look in _NODES.items():
        axes.plot(*scene.nodes[states == state].T, **look)  # type: ignore[arg-type]
    axes.plot(*scene.relays.T, **_RELAY)  # type: ignore[arg-type]
    for name, place in _labels(scene, span) if len(states) <= MOST_LABELS else ():
        label = axes.annotate(name, place, (4, 4), textcoords="offset points", fontsize=7)
        label.set_in_layout(False)
    axes.set(xlim=box[:, 0], ylim=box[:, 1], aspect="equal", xlabel="x (m)", title=scene.title)
    axes.set_ylabel("y (m)")
    axes.grid(False)


def add_key(drawing: Figure, panels: list[Axes], top: float) -> None:
    scale = ScalarMappable(Normalize(0, top), LOAD_SCALE)
    drawing.colorbar(scale, ax=panels, shrink=0.7, label="Load / capacity (links keep right)")
    marks = [Line2D([], [], **look) for look in (*_NODES.values(), _RELAY)]  # type: ignore[arg-type]
    marks.append(Line2D([], [], color=RED, linewidth=6, alpha=0.45, label="Bottleneck"))
    drawing.legend(
        handles=marks, loc="outside lower center", ncols=5, columnspacing=1, handletextpad=0.8
    )


def _labels(scene: Scene, span: float) -> Iterator[tuple[str, tuple[float, float]]]:
    """The nodes' names, but for those that would cover an earlier one."""
    taken: list[tuple[float, float, float]] = []
    for name, (x, y), state in zip(scene.ids, scene.nodes.tolist(), scene.states, strict=True):
        end = x + 0.014 * span * len(name[:20])
        covers = any(
            x < right and left < end and abs(y - at) < span / 45 for left, right, at in taken
        )
        if state != "absent" and not covers:
            taken.append((x, end, y))
            yield name[:20], (x, y)


def _kept_right(points: Floats, gap: float) -> Floats:
    """Shifted sideways, so that the two directions between two nodes can both be seen."""
    dx, dy = points[-1] - points[0]
    shifted: Floats = points + np.array([dy, -dx]) * gap / (np.hypot(dx, dy) or 1)
    return shifted


_NODES = {
    "ok": {"label": "Node", "marker": "o", "color": "black", "ms": 5, "ls": ""},
    "cut off": {
        "label": "Cut off",
        "marker": "o",
        "color": RED,
        "mfc": "white",
        "mew": 2,
        "ms": 7,
        "ls": "",
    },
    "failed": {"label": "Failed", "marker": "x", "color": RED, "mew": 2, "ms": 7, "ls": ""},
}
_RELAY = {"label": "Relay", "marker": "D", "color": GREEN, "mec": "white", "ms": 8, "ls": ""}
