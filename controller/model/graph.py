"""An undirected multigraph whose links have ids, and the paths on it.

networkx's path and cycle routines work with pairs of nodes, which cannot tell parallel fibres
apart. Everything here keeps the order of its input, so no result depends on hashing.

    >>> graph = Graph({"east": ("A", "B"), "west": ("A", "B"), "spur": ("B", "C")})
    >>> graph.around["A"]
    [('east', 'B'), ('west', 'B')]
    >>> graph.walk("C", ["spur", "west"])
    Path(nodes=('C', 'B', 'A'), links=('spur', 'west'))
    >>> graph.bridges
    frozenset({'spur'})
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple


class Path(NamedTuple):
    """A route through a graph: `links[i]` joins `nodes[i]` to `nodes[i + 1]`. Nodes may repeat."""

    nodes: tuple[str, ...]
    links: tuple[str, ...]

    def reverse(self) -> Path:
        return Path(self.nodes[::-1], self.links[::-1])

    def part(self, first: int, last: int) -> Path:
        """The sub-path from `nodes[first]` to `nodes[last]`, both included."""
        return Path(self.nodes[first : last + 1], self.links[first:last])

    def then(self, onward: Path) -> Path:
        """This path followed by `onward`, which must start where this one ends."""
        return Path(self.nodes + onward.nodes[1:], self.links + onward.links)

    def without_loops(self) -> Path:
        """This path with its loops cut out: A-B-C-B-D becomes A-B-D."""
        last_visit = {node: index for index, node in enumerate(self.nodes)}
        nodes, links = [self.nodes[0]], []
        index = last_visit[self.nodes[0]]
        while index < len(self.links):
            links.append(self.links[index])
            nodes.append(self.nodes[index + 1])
            index = last_visit[nodes[-1]]
        return Path(tuple(nodes), tuple(links))


def spans_without(links: Sequence[str], gaps: Collection[str]) -> list[tuple[int, int]]:
    """The longest stretches of a route that have links, but none of `gaps`.

    Each is given as the indices of its first and last node.

    >>> spans_without(["a-b", "b-c", "c-d", "d-e"], gaps={"c-d"})
    [(0, 2), (3, 4)]
    """
    at_gaps = [at for at, link in enumerate(links) if link in gaps]
    firsts, lasts = [0, *(at + 1 for at in at_gaps)], [*at_gaps, len(links)]
    return [(first, last) for first, last in zip(firsts, lasts, strict=True) if first < last]


class NumberedGraph(NamedTuple):
    """A graph with its nodes numbered in order of name, so that a search can work on lists."""

    #: The name of each node, by number.
    names: list[str]
    #: The number of each node, by name.
    numbers: dict[str, int]
    #: As `Graph.around`, with numbers for nodes.
    around: list[list[tuple[str, int]]]


class Graph:
    """Nodes, and links that each join two different nodes. Never change one: results are cached.

    `nodes` fixes the order of the nodes, and may name some that have no link.
    """

    def __init__(self, ends: Mapping[str, tuple[str, str]], nodes: Iterable[str] = ()) -> None:
        #: For each link id, the two nodes that it joins.
        self.ends = dict(ends)
        #: The adjacency list: for each node, a (link id, neighbour) pair for each of its links.
        self.around: dict[str, list[tuple[str, str]]] = {node: [] for node in nodes}
        for link, (a, b) in self.ends.items():
            self.around.setdefault(a, []).append((link, b))
            self.around.setdefault(b, []).append((link, a))

    def across(self, link: str, node: str) -> str:
        """The node at the other end of `link` from `node`."""
        a, b = self.ends[link]
        return b if node == a else a

    def walk(self, start: str, links: Iterable[str]) -> Path:
        """The path that leaves `start` and takes these links in turn."""
        nodes, links = [start], tuple(links)
        for link in links:
            nodes.append(self.across(link, nodes[-1]))
        return Path(tuple(nodes), links)

    def keeping(self, wanted: Callable[[str], bool]) -> Graph:
        """The subgraph with every node, but only the links for whose id `wanted` is true."""
        return Graph({link: ends for link, ends in self.ends.items() if wanted(link)}, self.around)

    def within(self, nodes: Iterable[str]) -> Graph:
        """The induced subgraph: these nodes and the links between them."""
        kept = dict.fromkeys(nodes)
        ends = {link: (a, b) for link, (a, b) in self.ends.items() if a in kept and b in kept}
        return Graph(ends, kept)

    def components(self, without: Collection[str] = ()) -> list[list[str]]:
        """The nodes of each connected component, once the links in `without` are removed."""
        components, seen = [], set()
        for start in self.around:
            if start in seen:
                continue
            seen.add(start)
            component = [start]
            for node in component:  # A breadth-first search: the list grows as it is read.
                for link, neighbour in self.around[node]:
                    if neighbour not in seen and link not in without:
                        seen.add(neighbour)
                        component.append(neighbour)
            components.append(component)
        return components

    @cached_property
    def numbered(self) -> NumberedGraph:
        names = sorted(self.around)
        numbers = {name: number for number, name in enumerate(names)}
        around = [[(link, numbers[other]) for link, other in self.around[name]] for name in names]
        return NumberedGraph(names, numbers, around)

    @cached_property
    def bridges(self) -> frozenset[str]:
        """The links that lie on no cycle. Cutting one splits the graph, so none has a detour."""
        return frozenset(links[0] for links in self.links_of_blocks() if len(links) == 1)

    def links_of_blocks(self) -> Iterator[list[str]]:
        """The links of each block (biconnected component): a subgraph that no one node can split.

        Hopcroft and Tarjan's depth-first search (1973), O(nodes + links). It keeps its own stack,
        because a long chain of nodes would pass Python's recursion limit.
        """
        depth: dict[str, int] = {}
        # The least depth that a node, or any node below it, reaches by one back link.
        low: dict[str, int] = {}
        # The links that have been seen, and belong to no finished block yet.
        pending: list[str] = []
        for root in self.around:
            if root in depth:
                continue
            depth[root] = low[root] = 0
            # A node, the index in `pending` of the link that led to it, and its untried links.
            stack = [(root, 0, iter(self.around[root]))]
            while stack:
                node, entry, untried = stack[-1]
                for link, neighbour in untried:
                    if neighbour not in depth:
                        depth[neighbour] = low[neighbour] = len(stack)
                        stack.append((neighbour, len(pending), iter(self.around[neighbour])))
                        pending.append(link)
                        break
                    # Links are compared, not nodes, so that a parallel link counts as a back link.
                    if depth[neighbour] < depth[node] and link != pending[entry]:
                        pending.append(link)
                        low[node] = min(low[node], depth[neighbour])
                else:
                    stack.pop()
                    if stack:
                        parent = stack[-1][0]
                        low[parent] = min(low[parent], low[node])
                        if low[node] >= depth[parent]:
                            yield pending[entry:]
                            del pending[entry:]
