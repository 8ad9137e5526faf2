"""EMANE event logs: `time nem:ID location gps lat,lon,alt`, among other events."""

import re

from simulator.inputs.errors import BadValue, quoted
from simulator.inputs.text import TextFile
from simulator.inputs.values import number
from simulator.mobility.traces.recording import Recording

_LOCATION = re.compile(r"(\S+)\s+nem:(\S+)\s+location\s+gps\s([^,]+),([^,]+)(?:,([^,]+).*)?", re.I)


def recognises(head: str) -> bool:
    return bool(re.search(r"^[ \t]*\S+[ \t]+nem:\S+\s", head, re.M | re.I))


def read(file: TextFile, recording: Recording) -> None:
    recording.assume_geographic(True)
    initial = {}
    for line in file.records():
        words = line.lower().split(maxsplit=3)
        if len(words) > 3 and "location" not in words[:3] and not words[3].startswith("gps"):
            continue
        match = _LOCATION.fullmatch(line)
        if not match:
            raise BadValue(f"expected time nem:ID location gps lat,lon,alt, got {quoted(line)}")
        time, node, latitude, longitude, height = match.groups("0")
        recording.has_heights |= number(height) != 0
        if time.lower() == "-inf":
            initial[node] = number(longitude), number(latitude)
        else:
            recording.add(node, number(time), number(longitude), number(latitude))
    for node, place in initial.items():
        recording.add(node, -1e-12, *place)  # at 0, yet before any fix of that time
    if not len(recording):
        raise BadValue("has no location events, so it gives no positions")
