"""The run folder's files. A row type's fields are its CSV file's columns."""

from collections.abc import Mapping
from typing import Any, NamedTuple

FORMAT = 1
SUMMARY, SCENARIO, DECISIONS = "summary.json", "scenario.yaml", "decisions.jsonl"
REPORT, REPLAY = "report.html", "replay.gif"
EXPORTS = {
    "ns2": "run.ns_movements",
    "geojson": "run.geojson",
    "kml": "run.kml",
    "csv": "orders.csv",
}
"""By format."""
TERRAIN = "terrain.npz"
SWEEP = "sweep.json"
"""What a sweep folder has in place of a summary."""
LATEX = "table.tex"
"""A sweep's export."""
PICTURE_FORMATS = ("png", "svg", "pdf")


class Congestion(NamedTuple):
    time_s: float
    congestion: float
    unserved: float
    baseline_congestion: float
    baseline_unserved: float
    offered: float
    links: int
    relay_links: int
    cause: str


class MeshCongestion(NamedTuple):
    """A mesh can lose one pair as it gains another, so equal unserved totals prove nothing."""

    time_s: float
    congestion: float
    unserved: float
    baseline_congestion: float
    baseline_unserved: float
    offered: float
    links: int
    relay_links: int
    cause: str
    same_pairs: int
    """1 while the run and its baseline serve the same pairs."""


class LinkChange(NamedTuple):
    time_s: float
    change: str
    tail: str
    head: str
    relays: int


class LinkCapacityChange(NamedTuple):
    """In place of `LinkChange`, where any link has a capacity of its own."""

    time_s: float
    change: str
    tail: str
    head: str
    relays: int
    capacity: float


class Demand(NamedTuple):
    time_s: float
    source: str
    target: str
    rate: float


class Position(NamedTuple):
    time_s: float
    id: str
    x: float
    y: float
    kind: str
    present: int


class Range(NamedTuple):
    time_s: float
    range_m: float


class Failure(NamedTuple):
    time_s: float
    change: str
    id: str


class Charge(NamedTuple):
    time_s: float
    id: str
    charge_s: float


class Handover(NamedTuple):
    time_s: float
    leaving: str
    arriving: str


class Duty(NamedTuple):
    time_s: float
    id: str
    duty: str


ON_POST, IN_TRANSIT, CHARGING, READY, FAILED = DUTIES = (
    "on post",
    "in transit",
    "charging",
    "ready",
    "failed",
)

Row = (
    Congestion
    | MeshCongestion
    | LinkChange
    | LinkCapacityChange
    | Demand
    | Position
    | Range
    | Failure
    | Charge
    | Handover
    | Duty
)

# Written in this order, so that whatever congestion.csv reaches, the other logs do too.
TABLES: dict[Any, str] = {
    Position: "positions.csv",
    LinkChange: "links.csv",
    LinkCapacityChange: "links.csv",
    Demand: "demands.csv",
    Range: "range.csv",
    Failure: "failures.csv",
    Charge: "batteries.csv",
    Handover: "handovers.csv",
    Duty: "duties.csv",
    Congestion: "congestion.csv",
    MeshCongestion: "congestion.csv",
}

SOURCES = (*dict.fromkeys(TABLES.values()), SCENARIO, DECISIONS, TERRAIN)
"""With the summary, what all pictures and exports are made from."""
OWN_FILES = (
    *(*SOURCES, REPORT, REPLAY, *EXPORTS.values()),
    *(f"{name}.{kind}" for name in ("congestion", "relays") for kind in PICTURE_FORMATS),
    SUMMARY,
)


def is_mesh(summary: Mapping[str, Any]) -> bool:
    return summary.get("algorithm") == "mesh"


def columns(summary: Mapping[str, Any]) -> dict[str, tuple[str, ...]]:
    """Of each table that this run has."""
    absent = [
        *(() if "batteries" in summary else (Charge, Handover, Duty)),
        Congestion if is_mesh(summary) else MeshCongestion,
        LinkChange if summary.get("own_capacities") else LinkCapacityChange,
    ]
    return {name: kind._fields for kind, name in TABLES.items() if kind not in absent}
