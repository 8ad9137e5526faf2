"""The audit of routing by link costs: the costs that were logged, and the figures that follow."""

from itertools import pairwise

from pytest import approx

from tests.oracles.mesh import links_up


def logged_costs(logs, links, time, column="cost"):
    """The cost of each (tail, head, relays, capacity), or None if the run logs no costs."""
    if logs.costs is None:
        return None
    latest = {
        (row["tail"], row["head"], row["relays"], row["capacity"]): row[column]
        for row in logs.costs
        if row["time_s"] <= time
    }
    return [latest[link] for link in links]


def check_costs_hold(logs):
    """Between two ticks a link has one cost, which a hop keeps through a hand-over."""
    for row in logs.costs:
        assert row["cost"] in range(1, 65_536)
        assert row["baseline_cost"] in ([0] if row["relays"] else range(1, 65_536))
    held, handovers = {}, getattr(logs, "handovers", ())
    for time in (row["time_s"] for row in logs.congestion):
        tick = max(each["time_s"] for each in logs.decisions if each["time_s"] <= time)
        role = {name: name for name in logs.tracks}
        for row in (row for row in handovers if tick < row["time_s"] <= time):
            leaving, arriving = row["leaving"], row["arriving"]
            role[leaving], role[arriving] = role[arriving], role[leaving]
        links = logs.kept.sized(links_up(logs, time), time)
        for column in ("cost", "baseline_cost"):
            for link, cost in zip(links, logged_costs(logs, links, time, column), strict=True):
                key = tick, column, role[link[0]], role[link[1]], *link[2:]
                assert held.setdefault(key, cost) == cost, ("a cost changed", link, time)


def check_summary(logs, settings):
    """`mean_hops` and `worse_share`, from the rows of congestion.csv."""
    hops = served = worse = 0
    for row, then in pairwise(logs.congestion):
        seconds = max(0, then["time_s"] - max(row["time_s"], settings.warmup))
        carried = seconds * (row["offered"] - row["unserved"]) * (row["congestion"] > 0)
        hops, served = hops + carried * row["mean_hops"], served + carried
        same_pairs = row.get("same_pairs", row["unserved"] == row["baseline_unserved"])
        column = "congestion" if same_pairs else "unserved"
        worse += seconds * (row[column] > row["baseline_" + column] * (1 + 1e-7))
    assert logs.summary["mean_hops"] == (approx(hops / served) if served else None)
    assert logs.summary["worse_share"] == approx(worse / (settings.duration - settings.warmup))
