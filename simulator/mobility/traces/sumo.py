"""SUMO floating-car data. A node is present in the steps that list it."""

import re

from simulator.inputs.errors import BadValue
from simulator.inputs.text import TextFile
from simulator.inputs.values import number, seconds
from simulator.inputs.xml import COMMENT, elements
from simulator.mobility.traces.recording import Recording

_GEO = re.compile(r"fcd-output\.geo\s+value=[\"'](true|1|yes|on)", re.I)


def recognises(head: str) -> bool:
    return bool(re.search(r"<(fcd-export|timestep)\b", head))


def read(file: TextFile, recording: Recording) -> None:
    recording.absent_at_first = True
    before: dict[str, tuple[float, float]] = {}
    listed: dict[str, tuple[float, float]] = {}
    times: list[float] = []
    for element in elements(file):
        if element.tag in ("vehicle", "person", "container") and element.inside("timestep"):
            listed[element["id"].strip()] = number(element["x"]), number(element["y"])
            recording.has_heights |= number(element.attributes.get("z", "0")) != 0
        elif element.tag == "timestep":
            times = [*times[-1:], seconds(element["time"])]
            if times[-1] < times[0]:
                raise BadValue(f"time {times[-1]:g} comes after {times[0]:g}")
            for node, place in (before | listed).items():
                recording.add(node, times[-1], *place, present=node in listed)
            before, listed = listed, {}
        elif element.tag == COMMENT and _GEO.search(element.text):
            recording.assume_geographic(True)
    for node, place in before.items():  # the last step lasts as long as the one before it
        recording.add(node, times[-1] + (times[-1] - times[0] or 1), *place, present=False)
