"""How a domain shows itself to the parent: gates, trunks and zones, and nothing between them.

As a rule the gates are the border nodes, the trunks are the links to other domains, and the whole
domain is one zone. The exception is a bridge with border nodes on both sides:

    == a - p --- q - b ==    The domain D cannot protect the bridge p-q, but a detour through
       |   |     |   |       other domains can. So the parent is shown a trunk "D#link1" between
       +-r-+     +-s-+       the gates "D#gate1" and "D#gate2", which parts D into two zones.

Such made-up names tell the parent nothing of the inside. Orders come in them, and are translated.
"""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from ..model.failures import death_of
from ..model.graph import Graph
from ..model.network import Link
from ..model.paths import Costs, distances, hop_costs
from ..protocol.messages import BackupSegmentOrder, Order, SegmentEnd, ToGates, Zone
from ..rules.cross_connects import LabelledChannel
from .topology import DomainTopology


def bridges_between(graph: Graph, borders: Collection[str]) -> list[str]:
    """The bridges that have border nodes on both sides.

    The bridges join the rest of the graph's components into a tree. Its leaves that have no border
    node are pruned, until none is left.
    """
    components = graph.components(without=graph.bridges)
    component_of = {node: number for number, nodes in enumerate(components) for node in nodes}
    with_borders = {component_of[node] for node in borders}
    joins = {
        link: {component_of[a], component_of[b]}
        for link, (a, b) in graph.ends.items()
        if link in graph.bridges
    }
    while True:
        degree = Counter(component for pair in joins.values() for component in pair)
        leaves = {component for component, count in degree.items() if count == 1} - with_borders
        if not leaves:
            return list(joins)
        joins = {link: pair for link, pair in joins.items() if leaves.isdisjoint(pair)}


class Abstraction:
    """The names by which the parent knows a domain's gates, trunks and zones."""

    def __init__(self, topology: DomainTopology, *, shows_bridges: bool) -> None:
        """Without `shows_bridges` no bridge is a trunk, which suits a scheme that protects none."""
        self._topology = topology
        whole, domain = topology.graph(), topology.name
        self.borders = topology.borders()
        bridges = bridges_between(whole, self.borders) if shows_bridges else []
        bridge_ends = dict.fromkeys(end for link in bridges for end in whole.ends[link])
        inner_gates = [node for node in bridge_ends if node not in self.borders]
        #: The nodes, and the links that the domain's scheme manages: all but the trunks.
        self.graph = whole.keeping(lambda link: link not in bridges)
        #: By node, the parent's name for each gate.
        self.gates = {node: node for node in self.borders}
        self.gates |= {node: f"{domain}#gate{n}" for n, node in enumerate(inner_gates, 1)}
        #: By link, the parent's name for each trunk.
        self.trunks = {link.id: link.id for link in topology.outward}
        self.trunks |= {link: f"{domain}#link{n}" for n, link in enumerate(bridges, 1)}
        self.zone_of = {
            node: f"{domain}#{number}"
            for number, nodes in enumerate(self.graph.components(), 1)
            for node in nodes
        }
        #: The node behind each made-up name of a gate.
        self.real_nodes = {self.gates[node]: node for node in inner_gates}
        self._real_links = {self.trunks[link]: link for link in bridges}
        self._real_failures = {death_of(self.gates[node]): death_of(node) for node in inner_gates}

    # Into the parent's names.

    def to_gates(self, costs: Costs) -> ToGates:
        """Keep only the gates of some costs by node, under the parent's names for them."""
        return {name: costs[node] for node, name in self.gates.items() if node in costs}

    def gates_near(self, node: str) -> dict[str, str]:
        """The gates in the same zone as a node, each with the parent's name for it."""
        zone = self.zone_of[node]
        return {gate: name for gate, name in self.gates.items() if self.zone_of[gate] == zone}

    def zones(self, delays: Costs) -> tuple[Zone, ...]:
        """Each zone that has gates, as a full mesh. `delays` gives each link's µs in a backup."""
        gates_by_zone: dict[str, list[str]] = {}
        for gate in self.gates:
            gates_by_zone.setdefault(self.zone_of[gate], []).append(gate)

        def mesh(gates: list[str], costs: Costs) -> dict[str, ToGates]:
            return {self.gates[g]: self.to_gates(distances(self.graph, costs, g)) for g in gates}

        hops = hop_costs(self.graph)
        return tuple(
            Zone(zone, mesh(gates, hops), mesh(gates, delays))
            for zone, gates in gates_by_zone.items()
        )

    def shown_trunks(self) -> tuple[Link, ...]:
        """The trunks, under the parent's names."""
        trunks = list(self._topology.outward)
        for link in self._topology.links:
            if link.id in self.trunks:
                ends = self.gates[link.ends[0]], self.gates[link.ends[1]]
                trunks.append(Link(self.trunks[link.id], ends, link.wavelengths, link.km))
        return tuple(trunks)

    # Out of the parent's names.

    def node(self, name: str) -> str:
        """The node that the parent means by a name."""
        return self.real_nodes.get(name, name)

    def link(self, name: str) -> str:
        """The link that the parent means by a trunk's name."""
        return self._real_links.get(name, name)

    def translate(self, order: Order) -> Order:
        """An order of the parent's, in the domain's own names."""
        if not self._real_links:
            return order
        if isinstance(order, BackupSegmentOrder):
            return self._backup_order(order)
        return replace(
            order,
            entry=self._end(order.entry),
            exit=self._end(order.exit),
            backup=order.backup and self._backup_order(order.backup),
        )

    def _end(self, end: SegmentEnd) -> SegmentEnd:
        channel = end.channel and end.channel._replace(link=self.link(end.channel.link))
        return SegmentEnd(self.node(end.node), channel, end.attachments)

    def _backup_order(self, order: BackupSegmentOrder) -> BackupSegmentOrder:
        return replace(
            order,
            gates=tuple(map(self.node, order.gates)),
            entry=self._channel(order.entry),
            exit=self._channel(order.exit),
            risks=tuple(self._real_failures.get(risk, risk) for risk in order.risks),
        )

    def _channel(self, channel: LabelledChannel | None) -> LabelledChannel | None:
        return channel and channel._replace(link=self.link(channel.link))
