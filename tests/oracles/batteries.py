"""The audit of batteries: charges, duties, posts and hand-overs, against positions and failures."""

import math
from itertools import pairwise

import numpy as np
from pytest import approx

from tests.oracles.plane import failed
from tests.oracles.roles import is_airborne
from tests.support.runs import along

SECONDS = 1e-4
METRES = 1e-2
"""Rounding errors stay below these."""


class Batteries:
    def __init__(self, logs, scenario):
        self.logs, self.settings = logs, scenario.settings
        relays = self.settings.relays
        self.full, self.speed = relays.endurance, relays.speed
        self.recharge = self.full if relays.recharge is None else relays.recharge
        self.wait = self.settings.links.acquisition_time
        self.depots = [
            logs.place(scenario.ids[depot], 0) if isinstance(depot, int) else depot
            for depot in scenario.depots
        ]

    def check(self):
        logs = self.logs
        assert set(logs.charges) == {row["id"] for row in logs.positions if row["kind"] == "relay"}
        for relay in logs.charges:
            self._check_charges(relay)
            self._check_duties(relay)
        self._check_posts()
        self._check_handovers()
        self._check_summary()

    def _check_summary(self):
        logs, start = self.logs, self.settings.warmup
        flights = seconds = 0
        for relay, rows in logs.charges.items():
            ends, is_flying = [], False
            for (a, before), (b, after) in pairwise(rows):
                if after < before:
                    if is_flying:  # it goes on after a failure
                        ends.pop()
                    ends.append(b)
                    is_flying, seconds = True, seconds + max(0, b - max(a, start))
                elif after > before or not all(failed(logs, relay, t) for t in (a, (a + b) / 2)):
                    is_flying = False
            flights += sum(end > start for end in ends)
        later = [row["charge_s"] for row in logs.batteries if row["time_s"] > start]
        least = min(*later, *(self._charge(relay, start) for relay in logs.charges))
        figures = [logs.summary[key] for key in ("flights", "flight_time_s", "least_charge_s")]
        assert figures == approx([flights, seconds, least], abs=SECONDS), ("wrong summary", figures)

    def _way_home(self, place):
        return min(math.dist(place, depot) for depot in self.depots) / self.speed

    def _charge(self, relay, time):
        return np.interp(time, *zip(*self.logs.charges[relay], strict=True))

    def _spells(self, relay):
        """(from, to): within each, nothing that is logged of it changes."""
        logs = self.logs
        times = {row[0] for row in logs.tracks[relay] + logs.charges[relay]}
        times |= {row["time_s"] for row in logs.failures + logs.duties if row["id"] == relay}
        times |= {row["time_s"] for row in logs.handovers + logs.decisions}
        return [(a, b) for a, b in pairwise(sorted(times)) if b - a > 1e-8]

    def _check_charges(self, relay):
        logs, rows = self.logs, self.logs.charges[relay]
        assert (rows[0][0], rows[-1][0]) == (0, self.settings.duration)
        first = self.full - self._way_home(logs.place(relay, 0))
        assert rows[0][1] == approx(first, abs=SECONDS), ("not full, less its flight", relay)
        for time, charge in rows:
            assert 0 <= charge <= self.full, ("charge out of bounds", relay, time)
            reserve = charge - self._way_home(logs.place(relay, time))
            assert reserve > -SECONDS, ("cannot get home", relay, time)
        for (a, before), (b, after) in pairwise(rows):
            assert a <= b
            inside = [(c + d) / 2 for c, d in self._spells(relay) if a <= c and d <= b]
            broken = {failed(logs, relay, time) for time in inside}
            if True in broken:
                due = before
            elif after < before:
                due = before - (b - a)
            else:
                due = before + (b - a) * self.full / self.recharge if self.recharge else self.full
                due = min(due, self.full) if before == self.full else due
            assert after == approx(due, abs=SECONDS), ("wrong slope", relay, a)
            if after >= before and broken != {True}:
                assert after > before or before > self.full - SECONDS or not inside
                for time in (a, *inside, b):
                    way_home = self._way_home(logs.place(relay, time))
                    assert way_home < SECONDS, ("landed away from a depot", relay, time)

    def _duty(self, relay, time, before=False):
        rows = (row for row in self.logs.duties if row["id"] == relay)
        return [row["duty"] for row in rows if row["time_s"] <= time - 1e-10 * before][-1]

    def _check_duties(self, relay):
        logs = self.logs
        rows = [row for row in logs.duties if row["id"] == relay]
        assert rows[0]["time_s"] == 0
        assert all(a["time_s"] < b["time_s"] and a["duty"] != b["duty"] for a, b in pairwise(rows))
        for a, b in self._spells(relay):
            time = (a + b) / 2
            post = self._posts(time).get(relay)
            if failed(logs, relay, time):
                due = {"failed"}
            elif not is_airborne(logs, relay, time):
                due = {"ready" if self._charge(relay, b) == self._charge(relay, a) else "charging"}
            elif self._posts_are_logged and b - a > 100 * SECONDS:
                is_there = post and all(self._is_at(post, relay, t) for t in (a, b))
                due = {"on post" if is_there else "in transit"}
            else:
                due = {"on post", "in transit"}
            assert self._duty(relay, time) in due, ("wrong duty", relay, time)
            if due == {"in transit"}:
                self._check_it_has_a_purpose(relay, a, b)

    def _check_it_has_a_purpose(self, relay, a, b):
        """One without a post hovers only as a relief, at a post."""
        place = self.logs.place(relay, a)
        if place == self.logs.place(relay, b):
            posts = self._posts((a + b) / 2).values()
            assert any(math.dist(place, post) < METRES for post in posts), ("loiters", relay, a)

    @property
    def _posts_are_logged(self):
        """With lookahead they move between ticks, and those where relays only wait are left out."""
        return self.settings.controller.strategy == "from-scratch"

    def _is_at(self, place, relay, time):
        return math.dist(self.logs.place(relay, time), place) < METRES

    def _posts(self, time, handovers=None):
        """Who holds which post. Given the hand-overs so far, it is before this instant's tick."""
        tick = time if handovers is None else time - 1e-10
        decision = [each for each in self.logs.decisions if each["time_s"] <= tick][-1]
        posts = _posts_of(decision)
        for row in self.logs.handovers if handovers is None else handovers:
            if decision["time_s"] < row["time_s"] <= time and row["leaving"] in posts:
                posts[row["arriving"]] = posts.pop(row["leaving"])
        return posts

    def _check_posts(self):
        logs, relays = self.logs, self.settings.relays
        starts = [along(rows, 0) for name, rows in logs.tracks.items() if name not in logs.charges]
        flight = np.mean([self._way_home(start[:2]) for start in starts if start[2]])
        sustained = relays.count * (self.full - 2 * flight) / (self.full + self.recharge)
        most = relays.posts or max(1, math.floor(sustained + 1e-9))
        assert logs.summary["batteries"]["posts"] == most
        for time in {row["time_s"] for row in logs.duties}:
            duties = [self._duty(relay, time) for relay in logs.charges]
            assert duties.count("on post") <= most, ("too many posts", time)
        for decision in logs.decisions:
            assert len(_posts_of(decision)) <= most, ("too many posts", decision["time_s"])
            for post in _posts_of(decision).values():
                needed = 2 * self._way_home(post) + self.wait
                assert needed < self.full + SECONDS, ("post out of reach", decision["time_s"])

    def _check_handovers(self):
        logs = self.logs
        for index, row in enumerate(logs.handovers):
            time, leaving, arriving = row["time_s"], row["leaving"], row["arriving"]
            assert time > 0
            posts = self._posts(time, logs.handovers[:index])
            assert arriving not in posts, ("holds two posts", row)
            assert not failed(logs, arriving, time), ("relief has failed", row)
            waited = np.linspace(time - self.wait + SECONDS, time, 5) if self.wait else []
            assert all(is_airborne(logs, arriving, t, True) for t in waited), ("did not wait", row)
            if self._posts_are_logged:
                assert leaving in posts, ("hands over no post", row)
                is_there = all(self._is_at(posts[leaving], arriving, t) for t in (*waited, time))
                assert is_there, ("did not wait", row)
            if self._duty(leaving, time, before=True) == "on post":
                is_beside = self._is_at(logs.place(leaving, time), arriving, time)
                assert is_beside, ("relief is not at the post", row)


def _posts_of(decision):
    posts = dict(decision.get("posts", {}))
    for chain in decision["links"]:
        posts.update(zip(chain["relays"], chain["positions"], strict=True))
    return posts
