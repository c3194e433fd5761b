"""Shortest paths that can be lit: each section has continuous spectrum, and is within reach.

    a --{1}-- b --{2}-- c      The braces hold a link's free wavelengths. a-b-c has none in
    |                   |      common, so unless b is a site, the path from a to c is a-d-c on
    +--{1,2}-- d --{2}--+      wavelength 2, whatever that costs.

The search is Dijkstra's algorithm on a layer for each wavelength, with all layers taken together.
A partial path has a bit mask of the spectrum that its last section could still have. One that comes
later to a node keeps only the bits that no cheaper and shorter one had there. On a flexible grid a
bit stands for a format and a first slot.

That may find a path that turns aside to a site, and so passes a node twice. The search is then
repeated with that node allowed only once, until the path is simple (Boland, Dethridge and
Dumitrescu, 2006). So the result is exact, though the problem is NP-hard.
"""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import NamedTuple

from .channels import starts_in
from .graph import Graph, Path
from .network import MAX_WAVELENGTHS
from .paths import Costs, distances, length, shortest, shortest_within
from .transmission import Transmission, UsableSlots

#: A search gives up after extending this many partial paths. No real network comes near it.
_MOST_STEPS = 200_000
#: In listing the paths between two nodes, searches × nodes is held to this, so that a hopeless
#: request does not hold up a large domain. But it may always make `_FEWEST_SEARCHES`.
_SEARCH_BUDGET, _FEWEST_SEARCHES = 6000, 40

#: The links of a partial path, as a linked list from the last one back.
_Trail = tuple["_Trail", str] | None


class Budget(NamedTuple):
    """A limit on the sum of some other measure of a path's links, such as delay or hops."""

    of_link: Costs
    most: float


def all_slots(_link: str, _sender: str) -> int:
    """The usable slots of an empty fibre as wide as any, for a search by reach alone."""
    return (2 << MAX_WAVELENGTHS) - 2


