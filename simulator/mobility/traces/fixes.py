"""From fixes as the files list them to tracks."""

import numpy as np

from simulator.mobility.traces.recording import SOURCE, Recording, Track


def tracks(recording: Recording) -> dict[str, Track]:
    """By node, in order of first appearance."""
    found = {}
    for node, fixes in recording.finish().items():
        order = fixes[:, 0].argsort(kind="stable")
        found[node] = fixes[np.r_[order[0], order] if recording.absent_at_first else order, :SOURCE]
        if recording.absent_at_first:
            found[node][0, 3] = False
    for reason, (count, first) in recording.passed_over.items():
        recording.notices.append(f"passed over {count} {reason}, first {recording.where(first)}")
    return found
