"""Searches of tiny graphs in plain Python, where importing SciPy would outlast a run's searches."""

import math
from heapq import heappop, heappush

import numpy as np

from placement.network.arrays import Floats, Ints

MOST_FOR_PATHS, MOST_FOR_GROUPS = 12, 50
"""The most nodes for each search. Both break ties as SciPy does."""
Onward = list[list[tuple[int, int]]]
"""For each node, the index and the head of each of its links."""


def shortest(onward: Onward, lengths: list[float]) -> tuple[Floats, Ints]:
    """Dijkstra's search from every node. Of equally near nodes, the last is taken first."""
    nodes = len(onward)
    distances = [[math.inf] * nodes for _ in range(nodes)]
    befores = [[-1] * nodes for _ in range(nodes)]
    for source, (distance, before) in enumerate(zip(distances, befores, strict=True)):
        distance[source], queue = 0.0, [(0.0, -source)]
        while queue:
            so_far, negated = heappop(queue)
            if so_far > distance[-negated]:
                continue
            for link, head in onward[-negated]:
                if (further := so_far + lengths[link]) < distance[head]:
                    distance[head], before[head] = further, -negated
                    heappush(queue, (further, -head))
    shape = nodes, nodes  # also with no nodes
    return np.reshape(distances, shape), np.array(befores, dtype=np.intp).reshape(shape)


def groups(onward: Onward) -> Ints:
    """Tarjan's strong components, numbered as they are completed."""
    labels, stack, completed = [-1] * len(onward), [], 0
    lowest: dict[int, int] = {}

    def visit(node: int) -> None:
        nonlocal completed
        lowest[node] = rank = len(lowest)
        stack.append(node)
        for _, head in reversed(onward[node]):
            if head not in lowest:
                visit(head)
            if labels[head] < 0 and lowest[head] < lowest[node]:
                lowest[node] = lowest[head]
        if lowest[node] == rank:
            while labels[node] < 0:
                labels[stack.pop()] = completed
            completed += 1

    for node in range(len(onward)):
        if node not in lowest:
            visit(node)
    return np.array(labels, dtype=np.intp)
