"""Where a testbed's files are, and what its parts are called."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from hashlib import blake2b
from pathlib import Path

from halo_sdn.controller.errors import BadInput, unknown
from halo_sdn.controller.model.network import Link, Network
from halo_sdn.controller.model.wiring import Wiring, wire
from halo_sdn.controller.rules.clients import Service

#: A client host's one port.
HOST_INTERFACE = "eth0"


class Files:
    """The user's folder holds what lasts. The run folder, root's alone, goes with the testbed.

    A socket's path stops at 108 bytes, so the run folder has a short name made from the other's.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        self.log = self.folder / "testbed.log"
        self.addresses = self.folder / "addresses.json"
        self.run = Path(f"/run/halo-{blake2b(os.fsencode(self.folder), digest_size=8).hexdigest()}")
        self.socket = self.run / "keeper.sock"
        self.keeper = self.run / "keeper.json"
        self.launcher = self.run / "launcher.json"

    def controller(self, domain_index: int) -> Path:
        # Open vSwitch connects to no socket outside its run folder.
        return self.run / f"domain-{domain_index}.sock"

    def clear(self) -> None:
        """Remove what a dead testbed left, but not the sockets of controllers already started."""
        for path in self.run.iterdir():
            if not path.match("domain-*"):
                path.unlink()

    @property
    def ovs_environment(self) -> dict[str, str]:
        """What points Open vSwitch's programs at our daemons, and away from the system's."""
        return {f"OVS_{kind}DIR": str(self.run) for kind in ("RUN", "DB", "LOG", "SYSCONF")}


@dataclass(frozen=True)
class Layout:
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
