"""A sweep's figures as a paper names them, with their units."""

from itertools import islice
from typing import Any, NamedTuple

from simulator.inputs.errors import InputError, quoted, suggestion
from simulator.results.metrics import headlines
from simulator.results.metrics.summary import PER_SERVED
from simulator.results.sweeps.folder import SweepFolder
from simulator.results.sweeps.intervals import mean_ci95

TIME_PER_PLAN = "time_per_plan_s"
LOAD = "load / capacity"


class Measure(NamedTuple):
    title: str
    unit: str = ""
    scale: float = 1
    """From the tables' unit to this one."""

    def unit_of(self, differences: bool) -> str:
        return "% points" if differences and self.unit == "%" else self.unit


MEASURES = {
    "unserved_share": Measure("Unserved demand", "%", 100),
    "baseline_unserved_share": Measure("Unserved without relays", "%", 100),
    "mean_congestion": Measure("Mean congestion", LOAD),
    "p95_congestion": Measure("95th percentile congestion", LOAD),
    "peak_congestion": Measure("Peak congestion", LOAD),
    "baseline_mean_congestion": Measure("Mean congestion without relays", LOAD),
    "normalized_congestion": Measure("Congestion / baseline"),
    "comparable_share": Measure("Time comparable with the baseline", "%", 100),
    "relay_uptime": Measure("Chains up", "%", 100),
    "relay_distance_m": Measure("Relays moved", "km", 1e-3),
    "availability": Measure("Availability", "%", 100),
    "baseline_availability": Measure("Availability without relays", "%", 100),
    "outages": Measure("Outages"),
    "longest_outage_s": Measure("Longest outage", "s"),
    "flights": Measure("Flights"),
    "flight_time_s": Measure("Flight time", "h", 1 / 3600),
    "least_charge_s": Measure("Least charge", "min", 1 / 60),
    "carried_share": Measure(headlines.CARRIED_TITLE, "%", 100),
    "baseline_carried_share": Measure("Carried without relays", "%", 100),
    PER_SERVED: Measure(headlines.PER_SERVED_TITLE),
    TIME_PER_PLAN: Measure("Time per plan", "ms", 1000),
}


def chosen(name: str, options: list[str], kind: str) -> str:
    if name not in options:
        hint = suggestion(name, options) if options else "this sweep varies none"
        raise InputError(f"unknown {kind} {quoted(name)}; {hint}")
    return name


def names_in(sweep: SweepFolder) -> list[str]:
    return [name for name in MEASURES if name in sweep.summary[0] or name == TIME_PER_PLAN]


def measure_of(sweep: SweepFolder, name: str) -> Measure:
    if name == "relay_uptime":
        return MEASURES[name]._replace(title=sweep.main_figures[name])
    return MEASURES[name]


def leaves_demand_out(sweep: SweepFolder, name: str) -> bool:
    """Whether this is a congestion, in a sweep that does not serve all demand."""
    unserved = "baseline_unserved_share" if name.startswith("baseline") else "unserved_share"
    return MEASURES[name].unit == LOAD and any(row[unserved] for row in sweep.summary)


def means_of(sweep: SweepFolder, name: str) -> list[dict[str, Any]]:
    """For each grid point, a row with the figure's mean and interval."""
    if name != TIME_PER_PLAN:
        return sweep.summary
    times = (row[name] for row in sweep.timings)
    means = (mean_ci95(islice(times, runs)) for runs in sweep.planned)
    return [{name: mean, f"{name}_ci95": half} for mean, half in means]


def has_comparisons(sweep: SweepFolder) -> bool:
    return any(point != reference for point, reference in enumerate(sweep.references))
