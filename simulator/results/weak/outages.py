"""The longest outages: what set each off, and why it lasted."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from placement.network import Floats
from simulator.results import rows
from simulator.results.availability import ROUNDING, Outage, available
from simulator.results.history import History
from simulator.results.summary import unserved_share

WAIT, FLIGHT, NO_PLAN = "Waiting for a tick", "Flight and acquisition", "No plan met the target"
MOST_NAMES = 3


class Explained(NamedTuple):
    start: float
    end: float
    unserved: float
    """The highest share of the offered demand."""
    congestion: float
    causes: list[str]
    phases: dict[str, float]
    """Its seconds, split among WAIT, FLIGHT and NO_PLAN."""


class Inquiry:
    def __init__(self, history: History) -> None:
        self._history, self._run = history, history.replay.run
        run, trace = self._run, self._run.trace
        self._available, self._unserved = available(run), unserved_share(trace)
        self._ranges = np.array(list(run.rows(rows.Range)))
        self._failures = list(run.rows(rows.Failure))
        demands = ["traffic" in cause or "presence" in cause for cause in trace.cause]
        failures = [failure.time_s for failure in self._failures]
        self._changes = np.unique(
            np.concatenate([self._ranges[:, 0], failures, trace.time_s[demands], [np.inf]])
        )
        """When the world changed, motion aside."""
        most = run.record.get("target", {}).get("congestion", 1) * (1 + ROUNDING)
        self._plan_meets = {
            time: congestion <= most and not unserved
            for time, congestion, unserved in history.ticks.tolist()
        }
        self._flights = _flights(history.replay.tracks[history.replay.nodes :])

    def explain(self, outage: Outage) -> Explained:
        trace, ticks = self._run.trace, self._history.ticks[:, 0]
        during = slice(outage.row, trace.time_s.searchsorted(outage.end))
        inside = ticks[(outage.start < ticks) & (ticks < outage.end)].tolist()
        phases: dict[str, float] = defaultdict(float)
        for start, end in pairwise([outage.start, *inside, outage.end]):
            for phase, seconds in self._phases(start, end):
                if seconds > 0:
                    phases[phase] += seconds
        before = np.flatnonzero(self._available[: outage.row])  # it may begin in the warm-up
        first = int(before[-1]) + 1 if len(before) else 0
        return Explained(
            start=outage.start,
            end=outage.end,
            unserved=float(self._unserved[during].max()),
            congestion=float(trace.congestion[during].max()),
            causes=self._causes(first) + self._setbacks(trace.time_s[first], outage.end),
            phases=dict(phases),
        )

    def _causes(self, row: int) -> list[str]:
        """Of the things that happened in an outage's first instant, those that can do harm."""
        if not row:
            return ["From the start"]
        now, before = self._run.trace[row], self._run.trace[row - 1]
        happened, found = now.cause.split("+"), []
        if "weather" in happened:
            index = self._ranges[:, 0].searchsorted(now.time_s, side="right") - 1
            old, new = self._ranges[[max(index - 1, 0), index], 1]
            if new < old and self._lost_a_link(now.time_s):
                found.append(f"Weather: the range fell from {old:,.0f} to {new:,.0f} m")
        if failed := [f.id for f in self._failures if f[:2] == (now.time_s, "fail")]:
            found.append(f"Failure of {_names(failed)}")
        if "presence" in happened:
            found.append("A node came or left")
        adds_to_overload = not now.unserved and now.offered > before.offered
        if "traffic" in happened and (adds_to_overload or not found):
            found.append("Traffic rose" if now.offered > before.offered else "Traffic shifted")
        if found:
            return found
        if "tick" in happened or not self._lost_a_link(now.time_s):
            return ["The controller moved links or relays"]
        return ["Motion broke a link"]

    def _setbacks(self, start: float, end: float) -> list[str]:
        """What else went wrong before it was over."""
        times, found = self._ranges[:, 0], []
        ranges = self._ranges[times.searchsorted(start, "right") - 1 : times.searchsorted(end), 1]
        if ranges.min() < ranges[0]:
            found.append(f"Later, the range fell to {ranges.min():,.0f} m")
        failed = [f.id for f in self._failures if f.change == "fail" and start < f.time_s < end]
        if failed:
            found.append(f"Later, {_names(list(dict.fromkeys(failed)))} failed")
        return found

    def _lost_a_link(self, time: float) -> bool:
        """One that only yields to a mesh is not lost."""
        moment = self._history.times.searchsorted(time)
        before, after = (
            Counter(layout.paths + layout.yielded)
            for layout in self._history.layouts[moment - 1 : moment + 1]
        )
        return bool(before - after)

    def _phases(self, start: float, end: float) -> Iterator[tuple[str, float]]:
        """Of a part of an outage that has no tick inside it."""
        meets, next_meets = self._plan_meets.get(start), self._plan_meets.get(end)
        following = self._changes.searchsorted(start, side="right")
        if meets:  # it is being carried out until the world changes and the relays have arrived
            phase, until = FLIGHT, max(self._changes.item(following), self._landing(end))
        elif meets is None:
            phase, until = NO_PLAN, end if next_meets is False else start
        elif next_meets:  # from the last change on, a tick would have helped
            last = self._changes.item(self._changes.searchsorted(end, side="right") - 1)
            phase, until = NO_PLAN, last if last > start else end
        else:
            phase, until = NO_PLAN, end
        until = min(until, end)
        yield phase, until - start
        yield WAIT, end - until

    def _landing(self, time: float) -> float:
        """When the last flight that began before this time ends."""
        return float(self._flights[self._flights[:, 0].searchsorted(time) - 1, 1])


def _names(ids: list[str]) -> str:
    more = f" and {len(ids) - MOST_NAMES} more" if len(ids) > MOST_NAMES else ""
    return ", ".join(ids[:MOST_NAMES]) + more


def _flights(tracks: list[Floats]) -> Floats:
    """Rows of (a leg's start, the latest end of any leg so far), from minus infinity on."""
    legs = [np.array([[-np.inf, -np.inf]])]
    for track in tracks:
        moves = np.diff(track[:, 1:3], axis=0).any(axis=1)
        legs.append(np.column_stack([track[:-1, 0], track[1:, 0]])[moves])
    flights = np.concatenate(legs)
    flights = flights[flights[:, 0].argsort()]
    flights[:, 1] = np.maximum.accumulate(flights[:, 1])
    return flights
