"""`relaysim sweep how-many-relays` with more replications, by the clock on the wall."""

import subprocess
import sys
import tempfile
import time

from benchmarks.common import table


def seconds(jobs: int, replications: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "simulator", "sweep", "how-many-relays", "-o", folder]
        command += ["--jobs", str(jobs), "--set", f"sweep.replications={replications}"]
        started = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        return time.perf_counter() - started


def main(quick: bool) -> None:
    replications = 4 if quick else 40
    # In this order, a steady drift in the machine's speed cancels.
    times = [seconds(jobs, replications) for jobs in (1, 2, 2, 1)]
    one, two = (times[0] + times[3]) / 2, (times[1] + times[2]) / 2
    row = [5 * replications, f"{one:.0f} s", f"{two:.0f} s", f"{one / two:.2f}x"]
    table(["Runs", "One worker", "Two workers", "Ratio"], [row])
