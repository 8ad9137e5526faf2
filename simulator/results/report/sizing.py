"""A sizing's size.json in words. A released one lacks towers, costs and alternatives."""

import re
from collections.abc import Mapping
from typing import Any

from simulator.results.metrics.headlines import availability, counted
from simulator.results.metrics.tables import Table

Sizing = Mapping[str, Any]


def verdict(sizing: Sizing) -> tuple[str, str]:
    """The answer's first sentence without its interval, and all else that qualifies it."""
    first, *others = re.split(r"(?<=\.) (?=[A-Z\d])", sizing["answer"], maxsplit=1)
    brackets = r"(?<=%) \((.*?)\)"
    asides = [f"{text[0].upper()}{text[1:]}." for text in re.findall(brackets, first)]
    return re.sub(brackets, "", first).removesuffix("."), " ".join(asides + others)


def tiles(sizing: Sizing) -> list[tuple[str, str, str]]:
    """What to buy, what it costs and what it achieves. There are none without an answer."""
    if (relays := sizing["relays"]) is None:
        return []
    target = sizing["target"]["availability"]
    share = next(row["availability"] for row in sizing["tried"] if row["relays"] == relays)
    chosen: Sizing = next((each for each in sizing.get("options", ()) if each["chosen"]), {})
    numbers = {
        "Towers": chosen.get("towers"),
        "Relays": relays,
        "Posts": sizing.get("posts") or None,
        "Flight hours": chosen.get("flight_hours") or None,
        "Cost": sizing.get("cost"),
    }
    shown = [(name, _whole(value), "") for name, value in numbers.items() if value is not None]
    return [*shown, ("Availability", availability(share, target), "")]


def options(sizing: Sizing) -> Table | None:
    """The least fleet for each number of towers, with its cost."""
    if not (found := sizing.get("options")):
        return None
    columns = {
        "Towers": [str(each["towers"]) for each in found],
        "Relays": ["none found" if e["relays"] is None else str(e["relays"]) for e in found],
        "Flight hours": [_whole(each.get("flight_hours")) for each in found],
        "Cost": [_whole(each.get("cost")) for each in found],
        "Choice": ["chosen" if each.get("chosen") else "" for each in found],
    }
    columns = {heading: cells for heading, cells in columns.items() if any(cells)}
    note = "The least fleet for each number of towers. Hours are a year's, or costs.horizon's."
    return Table("Options", [list(columns), *zip(*columns.values(), strict=True)], [note])


def places(sizing: Sizing) -> list[str]:
    """Where each chosen tower stands."""
    return [
        f"{tower['id']}: x = {tower['x']:,.0f} m, y = {tower['y']:,.0f} m"
        + (f" ({tower['latitude']:.5f}, {tower['longitude']:.5f})" if "latitude" in tower else "")
        for tower in sizing.get("towers", ())
    ]


def obstacles(sizing: Sizing) -> list[str]:
    """What stands in the way of the target, each with its share of the outages."""
    return [
        each["message"]
        + (f" (About {each['share']:.0%} of the time in outage.)" if each["share"] else "")
        for each in sizing["obstacles"]
    ]


def alternatives(sizing: Sizing) -> list[str]:
    """The single changes that promise a smaller fleet."""
    return [
        f"About {counted(each['relays'], 'relay')} with {each['change']}: "
        + " ".join(f"--set {key}={str(value).lower()}" for key, value in each["set"].items())
        for each in sizing.get("alternatives") or ()
    ]


def _whole(value: float | None) -> str:
    return "" if value is None else f"{value:,.0f}" if value >= 10 else f"{value:.2g}"
