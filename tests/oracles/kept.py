"""The audit of kept links: fibre is up while it and its ends work, and each has its capacity."""

from collections import Counter

from tests.oracles.plane import cut, failed
from tests.support.runs import along


class KeptLinks:
    def __init__(self, logs, scenario):
        self._logs, self._usual, ids = logs, scenario.settings.links.capacity, scenario.ids
        self._end = scenario.settings.duration
        kept = [(ids[k.tail], ids[k.head], k.capacity, k.optical) for k in scenario.kept]
        self._fibre = [link[:3] for link in kept if not link[3]]
        self.beams = {link[:2]: link[2] for link in kept if link[3]}

    def fibre_up(self, time):
        """(tail, head, capacity) of each. The run's closing row shows what held before it."""
        logs, is_end = self._logs, time == self._end

        def works(node):
            return along(logs.tracks[node], time, is_end)[2] and not failed(logs, node, time)

        whole = [link for link in self._fibre if not cut(logs, link[:2], time)]
        return [link for link in whole if works(link[0]) and works(link[1])]

    def capacity(self, link):
        """Of a beam, given as (tail, head, relays)."""
        return self._usual if link[2] else self.beams.get(link[:2], self._usual)

    def sized(self, beams, time):
        """(tail, head, relays, capacity) of these beams, and of the fibre that is up."""
        fibre = [(tail, head, 0, capacity) for tail, head, capacity in self.fibre_up(time)]
        return [(*link, self.capacity(link)) for link in beams] + fibre

    def rows_of_beams(self):
        """links.csv without the rows that the fibre must have."""
        due, before = Counter(), Counter()
        for time in (row["time_s"] for row in self._logs.congestion[:-1]):
            now = Counter(self.fibre_up(time))
            due.update((time, "up", *link) for link in (now - before).elements())
            due.update((time, "down", *link) for link in (before - now).elements())
            before = now
        rows = []
        for row in self._logs.links:
            link, capacity = (row["tail"], row["head"]), row.get("capacity", self._usual)
            key = row["time_s"], row["change"], *link, capacity
            if due[key] and not row["relays"]:
                due[key] -= 1
            else:
                assert capacity == self.capacity((*link, row["relays"])), row
                rows.append(row)
        assert not +due, "fibre has no row"
        return rows
