"""`nepc`: a lightpath survives the death of a node that it passes, on a cycle that encircles it.

Zhao, Ke and Yang, "Local-map-based Candidate Node-Encircling Pre-configuration Cycles Construction
in Survivable Mesh Networks".

    a --- b --- c     On the working path a-b-c, a cannot tell a dead b from a cut of a-b. So its
    |           |     detour a-x-y-c skips b, and serves for both. Likewise c's detour for b-c.
    x --------- y     From b, the next node is the last, so b's detour goes round the link alone.

A link also gets a detour of its own where the next node is a border, or is one that the domain
cannot do without.
"""

from collections.abc import Collection, Iterator
from functools import cache
from math import inf

from ..cycles import lfca
from ..cycles.cycle import Cycle
from ..errors import Reason
from ..model.failures import FailureModel
from ..model.graph import Graph, Path
from ..resources.domain_resources import Backup, Protection
from ..resources.shared_spare import Risks
from ..resources.spectrum import Stuck
from .base import Scheme


class Nepc(Scheme):
    """Protection against cuts and dead interior nodes, along node-encircling p-cycles."""

    @classmethod
    def failure_model(cls, graph: Graph, borders: Collection[str]) -> FailureModel:
        return FailureModel(frozenset(graph.around).difference(borders))

    def prepare(self) -> None:
        protected = self.resources.failure_model.protected_nodes
        #: The cycles round each protected node.
        self._encircling = {n: self._find_cycles(n) for n in self.graph.around if n in protected}
        self._components_without = cache(self._find_components_without)
        self.path_finder.bar_links_without_detours()

    def cycles(self) -> list[Cycle]:
        found = (cycle for cycles in self._encircling.values() for cycle in cycles)
        return list(dict.fromkeys(found))

    def protect(self, path: Path) -> Iterator[Protection]:
        nodes, links = path
        skipped = {at for at in range(1, len(links)) if self._can_skip(*nodes[at - 1 : at + 2])}
        for at, link in enumerate(links):
            if at in skipped:
                yield self._backup(path.part(at - 1, at + 1), (links[at - 1],), (link,))
            # Light that heads for a node that is not skipped needs a detour round the link alone.
            onward = () if at + 1 in skipped else (link,)
            back = () if at in skipped else (link,)
            if (onward or back) and link not in self.graph.bridges:
                yield self._backup(path.part(at, at + 1), onward, back)

    def _backup(self, stretch: Path, onward: tuple[str, ...], back: tuple[str, ...]) -> Backup:
        """A backup round one link, or round one node and its two links."""
        risks = self.resources.risks(stretch, onward, back, self.service_class())
        if arc := self._cheapest_arc(stretch, risks):
            return Backup(arc, onward, back)
        avoid = [stretch.links[0]]
        for node in stretch.nodes[1:-1]:
            avoid += [link for link, _ in self.graph.around[node]]
        path = self.cheapest_within_hops(
            self.spare_costs(risks, avoid), stretch.nodes[0], stretch.nodes[-1], risks
        )
        if not path:
            raise Stuck(Reason.SPARE, stretch.links[0])
        return Backup(path, onward, back)

    def _cheapest_arc(self, stretch: Path, risks: Risks) -> Path | None:
        """The arc of a cycle round a stretch's middle node that adds least spare, if any fits."""
        failed_links = self.resources.spectrum.failed_links
        max_hops = self.options.max_hops or inf
        ranked = []
        for node in stretch.nodes[1:-1]:
            for cycle in self._encircling[node]:
                for arc in cycle.arcs(stretch.nodes[0], stretch.nodes[-1]):
                    price = self.path_finder.spare_price(arc, risks)
                    if (
                        price < inf
                        and len(arc.links) <= max_hops
                        and failed_links.isdisjoint(arc.links)
                    ):
                        ranked.append((price, len(arc.links), arc))
        return min(ranked)[-1] if ranked else None

    def _find_cycles(self, node: str) -> list[Cycle]:
        """Of the cycles that LFCA finds round a node, the shortest and the most efficient."""
        found = lfca.around(self.graph, node, lfca.QUICK)
        if not found:
            return []
        most_efficient = max(found, key=lambda cycle: cycle.efficiency(self.graph))
        return list(dict.fromkeys([min(found, key=len), most_efficient]))

    def _can_skip(self, before: str, node: str, after: str) -> bool:
        """Whether a node is protected, and two of its neighbours stay joined if it dies."""
        if node not in self._encircling:
            return False
        component_of = self._components_without(node)
        return component_of[before] == component_of[after]

    def _find_components_without(self, node: str) -> dict[str, int]:
        """The number of the connected component that each neighbour of a dead node is left in."""
        links = dict(self.graph.around[node])
        neighbours = set(links.values())
        component_of = {}
        for number, component in enumerate(self.graph.components(without=links)):
            component_of.update(dict.fromkeys(neighbours.intersection(component), number))
        return component_of
