"""Seeded random snapshots."""

from itertools import permutations

import numpy as np

from placement import Network, max_links


def small(seed, nodes=8, side=2300, demands=8, plain=False):
    """Often partitioned; unless `plain`, with dormant links, uneven capacities or tied rates."""
    rng = np.random.default_rng(seed)
    positions = rng.random((nodes, 2)) * side
    interfaces = int(rng.integers(2, 5))
    links = max_links(positions, 1000, interfaces - rng.integers(2))
    pairs = list(permutations(range(nodes), 2))
    rates = np.ones(demands) if seed % 3 == 0 else rng.random(demands)
    chosen = rng.choice(len(pairs), demands, replace=False)
    profile = {pairs[index]: float(rate) for index, rate in zip(chosen, rates, strict=True)}
    if plain:
        return Network(positions, links, 1000, interfaces), profile
    capacities = rng.choice([0.5, 1, 3], len(links)) if seed % 4 == 1 else None
    free = Network(positions, links, 1000, interfaces)
    far = [
        (t, h)
        for t, h in pairs
        if (t, h) not in links and free.free_transmitters[t] and free.free_receivers[h]
    ]
    dormant = far[:1] if seed % 2 else []
    network = Network(positions, links, 1000, interfaces, capacities=capacities, dormant=dormant)
    return network, profile


def wires(capacities):
    """(tail, head, capacity) of each link, from {link: capacity}."""
    return [(*link, capacity) for link, capacity in capacities.items()]
