"""A p-cycle, and the detours that it gives the links that it protects.

A cycle protects a link that is on it in one way: by the rest of the cycle. It protects a straddling
link, which has both ends on the cycle but is not part of it, in two ways: by either arc.

    A - B
    | / |
    D - C

>>> square = Cycle(("A", "B", "C", "D"), ("AB", "BC", "CD", "DA"))
>>> [detour.nodes for detour in square.ways("AB", "A", "B")]
[('A', 'D', 'C', 'B')]
>>> [detour.nodes for detour in square.ways("BD", "B", "D")]
[('B', 'C', 'D'), ('B', 'A', 'D')]
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from ..model.graph import Graph, Path


@dataclass(frozen=True)
class Cycle:
    """A closed walk that uses no link twice. It is simple if it passes no node twice either.

    `links[i]` leads from `nodes[i]` to the next node, and the last link leads back to the first.
    """

    nodes: tuple[str, ...]
    links: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.links)

    @cached_property
    def _positions(self) -> dict[str, list[int]]:
        """Each node's indices in `nodes`."""
        positions: dict[str, list[int]] = {}
        for position, node in enumerate(self.nodes):
            positions.setdefault(node, []).append(position)
        return positions

    def passes(self, node: str) -> bool:
        return node in self._positions

    def arc(self, start: int, hops: int) -> Path:
        """The path that follows the cycle for `hops` links from `nodes[start]`, wrapping round."""
        start %= len(self)
        return Path(self.nodes * 2, self.links * 2).part(start, start + hops)

    def arcs(self, a: str, b: str) -> tuple[Path, Path]:
        """The two paths along the cycle from node `a` to node `b`, the shorter first."""
        size = len(self)
        hops, start, first_node = min(
            ((j - i) % size, i, first)
            for first, last in ((a, b), (b, a))
            for i in self._positions[first]
            for j in self._positions[last]
        )
        shorter = self.arc(start, hops)
        longer = self.arc(start + hops, size - hops).reverse()
        if first_node == a:
            return shorter, longer
        return shorter.reverse(), longer.reverse()

    def ways(self, link: str, a: str, b: str) -> tuple[Path, ...]:
        """The detours from `a` to `b` if `link`, which joins those two nodes, fails.

        There is one for a link on the cycle, two for a straddling link, and none for any other.
        """
        if not (self.passes(a) and self.passes(b)):
            return ()
        if link not in self.links:
            return self.arcs(a, b)
        rest = rest_of(self, self.links.index(link))
        return (rest if rest.nodes[0] == a else rest.reverse(),)

    def protects(self, graph: Graph) -> dict[str, int]:
        """How many working channels one copy of the cycle protects on each link.

        That is 1 on a link of the cycle and 2 on a straddling link. Other links are left out.
        """
        on_cycle = set(self.links)
        return {
            link: 1 if link in on_cycle else 2
            for node in self._positions
            for link, neighbour in graph.around[node]
            if neighbour in self._positions
        }

    def efficiency(self, graph: Graph) -> float:
        """Protected channels for each spare one: (links on it + 2 × straddling) / links on it."""
        return sum(self.protects(graph).values()) / len(self)


def rest_of(cycle: Cycle, position: int) -> Path:
    """The cycle without `links[position]`: a path from the end of that link round to its start."""
    return cycle.arc(position + 1, len(cycle) - 1)


def join(outward: Path, back: Path) -> Cycle:
    """The cycle made of one path and another that leads from its end back to its start."""
    closed = outward.then(back)
    return Cycle(closed.nodes[:-1], closed.links)


def distinct(cycles: Iterable[Cycle]) -> list[Cycle]:
    """The cycles without repeats, the shortest first. Two with the same links count as one."""
    by_links: dict[frozenset[str], Cycle] = {}
    for cycle in cycles:
        by_links.setdefault(frozenset(cycle.links), cycle)
    return sorted(by_links.values(), key=len)
