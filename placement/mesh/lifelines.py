"""The links that keep a network connected."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from placement.network import Link


class Lifelines:
    """A set of links from which only those may go that have a way round them."""

    def __init__(self, links: Iterable[Link]) -> None:
        self._onward: dict[int, Counter[int]] = defaultdict(Counter)
        for tail, head in links:
            self._onward[tail][head] += 1

    def copies(self, link: Link) -> int:
        return self._onward[link[0]][link[1]]

    def release(self, link: Link) -> bool:
        """Drop this link and return true, unless something would then be out of reach."""
        tail, head = link
        self._onward[tail][head] -= 1
        if self._leads(tail, head):
            return True
        self._onward[tail][head] += 1
        return False

    def _leads(self, source: int, target: int) -> bool:
        seen, queue = {source}, [source]
        for tail in queue:
            for head, copies in self._onward[tail].items():
                if copies and head not in seen:
                    if head == target:
                        return True
                    seen.add(head)
                    queue.append(head)
        return False
