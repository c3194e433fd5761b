"""Where a testbed's files are, and what its parts are called."""

from __future__ import annotations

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
    """Numbered names, since an interface's name stops at 15 bytes and a node's may be anything."""

    network: Network

    @cached_property
    def wiring(self) -> Wiring:
        return wire(self.network)

    def link(self, name: str) -> Link:
        if name not in self.network.link:
            raise unknown("link", name, self.network.link)
        return self.network.link[name]

    def checked(self, services: Iterable[Service]) -> list[Service]:
        services = list(services)
        for service in services:
            if self.network.require_node(service.source) == self.network.require_node(
                service.target
            ):
                raise BadInput(f"{service.id} has both ends at {service.source}; give it two nodes")
        return services

    def bridge(self, node: str) -> str:
        return f"s{self.wiring[self.network.require_node(node)].dpid}"

    def host(self, node: str) -> str:
        return f"h{self.wiring[node].dpid}"

    def client_interface(self, node: str) -> str:
        return f"{self.bridge(node)}-eth{self.wiring[node].client_port}"

    def interface(self, link: str, node: str) -> str:
        ends = self.link(link).ends
        if node not in ends:
            raise unknown(f"end of {link}", node, ends)
        return f"{self.bridge(node)}-eth{self.wiring[node].ports[link]}"

    def interfaces(self, *links: str) -> list[str]:
        """Both ends of each link."""
        return [self.interface(link, node) for link in links for node in self.link(link).ends]
