"""A multigraph whose links have names, and the walks on it.

networkx's path and cycle routines speak of node pairs, which cannot tell parallel fibres apart.
Everything here keeps the order of its input, so no result depends on hashing.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple


class Path(NamedTuple):
    """A walk: `links[i]` joins `nodes[i]` to `nodes[i + 1]`."""

    nodes: tuple[str, ...]
    links: tuple[str, ...]

    def reverse(self) -> Path:
        return Path(self.nodes[::-1], self.links[::-1])

    def part(self, first: int, last: int) -> Path:
        """From `nodes[first]` to `nodes[last]`."""
        return Path(self.nodes[first : last + 1], self.links[first:last])

    def then(self, onward: Path) -> Path:
        return Path(self.nodes + onward.nodes[1:], self.links + onward.links)

    def without_loops(self) -> Path:
        """The same walk, less every stretch that comes back to a node."""
        last = {node: at for at, node in enumerate(self.nodes)}
        nodes, links, at = [self.nodes[0]], [], last[self.nodes[0]]
        while at < len(self.links):
            links.append(self.links[at])
            nodes.append(self.nodes[at + 1])
            at = last[nodes[-1]]
        return Path(tuple(nodes), tuple(links))


class Numbered(NamedTuple):
    """A graph with its nodes numbered in order of name, so that a search can work on lists."""

    names: list[str]
    numbers: dict[str, int]
    around: list[list[tuple[str, int]]]


class Graph:
    """Nodes, and links that each join two different ones. Never changed once made."""

    def __init__(self, ends: Mapping[str, tuple[str, str]], nodes: Iterable[str] = ()) -> None:
        self.ends = dict(ends)
        #: For each node, its links and where they lead.
        self.around: dict[str, list[tuple[str, str]]] = {node: [] for node in nodes}
        for link, (a, b) in self.ends.items():
            self.around.setdefault(a, []).append((link, b))
            self.around.setdefault(b, []).append((link, a))

    def across(self, link: str, node: str) -> str:
        a, b = self.ends[link]
        return b if node == a else a

    def walk(self, start: str, links: Iterable[str]) -> Path:
        nodes, links = [start], tuple(links)
        for link in links:
            nodes.append(self.across(link, nodes[-1]))
        return Path(tuple(nodes), links)

    def keeping(self, wanted: Callable[[str], bool]) -> Graph:
        """The same nodes, with the wanted links alone."""
        return Graph({link: ends for link, ends in self.ends.items() if wanted(link)}, self.around)

    def within(self, nodes: Iterable[str]) -> Graph:
        """These nodes and the links between them."""
        kept = dict.fromkeys(nodes)
        ends = {link: (a, b) for link, (a, b) in self.ends.items() if a in kept and b in kept}
        return Graph(ends, kept)

    def components(self, without: Collection[str] = ()) -> list[list[str]]:
        """The nodes of each connected part, with some links taken out."""
        parts, seen = [], set()
        for start in self.around:
            if start in seen:
                continue
            seen.add(start)
            part = [start]
            for node in part:
                for link, other in self.around[node]:
                    if other not in seen and link not in without:
                        seen.add(other)
                        part.append(other)
            parts.append(part)
        return parts

    @cached_property
    def numbered(self) -> Numbered:
        names = sorted(self.around)
        numbers = {name: number for number, name in enumerate(names)}
        around = [[(link, numbers[other]) for link, other in self.around[n]] for n in names]
        return Numbered(names, numbers, around)

    @cached_property
    def bridges(self) -> frozenset[str]:
        """The links that lie on no cycle."""
        return frozenset(links[0] for links in self.links_of_blocks() if len(links) == 1)

    def links_of_blocks(self) -> Iterator[list[str]]:
        """Of each part that no single node can split, by Hopcroft and Tarjan's search."""
        depth: dict[str, int] = {}
        low: dict[str, int] = {}
        met: list[str] = []
        for root in self.around:
            if root in depth:
                continue
            depth[root] = low[root] = 0
            stack = [(root, 0, iter(self.around[root]))]
            while stack:
                node, entry, onward = stack[-1]
                for link, other in onward:
                    if other not in depth:
                        depth[other] = low[other] = len(stack)
                        stack.append((other, len(met), iter(self.around[other])))
                        met.append(link)
                        break
                    if depth[other] < depth[node] and link != met[entry]:
                        met.append(link)
                        low[node] = min(low[node], depth[other])
                else:
                    stack.pop()
                    if stack:
                        above = stack[-1][0]
                        low[above] = min(low[above], low[node])
                        if low[node] >= depth[above]:
                            yield met[entry:]
                            del met[entry:]
