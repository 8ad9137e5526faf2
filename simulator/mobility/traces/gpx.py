"""GPX: one file is one node, named by the file's stem, along its timed track points."""

import re

from simulator.inputs.errors import BadValue, quoted
from simulator.inputs.text import TextFile
from simulator.inputs.values import date, name, number, timestamp
from simulator.inputs.xml import elements
from simulator.mobility.traces.recording import Recording


def recognises(head: str) -> bool:
    return bool(re.search(r"<(\w+:)?gpx\b", head))


def read(file: TextFile, recording: Recording) -> None:
    node = name(file.stem)
    if node in recording:
        raise BadValue(f"another file is also named {quoted(node)}")
    recording.assume_geographic(True)
    recording.assume_dated(True)
    for element in elements(file):
        if (point := element.parent) and point.tag == "trkpt" and element.text:
            recording.has_heights |= element.tag == "ele"
            if element.tag == "time":
                time = timestamp(date(element.text))
                recording.add(node, time, number(point["lon"]), number(point["lat"]))
    if node not in recording:
        raise BadValue("has no track point with a time, so it gives no motion")
