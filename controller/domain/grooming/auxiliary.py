"""Shortest paths in the auxiliary graph: a layer for each wavelength, an edge for each carrier.

The layers are searched together, as a mask of the wavelengths that are still free along a path.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count

from ...model.graph import Graph, Path

#: One step of a circuit: the key of a carrier that exists, or the path of a new one.
Leg = str | Path
#: The way so far, from its end: an earlier trail, and a leg.
_Trail = tuple["_Trail", Leg] | None


@dataclass(frozen=True, slots=True)
class Auxiliary:
    graph: Graph
    #: Each link's free wavelengths, as a mask.
    free: Mapping[str, int]
    #: The whole legs on offer at a node, such as carriers with room: leg, far end, cost.
    carriers: Callable[[str], Iterable[tuple[Leg, str, float]]]
    #: The cost of a new carrier's hop, of starting one at a node, and of ending one there.
    hop: Callable[[str], float]
    start: Callable[[str], float]
    end: Callable[[str], float]
    #: How many more carriers may end at a node.
    transceivers: Callable[[str], float]

    def search(self, source: str, target: str | None = None) -> dict[str, tuple[float, _Trail]]:
        """The cheapest way to each node, as far as the target."""
        reached: dict[str, tuple[float, _Trail]] = {}
        settled = dict.fromkeys(self.graph.around, 0)
        order = count(1)
        # With a mask, light is passing the node on a new carrier; with none, it is groomed there.
        queue: list[tuple[float, int, str, int, _Trail, Path | None]] = [
            (0, 0, source, 0, None, None)
        ]
        while queue and target not in reached:
            cost, _, node, mask, trail, path = heappop(queue)
            if path is None:
                if node in reached:
                    continue
                reached[node] = cost, trail
                for leg, far, price in self.carriers(node):
                    if far not in reached:
                        heappush(queue, (cost + price, next(order), far, 0, (trail, leg), None))
                if self.transceivers(node) > bool(trail and isinstance(trail[1], Path)):
                    start = Path((node,), ())
                    heappush(queue, (cost + self.start(node), next(order), node, -1, trail, start))
            elif mask := mask & ~settled[node]:
                settled[node] |= mask
                if path.links and node not in reached and self.transceivers(node) > 0:
                    heappush(
                        queue, (cost + self.end(node), next(order), node, 0, (trail, path), None)
                    )
                for link, other in self.graph.around[node]:
                    if left := mask & self.free[link] & ~settled[other]:
                        longer = Path((*path.nodes, other), (*path.links, link))
                        heappush(
                            queue, (cost + self.hop(link), next(order), other, left, trail, longer)
                        )
        return reached

    def legs(self, source: str, target: str) -> list[Leg] | None:
        if not (found := self.search(source, target).get(target)):
            return None
        legs, trail = [], found[1]
        while trail:
            trail, leg = trail
            legs.append(leg)
        return legs[::-1]