@dataclass(slots=True)
class LitPaths:
    """The paths that one signal could take, given the slots that it may use on each link."""

    graph: Graph
    transmission: Transmission
    usable: UsableSlots = all_slots
    gbps: float = 0

    def has(self, path: Path) -> bool:
        """Whether a path can be lit."""
        return self.transmission.fewest_sections(path, self.usable, self.gbps) is not None

    def cheapest(self, costs: Costs, a: str, b: str, budget: Budget | None = None) -> Path | None:
        """The cheapest simple path from `a` to `b` that can be lit, if there is one."""
        if budget:
            path = shortest_within(self.graph, costs, (a, b), *budget)
        else:
            path = shortest(self.graph, costs, a, b)
        if path is None or self.has(path):  # The commonest case by far, and much quicker.
            return path
        once_only: set[str] = set()
        ahead = distances(self.graph, costs, b)
        while found := self._search(costs, a, {b}, once_only, budget, ahead).get(b):
            path = self.graph.walk(a, _links_of(found[1]))
            repeated = [node for node, visits in Counter(path.nodes).items() if visits > 1]
            if not repeated:
                return path
            once_only.update(repeated)
        return None

    def in_order(self, costs: Costs, a: str, b: str) -> Iterator[Path]:
        """The simple paths that can be lit, the cheapest first, found on demand.

        Any other path lacks some link of the cheapest, so each of those links is barred in turn.
        The list ends early if that takes too many searches.
        """
        order = count()
        queue: list[tuple[float, int, Path, frozenset[str]]] = []
        tried: set[frozenset[str]] = set()
        listed: set[Path] = set()
        most_searches = max(_FEWEST_SEARCHES, _SEARCH_BUDGET // len(self.graph.around))

        def search_without(barred: frozenset[str]) -> None:
            if barred not in tried and len(tried) < most_searches:
                tried.add(barred)
                if path := self.cheapest({**costs, **dict.fromkeys(barred, inf)}, a, b):
                    heappush(queue, (length(path, costs), next(order), path, barred))

        search_without(frozenset())
        while queue:
            _, _, path, barred = heappop(queue)
            if path not in listed:
                listed.add(path)
                yield path
            for link in path.links:
                search_without(barred | {link})

    def costs_to(self, costs: Costs, source: str, targets: Collection[str]) -> dict[str, float]:
        """The cost of reaching each target that can be reached.

        For speed, a path may pass a node twice here. So a cost may be too low, but never too high.
        """
        return {node: cost for node, (cost, _) in self._search(costs, source, targets).items()}

    def _search(
        self,
        costs: Costs,
        source: str,
        targets: Collection[str],
        once_only: Collection[str] = (),
        budget: Budget | None = None,
        ahead: Costs | None = None,
    ) -> dict[str, tuple[float, _Trail]]:
        """The cheapest way to each target, which passes no node of `once_only` twice.

        `ahead` is the least cost from each node to a sole target. It steers the search, as in A*.
        """
        around, sites = self.graph.around, self.transmission.sites
        link_km, link_noise = self.transmission.km, self.transmission.noise
        layers = _Layers(self.transmission, self.usable, self.gbps)
        found: dict[str, tuple[float, _Trail]] = {}
        #: By node, the paths that have passed it: their bits, km, noise, spent budget and visits.
        passed: dict[str, list[tuple[int, float, float, float, frozenset[str]]]] = {}
        order = count()
        queue: list[tuple[float, int, float, str, int, float, float, float, frozenset[str], _Trail]]
        queue = [(0.0, next(order), 0.0, source, -1, 0.0, 0.0, 0.0, frozenset(), None)]
        steps = 0
        while queue and steps < _MOST_STEPS:
            _, _, cost, node, bits, km, noise, spent, visited, trail = heappop(queue)
            earlier = passed.setdefault(node, [])
            for its_bits, its_km, its_noise, its_spent, its_visited in earlier:
                is_no_worse = its_km <= km and its_noise <= noise and its_spent <= spent
                if is_no_worse and its_visited <= visited:
                    bits &= ~its_bits
            if not bits:
                continue
            steps += 1
            earlier.append((bits, km, noise, spent, visited))
            if node in targets and node not in found:
                found[node] = cost, trail
                if len(found) == len(targets):
                    break
            if node in once_only:
                visited |= {node}
            for link, other in around[node]:
                new_cost = cost + costs[link]
                new_spent = spent + budget.of_link[link] if budget else 0.0
                if new_cost == inf or other in visited or (budget and new_spent > budget.most):
                    continue
                new_km, new_noise = km + link_km[link], noise + link_noise[link]
                new_bits = bits & layers[link, node] & layers.within_reach(new_km, new_noise)
                if not new_bits:
                    continue
                if other in sites:  # A new section begins, on any spectrum.
                    new_bits, new_km, new_noise = -1, 0.0, 0.0
                state = new_bits, new_km, new_noise, new_spent, visited
                least = new_cost + ahead[other] if ahead else new_cost
                heappush(queue, (least, next(order), new_cost, other, *state, (trail, link)))
        return found


class _Layers(dict[tuple[str, str], int]):
    """By link and sending node, a bit for each format and first slot that has room there.

    Format i has the bits from i × `_stride` up. They are found on demand.
    """

    def __init__(self, transmission: Transmission, usable: UsableSlots, gbps: float) -> None:
        self._usable = usable
        self._widths = transmission.widths(gbps)
        # A search by reach alone must find room for any signal, however narrow the fibres are.
        self._stride = max(transmission.most_slots, 2 * max(self._widths)) + 1
        self._slots = (1 << self._stride) - 1
        self._limits = [
            (limit.km, limit.noise, self._slots << (index * self._stride))
            for index, limit in enumerate(transmission.limits)
        ]

    def __missing__(self, hop: tuple[str, str]) -> int:
        usable, bits = self._usable(*hop) & self._slots, 0
        for index, width in enumerate(self._widths):
            bits |= starts_in(usable, width) << (index * self._stride)
        self[hop] = bits
        return bits

    def within_reach(self, km: float, noise: float) -> int:
        """The bits of the formats that bear so much length and noise."""
        bits = 0
        for most_km, most_noise, its_bits in self._limits:
            if km <= most_km and noise <= most_noise:
                bits |= its_bits
        return bits


def _links_of(trail: _Trail) -> list[str]:
    links = []
    while trail:
        trail, link = trail
        links.append(link)
    return links[::-1]
