"""How a domain shows itself to the parent: gates, trunks and zones, and nothing between them.

As a rule the gates are the border nodes, the trunks are the links to other domains, and the whole
domain is one zone. The exception is a bridge with border nodes on both sides:

    == a - p --- q - b ==    The domain D cannot protect the bridge p-q, but a detour through
       |   |     |   |       other domains can. So the parent is shown a trunk "D#link1" between
       +-r-+     +-s-+       the gates "D#gate1" and "D#gate2", which parts D into two zones.

Such made-up names tell the parent nothing of the inside. Orders come in them, and are translated.
In a discovered network the parent likewise knows a host by its MAC address, and not its node.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from ..model.failures import death_of
from ..model.lit_paths import LitPaths
from ..model.network import Link
from ..model.paths import Costs, distances, hop_costs, length
from ..model.transmission import Transmission
from ..protocol.messages import BackupSegmentOrder, Order, SegmentEnd, SegmentOrder, ToGates, Zone
from ..rules.clients import Clients
from ..rules.cross_connects import LabelledChannel
from .topology import DomainTopology
from .zoning import Zoning, divide


class ClientPort(NamedTuple):
    """A port of one of the domain's switches, at which clients attach."""

    node: str
    port: int

    def __str__(self) -> str:
        return f"{self.node}:{self.port}"


class Abstraction:
    """The names by which the parent knows a domain's gates, trunks, zones and clients."""

    def __init__(
        self, topology: DomainTopology, *, shows_bridges: bool, kept: Zoning | None = None
    ) -> None:
        """Without `shows_bridges` no bridge is a trunk, which suits a scheme that protects none.

        `kept` is the part of an earlier zoning that lightpaths depend on, and that must stand.
        """
        self._topology = topology
        self.zoning = zoning = divide(topology, shows_bridges=shows_bridges, kept=kept)
        self.borders = topology.borders()
        #: The nodes, and the links that the domain's scheme manages: all but the trunks.
        self.graph = topology.graph().keeping(lambda link: link not in zoning.trunks)
        #: By node, the parent's name for each gate.
        self.gates = zoning.gates
        #: By link, the parent's name for each trunk.
        self.trunks = {link.id: link.id for link in topology.outward} | dict(zoning.trunks)
        self.zone_of = zoning.zone_of
        #: The node behind each made-up name of a gate.
        self.real_nodes = {name: node for node, name in self.gates.items() if name != node}
        #: In a discovered network, where each client is, by the name that requests give it. The
        #: domain's process keeps this up to date.
        self.client_ports: Mapping[str, ClientPort] | None = None
        self._real_links = {name: link for link, name in zoning.trunks.items()}
        self._real_failures = {
            death_of(name): death_of(node) for name, node in self.real_nodes.items()
        }

    # Into the parent's names.

    def to_gates(self, costs: Costs) -> ToGates:
        """Keep only the gates of some costs by node, under the parent's names for them."""
        return {name: costs[node] for node, name in self.gates.items() if node in costs}

    def gates_near(self, node: str) -> dict[str, str]:
        """The gates in the same zone as a node, each with the parent's name for it."""
        zone = self.zone_of[node]
        return {gate: name for gate, name in self.gates.items() if self.zone_of[gate] == zone}

    def to_gates_in_reach(self, costs: Costs, node: str, reach: Transmission | None) -> ToGates:
        """The cost from a node to each gate that light could reach in an empty domain."""
        if not reach:
            return self.to_gates(distances(self.graph, costs, node))
        paths = LitPaths(self.graph, reach)
        found = {gate: paths.cheapest(costs, node, gate) for gate in self.gates_near(node)}
        return self.to_gates({gate: length(path, costs) for gate, path in found.items() if path})

    def zones(self, delays: Costs, reach: Transmission | None = None) -> tuple[Zone, ...]:
        """Each zone that has gates, as a full mesh. `delays` gives each link's µs in a backup."""
        gates_by_zone: dict[str, list[str]] = {}
        for gate in self.gates:
            gates_by_zone.setdefault(self.zone_of[gate], []).append(gate)

        def mesh(gates: list[str], costs: Costs) -> dict[str, ToGates]:
            return {self.gates[g]: self.to_gates_in_reach(costs, g, reach) for g in gates}

        hops = hop_costs(self.graph)
        return tuple(
            Zone(zone, mesh(gates, hops), mesh(gates, delays))
            for zone, gates in gates_by_zone.items()
        )

    def shown_trunks(self) -> tuple[Link, ...]:
        """The trunks, under the parent's names."""
        trunks = []
        for link in (*self._topology.outward, *self._topology.links):
            if link.id in self.trunks:
                a, b = link.ends
                ends = self.gates.get(a, a), self.gates.get(b, b)
                trunks.append(replace(link, id=self.trunks[link.id], ends=ends))
        return tuple(trunks)

    # Out of the parent's names.

    def node(self, name: str) -> str:
        """The node that the parent means by a name: a gate's, a client's, or the node's own."""
        if self.client_ports and name in self.client_ports:
            return self.client_ports[name].node
        return self.real_nodes.get(name, name)

    def link(self, name: str) -> str:
        """The link that the parent means by a trunk's name."""
        return self._real_links.get(name, name)

    def translate(self, order: Order) -> Order:
        """An order of the parent's, in the domain's own names."""
        if not self._real_links and self.client_ports is None:
            return order
        if isinstance(order, BackupSegmentOrder):
            return self._backup_order(order)
        return self.translate_segment(order)

    def translate_segment(self, order: SegmentOrder) -> SegmentOrder:
        return replace(
            order,
            entry=self._end(order.entry),
            exit=self._end(order.exit),
            backup=order.backup and self._backup_order(order.backup),
            clients=self._with_ports(order),
        )

    def _with_ports(self, order: SegmentOrder) -> Clients | None:
        """The order's clients, with the port of each that is at an end of this segment."""
        if not order.clients:
            return None
        places = self.client_ports or {}
        source, target = (
            replace(client, port=places[end.node].port if end.node in places else None)
            for client, end in zip(order.clients, (order.entry, order.exit), strict=True)
        )
        return source, target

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
