"""Splits a connected graph into connected regions of similar size, to serve as domains.

A link that is a bridge of its domain cannot be protected inside that domain, so the split avoids
making such bridges. Two triangles that are joined by two links come apart between the triangles:

    >>> graph = Graph({ends: tuple(ends) for ends in "ab bc ca xy yz zx ax by".split()})
    >>> sorted(sorted(region) for region in split(graph, 2))
    [['a', 'b', 'c'], ['x', 'y', 'z']]

The first split cuts random spanning trees. Simulated annealing then improves it with two moves:
a border node changes region, or neighbouring regions are merged and cut afresh (the recombination
of DeFord, Duchin and Solomon, 2021). Both keep every region connected. The seed is fixed and the
work is counted in steps, not seconds, so the result depends on the graph alone.
"""

from collections.abc import Collection, Iterable
from heapq import heappop, heappush
from math import exp, sqrt
from random import Random

from .graph import Graph

#: The nodes of one region.
Region = list[str]
#: A proposed change: the new nodes of each region that it touches, by the region's index.
_Move = dict[int, Region]

#: A region's size may differ from the mean by this share at little cost.
_SIZE_TOLERANCE = 0.2
#: The weights of a region's cost, in which each bridge that the split makes counts 1.
_BORDER_LINK_COST = 0.1
_UNEVEN_COST = 2.0
_BEYOND_TOLERANCE_COST = 6.0
#: The temperature falls linearly from this to 0.
_START_TEMPERATURE = 0.6
#: A random draw below the first moves one node; one above the second merges three regions.
_MOVE_NODE_BELOW = 0.6
_MERGE_THREE_ABOVE = 0.9
#: The search ends after this many moves for each node, or this many visits to links in all.
_MOVES_PER_NODE = 40
_MAX_LINK_VISITS = 1_200_000


def split(graph: Graph, count: int, effort: float = 1.0) -> list[Region]:
    """Split a connected graph that has at least `count` nodes into `count` regions.

    `effort` is the share of the full budget of work that this graph may use.
    """
    if count == 1:
        return [list(graph.around)]
    if count == len(graph.around):
        return [[node] for node in graph.around]
    return _RegionAnnealer(graph, count).run(effort * _MAX_LINK_VISITS)


class _RegionAnnealer:
    """The current split, with the cost of each region, and the moves that change it."""

    def __init__(self, graph: Graph, count: int) -> None:
        self.graph = graph
        self.random = Random(0)
        self.mean_size = len(graph.around) / count
        self.link_visits = 0
        self.regions = _cut(graph, list(graph.around), count, self.random)
        self.costs = [self._cost(region) for region in self.regions]
        self.region_of: dict[str, int] = {}
        for index, region in enumerate(self.regions):
            self.region_of.update(dict.fromkeys(region, index))

    def run(self, max_link_visits: float) -> list[Region]:
        """Anneal until the moves or the visits run out, and return the cheapest split seen."""
        best, best_cost = list(self.regions), sum(self.costs)
        moves = _MOVES_PER_NODE * len(self.region_of)
        self.link_visits = 0
        for move in range(moves):
            progress = max(move / moves, self.link_visits / max_link_visits)
            if progress >= 1:
                break
            self._try(self._random_move(), _START_TEMPERATURE * (1 - progress))
            if sum(self.costs) < best_cost:
                best, best_cost = list(self.regions), sum(self.costs)
        return best

    def _try(self, move: _Move, temperature: float) -> None:
        """Make a move that costs nothing, and sometimes one that does (the Metropolis rule)."""
        costs = {index: self._cost(region) for index, region in move.items()}
        increase = sum(cost - self.costs[index] for index, cost in costs.items())
        if increase <= 0 or self.random.random() < exp(-increase / temperature):
            for index, region in move.items():
                self.regions[index] = region
                self.costs[index] = costs[index]
                self.region_of.update(dict.fromkeys(region, index))

    def _random_move(self) -> _Move:
        here = self.random.randrange(len(self.regions))
        node, there = self.random.choice(self._border_links([here]))
        draw = self.random.random()
        if draw < _MOVE_NODE_BELOW and len(self.regions[here]) > 1:
            return self._move_node(node, here, there)
        merged = [here, there]
        if draw > _MERGE_THREE_ABOVE and len(self.regions) > 2:
            _, third = self.random.choice(self._border_links(merged))
            merged.append(third)
        nodes = [node for index in merged for node in self.regions[index]]
        return dict(zip(merged, _cut(self.graph, nodes, len(merged), self.random), strict=True))

    def _move_node(self, node: str, source: int, target: int) -> _Move:
        """Move a node to another region, with any nodes that it alone connected to its own."""
        rest = self._subgraph(other for other in self.regions[source] if other != node)
        kept, *detached = sorted(rest.components(), key=len, reverse=True)
        moved = [node]
        for component in detached:
            moved += component
        return {source: kept, target: self.regions[target] + moved}

    def _border_links(self, indexes: Collection[int]) -> list[tuple[str, int]]:
        """For each link out of these regions: its end inside, and the region that it enters."""
        found = []
        for index in indexes:
            for node in self.regions[index]:
                for _, neighbour in self.graph.around[node]:
                    if self.region_of[neighbour] not in indexes:
                        found.append((node, self.region_of[neighbour]))
        return found

    def _subgraph(self, nodes: Iterable[str]) -> Graph:
        """The same as `Graph.within`, but without a pass over every link of the whole graph."""
        kept = dict.fromkeys(nodes)
        ends = {}
        for a in kept:
            for link, b in self.graph.around[a]:
                if a < b and b in kept:
                    ends[link] = a, b
        return Graph(ends, kept)

    def _cost(self, region: Region) -> float:
        """The penalty for a region's new bridges, its links to other regions, and its size."""
        inside = self._subgraph(region)
        degree = sum(len(self.graph.around[node]) for node in region)
        self.link_visits += degree
        new_bridges = len(inside.bridges - self.graph.bridges)
        border_links = degree - 2 * len(inside.ends)
        mean = self.mean_size
        deviation = abs(len(region) - mean)
        excess = max(0, deviation - max(1, _SIZE_TOLERANCE * mean))
        return (
            new_bridges
            + _BORDER_LINK_COST * border_links / 2  # The region at the far end pays the other half.
            + _UNEVEN_COST * deviation**2 / mean**2
            + _BEYOND_TOLERANCE_COST * excess * (1 + excess / mean) / sqrt(mean)
        )


