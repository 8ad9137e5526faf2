"""What is read from the folder of a run with batteries."""

import numpy as np
import pytest

from simulator.results.folder import RunFolder
from simulator.results.history import History
from simulator.results.replay import Replay
from tests.runs import play

# One post at (0, 0), 100 s from the depot. A relay serves it for 800 s, and charges for 500 s.
POST = {
    "duration": 3000,
    "origin": {"latitude": 46, "longitude": 11},
    "links": {"range": 100},
    "nodes": [{"id": "a", "position": [-75, 0]}, {"id": "b", "position": [75, 0]}],
    "traffic": [{"model": "constant", "demands": [["a", "b", 0.5]]}],
    "relays": {
        "count": 2,
        "posts": 1,
        "speed": 10,
        "endurance": 1000,
        "recharge": 500,
        "depots": [[0, -1000]],
    },
    "controller": {"period": 3000},
}


def saved(folder, overrides=None):
    play(POST, folder, overrides)
    return RunFolder(folder)


@pytest.mark.parametrize("algorithm", ["greedy", "mesh"])
@pytest.mark.parametrize("period", [3000, 100, 70])
def test_links_run_through_the_relay_that_is_at_the_post(tmp_path, algorithm, period):
    run = saved(tmp_path, {"controller.algorithm": algorithm, "controller.period": period})
    history = History(Replay(run))
    handovers = list(run.handovers())
    assert len(handovers) >= 3
    for time, leaving, arriving in handovers:
        moments = history.moments_at(np.array([time - 1e-3, time]))
        at_work = [[history.replay.ids[r] for r in history.layouts[m].relays] for m in moments]
        assert at_work == [[leaving], [arriving]]
