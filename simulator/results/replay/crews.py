"""Which relays make up each chain, through ticks and hand-overs."""

import heapq
from collections.abc import Iterator
from typing import NamedTuple

from simulator.results.store.folder import RunFolder
from simulator.results.store.rows import Handover


class Crews(NamedTuple):
    """The relays that make up each chain, from `time_s` on."""

    time_s: float
    chains: dict[tuple[str, str], list[str]]
    """The relays from each tail to its head."""


def crews_of(run: RunFolder) -> Iterator[Crews]:
    """The crews after each tick and each hand-over. Within an instant, hand-overs come first."""
    chains: dict[tuple[str, str], list[str]] = {}
    logs: list[Iterator[Handover | Crews]] = [run.rows(Handover), _decided(run)]
    for event in heapq.merge(*logs, key=lambda event: event.time_s):
        if isinstance(event, Crews):
            chains = event.chains
        else:
            chains = {
                ends: [event.arriving if relay == event.leaving else relay for relay in crew]
                for ends, crew in chains.items()
            }
        yield Crews(event.time_s, chains)


def _decided(run: RunFolder) -> Iterator[Crews]:
    for decision in run.decisions():
        chains = {}
        for chain in decision["links"]:
            chains[chain["tail"], chain["head"]] = chain["relays"]
            if chain.get("duplex"):
                chains[chain["head"], chain["tail"]] = chain["relays"][::-1]
        yield Crews(decision["time_s"], chains)
