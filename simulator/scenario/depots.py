"""The depots that a scenario lists."""

from collections.abc import Mapping, Sequence

import numpy as np

from simulator.inputs import limits
from simulator.inputs.errors import BadValue, quoted
from simulator.inputs.fields import Point, node_number, under
from simulator.mobility.waypoints import Waypoints
from simulator.scenario.frame import Frame
from simulator.scenario.keys.places import Place
from simulator.scenario.keys.schema import Settings
from simulator.scenario.model import Node


def list_depots(
    settings: Settings, frame: Frame, nodes: Sequence[Node], numbers: Mapping[str, int]
) -> tuple[int | Point, ...]:
    """The depots, each as a place or as a node's number, since the seed may place that node."""
    relays = settings.relays
    if not relays.endurance:
        return ()
    sorties = relays.count * settings.duration / (relays.endurance + (relays.recharge or 0))
    limits.SORTIES.check(sorties, "relays", "endurance")
    depots: list[int | Point] = []
    for index, depot in enumerate(relays.depots or ()):
        with under("relays", "depots", index):
            if isinstance(depot, str):
                depots.append(_still_node(depot, nodes, numbers))
            else:
                depots.append(frame.point(depot) if isinstance(depot, Place) else depot)
    return tuple(depots)


def _still_node(name: str, nodes: Sequence[Node], numbers: Mapping[str, int]) -> int:
    if name not in numbers and name.lstrip("-")[:1].isdigit():
        raise BadValue(f"no node is {quoted(name)}; a place needs its own brackets, as in [[0, 0]]")
    number = node_number(name, numbers)
    motion = nodes[number].motion
    track = np.array(motion.points) if isinstance(motion, Waypoints) else motion
    if track is None or (isinstance(track, np.ndarray) and not np.ptp(track[:, 1:3], axis=0).any()):
        return number
    raise BadValue(f"{quoted(name)} moves, but a depot must stand still; give a place [x, y]")
