"""How a domain shows itself to the parent: gates, trunks and zones, and nothing between them.

A bridge of the domain that has borders on both sides can be protected only through other domains.
So it becomes a trunk, under an opaque name and with opaque ends, and parts the domain into zones.
"""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from ..model.graph import Graph
from ..model.network import Link
from ..model.paths import Costs, distances, hop_costs
from ..protocol.messages import (
    BackupSegmentOrder,
    Order,
    SegmentEnd,
    ToGates,
    Zone,
)
from ..resources.shared_spare import node_risk
from ..rules.cross_connects import LabelledChannel
from .topology import DomainTopology


def bridges_between(graph: Graph, borders: Collection[str]) -> list[str]:
    """The bridges left once every branch that leads to no border is pruned."""
    blobs = graph.components(without=graph.bridges)
    blob = {node: number for number, nodes in enumerate(blobs) for node in nodes}
    bordering = {blob[node] for node in borders}
    left = [link for link in graph.ends if link in graph.bridges]
    while True:
        degree = Counter(blob[end] for link in left for end in graph.ends[link])
        tips = {number for number, count in degree.items() if count == 1} - bordering
        if not tips:
            return left
        left = [link for link in left if tips.isdisjoint(blob[end] for end in graph.ends[link])]


class Abstraction:
    def __init__(self, part: DomainTopology, *, shows_bridges: bool) -> None:
        self._part = part
        whole, self.borders = part.graph(), part.borders()
        shown = bridges_between(whole, self.borders) if shows_bridges else []
        #: The links that the domain's scheme manages.
        self.graph = whole.keeping(lambda link: link not in shown)
        ends = dict.fromkeys(end for link in shown for end in whole.ends[link])
        hidden = [node for node in ends if node not in self.borders]
        #: Each gate's and each trunk's name for the parent.
        self.gates = {node: node for node in self.borders}
        self.gates |= {node: f"{part.name}#gate{n}" for n, node in enumerate(hidden, 1)}
        self.trunks = {link.id: link.id for link in part.outward}
        self.trunks |= {link: f"{part.name}#link{n}" for n, link in enumerate(shown, 1)}
        self.zone_of = {
            node: f"{part.name}#{number}"
            for number, nodes in enumerate(self.graph.components(), 1)
            for node in nodes
        }
        self.real_nodes = {self.gates[node]: node for node in hidden}
        self._real_links = {self.trunks[link]: link for link in shown}
        self._real_risks = {node_risk(self.gates[node]): node_risk(node) for node in hidden}

    def to_gates(self, costs: Costs) -> ToGates:
        return {name: costs[node] for node, name in self.gates.items() if node in costs}

    def zones(self, delays: Costs) -> tuple[Zone, ...]:
        hops = hop_costs(self.graph)
        members: dict[str, list[str]] = {}
        for node in self.gates:
            members.setdefault(self.zone_of[node], []).append(node)

        def mesh(nodes: list[str], costs: Costs) -> dict[str, ToGates]:
            return {self.gates[n]: self.to_gates(distances(self.graph, costs, n)) for n in nodes}

        return tuple(
            Zone(z, mesh(nodes, hops), mesh(nodes, delays)) for z, nodes in members.items()
        )

    def shown_trunks(self) -> tuple[Link, ...]:
        bridges = (
            Link(
                self.trunks[link.id],
                (self.gates[link.ends[0]], self.gates[link.ends[1]]),
                link.wavelengths,
                link.km,
            )
            for link in self._part.links
            if link.id in self.trunks
        )
        return *self._part.outward, *bridges

    def node(self, name: str) -> str:
        return self.real_nodes.get(name, name)

    def link(self, name: str) -> str:
        return self._real_links.get(name, name)

    def lift(self, order: Order) -> Order:
        """The order in the domain's own names."""
        if not self._real_links:
            return order
        if isinstance(order, BackupSegmentOrder):
            return self._ride(order)
        backup = order.backup and self._ride(order.backup)
        return replace(order, entry=self.end(order.entry), exit=self.end(order.exit), backup=backup)

    def end(self, end: SegmentEnd) -> SegmentEnd:
        hop = end.hop and end.hop._replace(link=self.link(end.hop.link))
        return SegmentEnd(self.node(end.node), hop, end.attachments)

    def _ride(self, order: BackupSegmentOrder) -> BackupSegmentOrder:
        return replace(
            order,
            gates=tuple(map(self.node, order.gates)),
            entry=self._mark(order.entry),
            exit=self._mark(order.exit),
            risks=tuple(self._real_risks.get(risk, risk) for risk in order.risks),
        )

    def _mark(self, mark: LabelledChannel | None) -> LabelledChannel | None:
        return mark and mark._replace(link=self.link(mark.link))
