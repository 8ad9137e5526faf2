"""The paper, word for word: the tests' oracle and the benchmarks' baseline.

Equation 3 has one commodity per demand and is solved cold for every evaluation that the paper
describes. Nothing here shares code with `placement`.
"""

import math
from collections import Counter
from itertools import combinations, compress, permutations

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

TIE = 1e-7


def served_part(links, demands):
    graph = nx.DiGraph(list(links))
    reach = {s: nx.descendants(graph, s) for s in {s for s, _ in demands} if s in graph}
    return {(s, t): rate for (s, t), rate in demands.items() if rate and t in reach.get(s, ())}


def flow_matrices(links, pairs):
    """For x[demand, link]: net outflow by (demand, node), its value at unit rate, and link sums."""
    nodes = 1 + max(map(max, [*links, *pairs]))
    count = len(links)
    outflow = sparse.coo_array(
        (np.tile([1.0, -1.0], count), (np.ravel(links), np.repeat(range(count), 2))), (nodes, count)
    )
    supply = np.zeros((len(pairs), nodes))
    for index, (source, target) in enumerate(pairs):
        supply[index, [source, target]] = 1, -1
    conservation = sparse.kron(sparse.eye_array(len(pairs)), outflow, format="csr")
    totals = sparse.kron(np.ones((1, len(pairs))), sparse.eye_array(count), format="csr")
    return conservation, supply, totals


def solve(links, demands, capacities=None, hold=None):
    """Equation 3 for demands that all have a path; or, given `hold`, the least total load."""
    capacities = np.ones(len(links)) if capacities is None else np.asarray(capacities, float)
    rates = np.array(list(demands.values()), float)
    unit = rates.max() / capacities.max()
    conservation, supply, totals = flow_matrices(links, list(demands))
    flows = conservation.shape[1]
    result = linprog(
        np.append(np.zeros(flows), 1) if hold is None else np.append(np.ones(flows), 0),
        A_ub=sparse.hstack([totals, -capacities[:, None] / capacities.max()]),
        b_ub=np.zeros(len(links)),
        A_eq=sparse.hstack([conservation, sparse.csr_array((supply.size, 1))]),
        b_eq=(supply * rates[:, None] / rates.max()).ravel(),
        bounds=(0, None) if hold is None else [(0, None)] * flows + [(0, hold / unit)],
    )
    assert result.success, result.message
    return result.fun * (unit if hold is None else rates.max())


def score(links, demands, capacities=None):
    """(unserved, congestion)."""
    served = served_part(links, demands)
    unserved = sum(rate for pair, rate in demands.items() if pair not in served)
    return unserved, solve(list(links), served, capacities) if served else 0.0


class Problem:
    """Sections III and IV on one snapshot. A plan is a list of (tail, head)."""

    def __init__(self, network, demands, relays, duplex=False):
        self.network, self.demands, self.relays, self.duplex = network, demands, relays, duplex
        points = network.positions.tolist()
        self.cost = {
            (t, h): math.ceil(math.dist(points[t], points[h]) / network.link_range / (1 + 1e-9)) - 1
            for t, h in (combinations if duplex else permutations)(range(len(points)), 2)
        }
        assigned = [*compress(network.links, network.optical), *network.dormant]
        self._sent = Counter(t for t, _ in assigned)
        self._received = Counter(h for _, h in assigned)
        self.candidates = [c for c, cost in self.cost.items() if cost > 0 and self.allows([c])]

    def added(self, plan):
        return [*plan, *((h, t) for t, h in plan if self.duplex)]

    def allows(self, plan):
        if len(set(plan)) < len(plan) or sum(self.cost[link] for link in plan) > self.relays:
            return False
        new = [link for link in self.added(plan) if link not in self.network.dormant]
        tails, heads = [t for t, _ in new], [h for _, h in new]
        limit = self.network.interfaces
        return all(self._sent[t] + tails.count(t) <= limit[t] for t in tails) and all(
            self._received[h] + heads.count(h) <= limit[h] for h in heads
        )

    def score(self, plan):
        added = self.added(plan)
        capacities = [*self.network.capacities, *[self.network.capacity] * len(added)]
        return score(self.network.links + added, self.demands, capacities)

    def unserved(self, plan):
        served = served_part(self.network.links + self.added(plan), self.demands)
        return sum(rate for pair, rate in self.demands.items() if pair not in served)

    def greedy_order(self):
        return sorted(self.candidates, key=self.cost.get)

    def etbga_order(self):
        unserved, congestion = self.score([])
        offered = sum(self.demands.values())

        def key(link):
            after = self.score([link])
            reconnected = (unserved - after[0]) / offered if offered else 0
            profit = (congestion - after[1]) / congestion if congestion else 0
            return -round(reconnected / self.cost[link], 7), -round(profit / self.cost[link], 7)

        return sorted(self.candidates, key=key)

    def fill(self, order, plan=()):
        plan = list(plan)
        for link in order:
            if self.allows([*plan, link]):
                plan.append(link)
        return plan

    def rollout(self, order):
        plan = []
        while options := [link for link in order if self.allows([*plan, link])]:
            scores = {link: self.score(self.fill(order, [*plan, link])) for link in options}
            for part in (0, 1):
                least = min(scores[link][part] for link in options)
                options = [link for link in options if scores[link][part] <= least * (1 + TIE)]
            plan.append(options[0])
        return plan

    def place(self, algorithm):
        order = getattr(self, algorithm.removeprefix("rollout-") + "_order")()
        return self.rollout(order) if algorithm.startswith("rollout-") else self.fill(order)

    def brute_force(self):
        """The best score of any plan."""
        plans = (p for size in range(self.relays + 1) for p in combinations(self.candidates, size))
        unserved = {plan: self.unserved(plan) for plan in plans if self.allows(plan)}
        least = min(unserved.values())
        serving = (plan for plan, lost in unserved.items() if lost <= least * (1 + TIE))
        return least, min(self.score(plan)[1] for plan in serving)

    def compact_milp(self):
        """The least congestion on a connected network with one-way chains, as one MILP.

        Carry t times the profile, with a link's capacity switched by its binary y; maximise t.
        """
        network, chains = self.network, self.candidates
        links, nodes = network.links + chains, len(network.positions)
        rates = np.array(list(self.demands.values()))
        conservation, supply, totals = flow_matrices(links, list(self.demands))
        switches = sparse.eye_array(len(links), len(chains), k=-len(network.links))
        limits = np.zeros((1 + 2 * nodes, len(chains)))
        for index, (tail, head) in enumerate(chains):
            limits[[0, 1 + tail, 1 + nodes + head], index] = self.cost[tail, head], 1, 1
        matrix = sparse.block_array(
            [
                [conservation, None, -(supply * rates[:, None]).reshape(-1, 1)],
                [totals, -network.capacity * switches, None],
                [None, sparse.csr_array(limits), None],
            ]
        )
        upper = np.concatenate(
            [
                np.zeros(supply.size),
                network.capacities,
                np.zeros(len(chains)),
                [self.relays],
                network.free_transmitters,
                network.free_receivers,
            ]
        )
        binary = np.concatenate([np.zeros(totals.shape[1]), np.ones(len(chains)), [0]])
        result = milp(
            np.append(np.zeros(len(binary) - 1), -1),
            constraints=LinearConstraint(
                matrix, np.where(np.arange(len(upper)) < supply.size, 0, -np.inf), upper
            ),
            integrality=binary,
            bounds=Bounds(0, np.where(binary, 1, np.inf)),
            options={"mip_rel_gap": 1e-7},
        )
        assert result.success, result.message
        return -1 / result.fun