def _cut(graph: Graph, nodes: Region, count: int, random: Random) -> list[Region]:
    """Cut connected nodes into `count` connected regions, by bisecting again and again."""
    regions, waiting = [], [(nodes, count)]
    while waiting:
        nodes, count = waiting.pop()
        if count == 1:
            regions.append(nodes)
        else:
            waiting += _bisect(_random_tree(graph, nodes, random), count)
    return regions


def _bisect(parent: dict[str, str], count: int) -> list[tuple[Region, int]]:
    """Cut a spanning tree at the link that best divides it for `count` regions of equal size.

    Returns the nodes of both sides, each with the number of regions that it is to hold.
    """
    root, *others = parent
    total = len(parent)
    subtree_size = dict.fromkeys(parent, 1)
    for node in reversed(others):
        subtree_size[parent[node]] += subtree_size[node]

    def regions_below(node: str) -> int:
        size = subtree_size[node]
        # Each side needs at least one region, and no more regions than it has nodes.
        fewest = max(1, count - (total - size))
        most = min(count - 1, size)
        return min(max(round(count * size / total), fewest), most)

    def imbalance(node: str) -> float:
        size, regions = subtree_size[node], regions_below(node)
        return abs(size / regions - (total - size) / (count - regions))

    subtree_root = min(others, key=imbalance)
    in_subtree = {root: False}
    for node in others:
        in_subtree[node] = node == subtree_root or in_subtree[parent[node]]
    return [
        ([node for node in parent if in_subtree[node]], regions_below(subtree_root)),
        ([node for node in parent if not in_subtree[node]], count - regions_below(subtree_root)),
    ]


def _random_tree(graph: Graph, nodes: Region, random: Random) -> dict[str, str]:
    """A spanning tree of these nodes, by Prim's algorithm with random weights.

    Returns each node's parent. The root is first, and every node comes after its parent.
    """
    unreached = set(nodes)
    root = random.choice(nodes)
    parent: dict[str, str] = {}
    queue = [(0.0, root, root)]
    while unreached:
        _, node, reached_from = heappop(queue)
        if node in unreached:
            unreached.remove(node)
            parent[node] = reached_from
            for _link, neighbour in graph.around[node]:
                if neighbour in unreached:
                    heappush(queue, (random.random(), neighbour, node))
    return parent
