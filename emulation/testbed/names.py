"""The names of a testbed's switches, hosts and interfaces.

An interface's name may have only 15 bytes, and a node's may be any text. So names are made of
numbers: the node with datapath id 3 has the switch `s3` and the client host `h3`, and port 2 of
that switch is the interface `s3-eth2`.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from halo_sdn.controller.errors import BadInput, unknown
from halo_sdn.controller.model.network import Link, Network
from halo_sdn.controller.model.wiring import Wiring, wire
from halo_sdn.controller.rules.clients import Service

#: A client host's one port.
HOST_INTERFACE = "eth0"


@dataclass(frozen=True)
class DeviceNames:
    """Translates a network's nodes and links to names in Linux, and refuses unknown ones."""

    network: Network

    @cached_property
    def wiring(self) -> Wiring:
        return wire(self.network)

    def link(self, name: str) -> Link:
        if name not in self.network.link:
            raise unknown("link", name, self.network.link)
        return self.network.link[name]

    def checked(self, services: Iterable[Service]) -> list[Service]:
        """The services as a list. Raises unless each joins two different nodes of the network."""
        services = list(services)
        for service in services:
            source = self.network.require_node(service.source)
            target = self.network.require_node(service.target)
            if source == target:
                raise BadInput(f"{service.id} has both ends at {service.source}; give it two nodes")
        return services

    def bridge(self, node: str) -> str:
        """The name of a node's switch, which Open vSwitch calls a bridge."""
        return f"s{self.wiring[self.network.require_node(node)].dpid}"

    def host(self, node: str) -> str:
        return f"h{self.wiring[node].dpid}"

    def client_interface(self, node: str) -> str:
        """The switch's end of the veth to its client host."""
        return f"{self.bridge(node)}-eth{self.wiring[node].client_port}"

    def interface(self, link: str, node: str) -> str:
        """The end of a link's veth at one of its two nodes."""
        ends = self.link(link).ends
        if node not in ends:
            raise unknown(f"end of {link}", node, ends)
        return f"{self.bridge(node)}-eth{self.wiring[node].ports[link]}"

    def interfaces(self, *links: str) -> list[str]:
        """The interfaces at both ends of each of these links."""
        return [self.interface(link, node) for link in links for node in self.link(link).ends]
