"""Shortest paths in the auxiliary graph: a layer for each wavelength, an edge for each carrier.

    a ======= b --- c --- d     A carrier with room joins a and b. A circuit from a to d can take
                                it, be groomed at b, and go on by a new carrier b-c-d: two legs.

A new carrier keeps one wavelength all the way. The layers are not searched one by one, but
together: each partial carrier has a mask of the wavelengths that are still free along it.

A carrier is one edge however many links it crosses, so the cheapest legs could lead all round the
domain. The search therefore counts links too, and keeps to routes that are nearly the shortest.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import NamedTuple

from ...model.graph import Graph, Path
from ...model.transmission import Transmission

#: One step of a circuit: the key of a carrier that exists, or the path of a new one.
Leg = str | Path
#: The legs so far, as a linked list from the last one back.
_Trail = tuple["_Trail", Leg] | None
#: The mask with every bit set: what is free for a new carrier that has taken no link yet.
ALL_WAVELENGTHS = -1
#: How many links more than the shortest path a circuit may take in a domain, while any such route
#: has room. Two is the least that leaves a choice in every mesh: a grid has no route of one more.
EXTRA_LINKS = 2


class OfferedLeg(NamedTuple):
    """A whole leg that a circuit can take from some node."""

    leg: Leg
    far_end: str
    links: int
    cost: float


class CircuitRoute(NamedTuple):
    """The best way to a node."""

    cost: float
    links: int
    trail: _Trail

    def legs(self) -> list[Leg]:
        legs, trail = [], self.trail
        while trail:
            trail, leg = trail
            legs.append(leg)
        return legs[::-1]


@dataclass(frozen=True, slots=True)
class AuxiliaryGraph:
    """The choices that one circuit has, and what each costs."""

    graph: Graph
    #: Each link's free wavelengths, as a mask.
    free: Mapping[str, int]
    #: The whole legs on offer at a node, such as carriers with room.
    legs_from: Callable[[str], Iterable[OfferedLeg]]
    #: What a new carrier costs for each link, for its first node, and for its last node.
    hop_cost: Callable[[str], float]
    start_cost: Callable[[str], float]
    end_cost: Callable[[str], float]
    #: How many more carriers may end at a node.
    transceivers: Callable[[str], float]
    #: Given a node, the links of the shortest path to each other node, whether it has room or not.
    hops_from: Callable[[str], Mapping[str, float]]
    #: What limits a new carrier's length, if anything does.
    transmission: Transmission | None = None

    def search(self, source: str, target: str | None = None) -> dict[str, CircuitRoute]:
        """The best way to each node. It stops at the target, if given.

        The best is the cheapest within `EXTRA_LINKS` of the shortest path. Where none of those has
        room, it is the cheapest of the routes with fewest links.

        This is Dijkstra's algorithm, ordered by the links beyond that limit and then by cost;
        neither falls as a route grows. A costlier way to a node is followed too if it has fewer
        links, since it may stay within the limit where the cheaper one cannot. A queue entry with
        a path is a new carrier that is passing the node optically. One without is the circuit
        itself, between two legs.
        """
        hops, transmission = self.hops_from(source), self.transmission
        reached: dict[str, CircuitRoute] = {}
        #: By node, the fewest links with which the circuit has come to it.
        fewest = dict.fromkeys(hops, inf)
        #: By node, the wavelengths on which a new carrier has passed it. They are kept by the
        #: circuit's links so far and its own km and noise, as less of any may do better.
        passed = defaultdict[str, dict[tuple[int, float, float], int]](dict)
        order = count()  # Breaks ties, first come first served.
        queue: list[tuple[float, float, int, str, int, int, _Trail, Path | None]] = []

        def push(
            cost: float, node: str, links: int, trail: _Trail, path: Path | None, mask: int = 0
        ) -> None:
            beyond = max(links - hops[node] - EXTRA_LINKS, 0)
            heappush(queue, (beyond, cost, next(order), node, links, mask, trail, path))

        def not_yet_passed(node: str, links: int, km: float, noise: float, mask: int) -> int:
            for (its_links, its_km, its_noise), wavelengths in passed[node].items():
                if its_links <= links and its_km <= km and its_noise <= noise:
                    mask &= ~wavelengths
            return mask

        push(0, source, 0, None, None)
        while queue and target not in reached and len(reached) < len(hops):
            _, cost, _, node, links, mask, trail, path = heappop(queue)
            if path is None:
                if links >= fewest[node]:
                    continue
                fewest[node] = links
                reached.setdefault(node, CircuitRoute(cost, links, trail))
                for leg, far, length, price in self.legs_from(node):
                    if links + length < fewest[far]:
                        push(cost + price, far, links + length, (trail, leg), None)
                # A new carrier that ends here has taken one of the node's transceivers already.
                just_taken = bool(trail and isinstance(trail[1], Path))
                if self.transceivers(node) > just_taken:
                    started, start = cost + self.start_cost(node), Path((node,), ())
                    push(started, node, links, trail, start, ALL_WAVELENGTHS)
                continue
            km, noise = transmission.impairments(path.links) if transmission else (0, 0)
            if mask := not_yet_passed(node, links, km, noise, mask):
                passed[node][links, km, noise] = passed[node].get((links, km, noise), 0) | mask
                if path.links and links < fewest[node] and self.transceivers(node) > 0:
                    push(cost + self.end_cost(node), node, links, (trail, path), None)
                for link, other in self.graph.around[node]:
                    if left := not_yet_passed(other, links + 1, km, noise, mask & self.free[link]):
                        longer = Path((*path.nodes, other), (*path.links, link))
                        if not transmission or transmission.best_format(longer.links) is not None:
                            push(cost + self.hop_cost(link), other, links + 1, trail, longer, left)
        return reached

    def legs(self, source: str, target: str) -> list[Leg] | None:
        """The best legs from source to target, or None if there is no way."""
        route = self.search(source, target).get(target)
        return route.legs() if route else None
