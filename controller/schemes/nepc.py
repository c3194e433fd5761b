"""`nepc`: a lightpath survives the death of a node that it passes, on a cycle that encircles it.

Zhao, Ke and Yang, "Local-map-based Candidate Node-Encircling Pre-configuration Cycles Construction
in Survivable Mesh Networks". A switch cannot tell a dead neighbour from a dead fibre, so a detour
skips the next node and serves for both. Where that node is a border, the last, or one that the
domain cannot do without, the link gets a detour of its own.
"""

from collections.abc import Iterator
from functools import cache
from math import inf

from ..cycles import lfca
from ..cycles.cycle import Cycle
from ..errors import Reason
from ..model.graph import Path
from ..resources.domain_resources import Backup, Protection
from ..resources.spectrum import Stuck
from .base import Scheme


class Nepc(Scheme):
    def prepare(self) -> None:
        interior = [node for node in self.graph.around if node not in self.borders]
        self.resources.mortal = frozenset(interior)
        self._around = {node: self._encircling(node) for node in interior}
        self._sides = cache(self._sides_without)

    def cycles(self) -> list[Cycle]:
        return list(dict.fromkeys(cycle for cycles in self._around.values() for cycle in cycles))

    def protect(self, path: Path) -> Iterator[Protection]:
        nodes, links = path
        skipped = {at for at in range(1, len(links)) if self._can_skip(*nodes[at - 1 : at + 2])}
        for at, link in enumerate(links):
            if at in skipped:
                yield self._backup(path, at - 1, at + 1, (links[at - 1],), (link,))
            onward = () if at + 1 in skipped else (link,)
            back = () if at in skipped else (link,)
            if (onward or back) and link not in self.graph.bridges:
                yield self._backup(path, at, at + 1, onward, back)

    def _backup(
        self, path: Path, first: int, last: int, onward: tuple[str, ...], back: tuple[str, ...]
    ) -> Backup:
        """The arc of an encircling cycle that adds least spare; without one, a plain detour."""
        a, b, between = path.nodes[first], path.nodes[last], path.nodes[first + 1 : last]
        risks, price = self.resources.risks(path, onward, back), self.resources.shared_spare.price
        arcs = (arc for node in between for cycle in self._around[node] for arc in cycle.arcs(a, b))
        whole = (arc for arc in arcs if self.resources.spectrum.failed_links.isdisjoint(arc.links))
        ranked = [(price(arc, risks), len(arc.links), arc) for arc in whole]
        if ranked and (best := min(ranked))[0] < inf:
            return Backup(best[-1], onward, back)
        avoid = [path.links[first], *(link for n in between for link, _ in self.graph.around[n])]
        if not (detour := self.shortest(self.spare_costs(risks, avoid), a, b)):
            raise Stuck(Reason.SPARE, path.links[first])
        return Backup(detour, onward, back)

    def _encircling(self, node: str) -> list[Cycle]:
        """LFCA's shortest candidate, and its most efficient."""
        if not (found := lfca.around(self.graph, node, lfca.QUICK)):
            return []
        efficient = max(found, key=lambda cycle: cycle.efficiency(self.graph))
        return list(dict.fromkeys([min(found, key=len), efficient]))

    def _can_skip(self, before: str, node: str, after: str) -> bool:
        return (
            node in self.resources.mortal and self._sides(node)[before] == self._sides(node)[after]
        )

    def _sides_without(self, node: str) -> dict[str, int]:
        """Which part of the domain each of a node's neighbours is in, once it is dead."""
        links = dict(self.graph.around[node])
        parts, neighbours = self.graph.components(without=links), set(links.values())
        return {n: number for number, part in enumerate(parts) for n in part if n in neighbours}
