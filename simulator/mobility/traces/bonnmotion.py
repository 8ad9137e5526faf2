"""BonnMotion: one line per node, repeating `t x y`, or `t x y z` in a file marked as 3D."""

import math
import re
from itertools import islice
from pathlib import Path

from simulator.inputs import limits
from simulator.inputs.errors import BadValue
from simulator.inputs.text import TextFile
from simulator.inputs.values import NUMBER, number
from simulator.mobility.traces.recording import Recording

_HINT = "if the file is 3D, start it with a line #3D"


def recognises(head: str) -> bool:
    first = re.search(r"^[ \t]*[^#\s].*", head, re.M)
    words = first[0].split()[:3] if first else []
    return len(words) == 3 and all(re.fullmatch(NUMBER, word) for word in words)


def read(file: TextFile, recording: Recording) -> None:
    width = 4 if _marked_3d(file) else 3
    for node, line in enumerate(file.records(limits.BONNMOTION_LINE_LENGTH)):
        limits.SAMPLES.check(line.count(" ") // width)
        numbers = (number(word[0]) for word in re.finditer(r"\S+", line))
        last = -math.inf
        while sample := list(islice(numbers, width)):
            if len(sample) < width:
                raise BadValue(f"the numbers do not come in groups of {width}; {_HINT}")
            if sample[0] < last:
                raise BadValue(f"time {sample[0]:g} comes after {last:g}; {_HINT}")
            last = sample[0]
            recording.has_heights |= any(sample[3:])
            recording.add(str(node), sample[0], sample[1], sample[2])


def params_beside(trace: Path) -> Path:
    """The file in which BonnMotion would have saved this trace's parameters."""
    return trace.with_name(re.sub(r"(\.\w+)?(\.gz)?$", ".params", trace.name, count=1))


def _marked_3d(file: TextFile) -> bool:
    """Whether a comment or the .params file says 3D; `dim=3` and the count of numbers cannot."""
    if re.match(r"\s*#\s*3D", file.head(), re.I):
        return True
    params = params_beside(file.path)
    if not params.is_file():
        return False
    with TextFile(params) as beside:
        return bool(re.search(r"^\s*J\s*=\s*3D", beside.head(), re.M))
