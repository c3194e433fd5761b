"""Shortest paths in the auxiliary graph: a layer for each wavelength, an edge for each carrier.

    a ======= b --- c --- d     A carrier with room joins a and b. A circuit from a to d can take
                                it, be groomed at b, and go on by a new carrier b-c-d: two legs.

A new carrier keeps one wavelength all the way. The layers are not searched one by one, but
together: each partial carrier has a mask of the wavelengths that are still free along it.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count

from ...model.graph import Graph, Path

#: One step of a circuit: the key of a carrier that exists, or the path of a new one.
Leg = str | Path
#: The legs so far, as a linked list from the last one back.
_Trail = tuple["_Trail", Leg] | None
#: The mask with every bit set: what is free for a new carrier that has taken no link yet.
ALL_WAVELENGTHS = -1


@dataclass(frozen=True, slots=True)
class AuxiliaryGraph:
    """The choices that one circuit has, and what each costs."""

    graph: Graph
    #: Each link's free wavelengths, as a mask.
    free: Mapping[str, int]
    #: The whole legs on offer at a node, such as carriers with room: leg, far end and cost.
    legs_from: Callable[[str], Iterable[tuple[Leg, str, float]]]
    #: What a new carrier costs for each link, for its first node, and for its last node.
    hop_cost: Callable[[str], float]
    start_cost: Callable[[str], float]
    end_cost: Callable[[str], float]
    #: How many more carriers may end at a node.
    transceivers: Callable[[str], float]

    def search(self, source: str, target: str | None = None) -> dict[str, tuple[float, _Trail]]:
        """The cost and legs of the cheapest way to each node. It stops at the target, if given.

        This is Dijkstra's algorithm. A queue entry with a path is a new carrier that is passing
        the node optically. One without is the circuit itself, between two legs.
        """
        reached: dict[str, tuple[float, _Trail]] = {}
        #: By node, the wavelengths on which a cheaper new carrier has already passed it.
        passed = dict.fromkeys(self.graph.around, 0)
        order = count(1)  # Breaks ties, first come first served.
        queue: list[tuple[float, int, str, int, _Trail, Path | None]] = []
        queue.append((0, 0, source, 0, None, None))
        while queue and target not in reached:
            cost, _, node, mask, trail, path = heappop(queue)
            if path is None:
                if node in reached:
                    continue
                reached[node] = cost, trail
                for leg, far, price in self.legs_from(node):
                    if far not in reached:
                        heappush(queue, (cost + price, next(order), far, 0, (trail, leg), None))
                # A new carrier that ends here has taken one of the node's transceivers already.
                just_taken = bool(trail and isinstance(trail[1], Path))
                if self.transceivers(node) > just_taken:
                    started, start = cost + self.start_cost(node), Path((node,), ())
                    heappush(queue, (started, next(order), node, ALL_WAVELENGTHS, trail, start))
            elif mask := mask & ~passed[node]:
                passed[node] |= mask
                if path.links and node not in reached and self.transceivers(node) > 0:
                    ended = cost + self.end_cost(node)
                    heappush(queue, (ended, next(order), node, 0, (trail, path), None))
                for link, other in self.graph.around[node]:
                    if left := mask & self.free[link] & ~passed[other]:
                        further = cost + self.hop_cost(link)
                        longer = Path((*path.nodes, other), (*path.links, link))
                        heappush(queue, (further, next(order), other, left, trail, longer))
        return reached

    def legs(self, source: str, target: str) -> list[Leg] | None:
        """The cheapest legs from source to target, or None if there is no way."""
        reached = self.search(source, target)
        if target not in reached:
            return None
        _, trail = reached[target]
        legs = []
        while trail:
            trail, leg = trail
            legs.append(leg)
        return legs[::-1]
