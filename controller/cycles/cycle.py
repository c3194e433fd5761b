"""A protection cycle, and the ways round it that it offers a link."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from ..model.graph import Graph, Path


@dataclass(frozen=True)
class Cycle:
    """`links[i]` leads from `nodes[i]` to the next node, and the last link back to the first.

    No link comes twice. A node may.
    """

    nodes: tuple[str, ...]
    links: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.links)

    @cached_property
    def _positions(self) -> dict[str, list[int]]:
        positions: dict[str, list[int]] = {}
        for at, node in enumerate(self.nodes):
            positions.setdefault(node, []).append(at)
        return positions

    def passes(self, node: str) -> bool:
        return node in self._positions

    def arc(self, start: int, hops: int) -> Path:
        """So many hops onward from a position."""
        start %= len(self)
        return Path(self.nodes * 2, self.links * 2).part(start, start + hops)

    def arcs(self, a: str, b: str) -> tuple[Path, Path]:
        """The shortest way from `a` to `b`, and the rest of the cycle, also from `a` to `b`."""
        size = len(self)
        hops, start, begin = min(
            ((j - i) % size, i, begin)
            for begin, end in ((a, b), (b, a))
            for i in self._positions[begin]
            for j in self._positions[end]
        )
        short, rest = self.arc(start, hops), self.arc(start + hops, size - hops).reverse()
        return (short, rest) if begin == a else (short.reverse(), rest.reverse())

    def ways(self, link: str, a: str, b: str) -> tuple[Path, ...]:
        """Detours from `a` to `b` for their link: one if it is on the cycle, else two."""
        if not (self.passes(a) and self.passes(b)):
            return ()
        if link not in self.links:
            return self.arcs(a, b)
        rest = self.arc(self.links.index(link) + 1, len(self) - 1)
        return (rest if rest.nodes[0] == a else rest.reverse(),)

    def protects(self, graph: Graph) -> dict[str, int]:
        """For each link on the cycle or straddling it, how many channels one copy protects."""
        own = set(self.links)
        return {
            link: 1 if link in own else 2
            for node in self._positions
            for link, other in graph.around[node]
            if other in self._positions
        }

    def efficiency(self, graph: Graph) -> float:
        """(links on it + 2 × straddling links) / links on it."""
        return sum(self.protects(graph).values()) / len(self)
