"""Cuts a connected graph into connected regions of like size, with few bridges inside them.

Recursive cuts of random spanning trees give a start. Annealing then moves border nodes across,
and merges neighbouring regions to cut them afresh (the recombination of DeFord, Duchin and
Solomon). Every move keeps each region connected. The seed is fixed and the work is counted in
steps, so the result depends on the graph alone.
"""

from collections.abc import Collection, Iterable
from heapq import heappop, heappush
from math import exp, sqrt
from random import Random

from .graph import Graph

Region = list[str]

#: A region's size may differ from the mean by this share at little cost.
_TOLERANCE = 0.2
#: Costs, where a bridge that the cut makes inside a region costs 1.
_BORDER_LINK_COST = 0.1
_UNEVEN_COST = 2.0
_BEYOND_TOLERANCE_COST = 6.0
_HOTTEST = 0.6
#: The search ends after this many moves for each node, or this many visits to links in all.
_MOVES_PER_NODE = 40
_MOST_VISITS = 1_200_000


def split(graph: Graph, count: int, effort: float = 1.0) -> list[Region]:
    """`count` regions of a connected graph that has at least as many nodes."""
    if count in (1, len(graph.around)):
        return [list(graph.around)] if count == 1 else [[node] for node in graph.around]
    return _Search(graph, count).run(effort * _MOST_VISITS)


class _Search:
    def __init__(self, graph: Graph, count: int) -> None:
        self.graph = graph
        self.random = Random(0)
        self.mean = len(graph.around) / count
        self.visits = 0
        self.regions = self._cut(list(graph.around), count)
        self.costs = [self._cost(region) for region in self.regions]
        self.home = {node: at for at, region in enumerate(self.regions) for node in region}

    def run(self, budget: float) -> list[Region]:
        best, least = list(self.regions), sum(self.costs)
        moves, self.visits = _MOVES_PER_NODE * len(self.home), 0
        for move in range(moves):
            spent = max(move / moves, self.visits / budget)
            if spent >= 1:
                break
            self._consider(self._proposal(), _HOTTEST * (1 - spent))
            if sum(self.costs) < least:
                best, least = list(self.regions), sum(self.costs)
        return best

    def _consider(self, changed: dict[int, Region], heat: float) -> None:
        costs = {at: self._cost(region) for at, region in changed.items()}
        rise = sum(cost - self.costs[at] for at, cost in costs.items())
        if rise <= 0 or self.random.random() < exp(-rise / heat):
            for at, region in changed.items():
                self.regions[at], self.costs[at] = region, costs[at]
                self.home.update(dict.fromkeys(region, at))

    def _proposal(self) -> dict[int, Region]:
        here = self.random.randrange(len(self.regions))
        node, there = self.random.choice(self._exits([here]))
        kind = self.random.random()
        if kind < 0.6 and len(self.regions[here]) > 1:
            # The node takes along whatever it alone held to its region.
            rest = self._inside(other for other in self.regions[here] if other != node)
            kept, *loose = sorted(rest.components(), key=len, reverse=True)
            moved = [node, *(other for piece in loose for other in piece)]
            return {here: kept, there: self.regions[there] + moved}
        merged = [here, there]
        if kind > 0.9 and len(self.regions) > 2:
            merged.append(self.random.choice(self._exits(merged))[1])
        nodes = [node for at in merged for node in self.regions[at]]
        return dict(zip(merged, self._cut(nodes, len(merged)), strict=True))

    def _exits(self, group: Collection[int]) -> list[tuple[str, int]]:
        """For each link out of these regions: its end inside, and the region that it enters."""
        return [
            (node, self.home[other])
            for at in group
            for node in self.regions[at]
            for _, other in self.graph.around[node]
            if self.home[other] not in group
        ]

    def _inside(self, nodes: Iterable[str]) -> Graph:
        """As `Graph.within`, at a cost that depends on these nodes alone."""
        kept, around = dict.fromkeys(nodes), self.graph.around
        ends = {link: (a, b) for a in kept for link, b in around[a] if a < b and b in kept}
        return Graph(ends, kept)

    def _cost(self, region: Region) -> float:
        inside = self._inside(region)
        degree = sum(len(self.graph.around[node]) for node in region)
        self.visits += degree
        off = abs(len(region) - self.mean)
        beyond = max(0, off - max(1, _TOLERANCE * self.mean))
        return (
            len(inside.bridges - self.graph.bridges)
            + _BORDER_LINK_COST * (degree - 2 * len(inside.ends)) / 2
            + _UNEVEN_COST * off**2 / self.mean**2
            + _BEYOND_TOLERANCE_COST * beyond * (1 + beyond / self.mean) / sqrt(self.mean)
        )

    def _cut(self, nodes: Region, count: int) -> list[Region]:
        regions, waiting = [], [(nodes, count)]
        while waiting:
            nodes, count = waiting.pop()
            if count == 1:
                regions.append(nodes)
            else:
                waiting += self._halves(nodes, count)
        return regions

    def _halves(self, nodes: Region, count: int) -> list[tuple[Region, int]]:
        """Two connected parts, each with its share of the count, cut at one link of a tree."""
        above = self._random_tree(nodes)
        root, *others = above
        size = dict.fromkeys(above, 1)
        for node in reversed(others):
            size[above[node]] += size[node]

        def share(node: str) -> int:
            fair = round(count * size[node] / len(nodes))
            return min(max(fair, 1, count - len(nodes) + size[node]), count - 1, size[node])

        def unevenness(node: str) -> float:
            inner = share(node)
            return abs(size[node] / inner - (len(nodes) - size[node]) / (count - inner))

        top = min(others, key=unevenness)
        below = {root: False}
        for node in others:
            below[node] = node == top or below[above[node]]
        return [
            ([node for node in above if below[node]], share(top)),
            ([node for node in above if not below[node]], count - share(top)),
        ]

    def _random_tree(self, nodes: Region) -> dict[str, str]:
        """The node above each, listed from the root down: Prim's tree under random weights."""
        left, root = set(nodes), self.random.choice(nodes)
        above: dict[str, str] = {}
        queue = [(0.0, root, root)]
        while left:
            _, node, parent = heappop(queue)
            if node in left:
                left.remove(node)
                above[node] = parent
                for _link, other in self.graph.around[node]:
                    if other in left:
                        heappush(queue, (self.random.random(), other, node))
        return above
