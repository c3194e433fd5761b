"""Whole numbers of routes and cycles that fit the links, and the greedy way to add to them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from math import inf

from ..model.graph import Graph, Path
from ..model.paths import shortest
from .blocks import shortest_cycle
from .cycle import Cycle

Pair = tuple[str, str]


def pair_of(route: Path) -> Pair:
    return route.nodes[0], route.nodes[-1]


@dataclass(frozen=True)
class Problem:
    graph: Graph
    #: How many lightpaths each pair of nodes wants.
    wanted: Mapping[Pair, int]
    capacity: Mapping[str, int]


class Layout:
    """At all times every link's working load is covered, and working and spare fit its capacity."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.routes: Counter[Path] = Counter()
        self.copies: Counter[Cycle] = Counter()
        self.carried: Counter[Pair] = Counter()
        self._same: dict[frozenset[str], Cycle] = {}
        self._free = dict(problem.capacity)
        #: For each link, how many more lightpaths the cycles would protect.
        self._slots = {k: inf if k in problem.graph.bridges else 0 for k in problem.graph.ends}

    @property
    def total(self) -> int:
        working = sum(len(route.links) * count for route, count in self.routes.items())
        return working + sum(len(cycle) * count for cycle, count in self.copies.items())

    @property
    def left_out(self) -> int:
        return sum(self.problem.wanted.values()) - self.carried.total()

    @property
    def rank(self) -> tuple[int, int]:
        """Lower is better: carry the most, then use the fewest channels."""
        return self.left_out, self.total

    def hold(self, cycle: Cycle, count: int) -> None:
        """Add as many of these copies as there is room for. A negative count gives some up."""
        cycle = self._same.setdefault(frozenset(cycle.links), cycle)
        count = min(count, *(self._free[link] for link in cycle.links))
        self.copies[cycle] += count
        for link in cycle.links:
            self._free[link] -= count
        for link, sides in cycle.protects(self.problem.graph).items():
            self._slots[link] += sides * count

    def carry(self, route: Path, count: int) -> None:
        """Add as many lightpaths on a route as are wanted, fit and are protected, up to `count`."""
        pair = pair_of(route)
        room = (min(self._free[link], self._slots[link]) for link in route.links)
        count = int(min(count, self.problem.wanted[pair] - self.carried[pair], *room))
        self.routes[route] += count
        self.carried[pair] += count
        for link in route.links:
            self._free[link] -= count
            self._slots[link] -= count

    def complete(self) -> Layout:
        """Admit what is still wanted and fits, and give up the copies that nothing needs."""
        for _ in range(2):  # The copies given up may leave room for more.
            barred: set[str] = set()
            for pair, count in self.problem.wanted.items():
                while self.carried[pair] < count and self._admit(pair, barred):
                    pass
            self._trim()
        self.routes, self.copies = +self.routes, +self.copies
        return self

    def _trim(self) -> None:
        for cycle in sorted(+self.copies, key=len, reverse=True):
            sides = cycle.protects(self.problem.graph)
            idle = min(self._slots[link] // count for link, count in sides.items())
            self.hold(cycle, -min(self.copies[cycle], int(idle)))

    def _admit(self, pair: Pair, barred: set[str]) -> bool:
        """Try the cheapest route, and say if there was one. Bar a link that finds no cycle."""
        costs = {
            link: inf if self._free[link] < 1 else 1 if slots else inf if link in barred else 2
            for link, slots in self._slots.items()
        }
        if not (route := shortest(self.problem.graph, costs, *pair)):
            return False
        own, added = set(route.links), list[Cycle]()
        for link in route.links:
            if self._slots[link]:
                continue
            if not (cycle := self._cycle_for(link, own)):
                barred.add(link)
                for cycle in added:
                    self.hold(cycle, -1)
                return True
            self.hold(cycle, 1)
            added.append(cycle)
        self.carry(route, 1)
        return True

    def _cycle_for(self, link: str, route: set[str]) -> Cycle | None:
        """A short cycle that protects a link and leaves the route its channels."""
        graph = self.problem.graph
        costs = {k: 1.0 if self._free[k] > (k in route) else inf for k in graph.ends}
        if costs[link] < inf:
            return shortest_cycle(graph, costs, link)
        held = (cycle for cycle in self.copies if all(map(cycle.passes, graph.ends[link])))
        roomy = (cycle for cycle in held if all(costs[k] < inf for k in cycle.links))
        return min(roomy, key=len, default=None)
