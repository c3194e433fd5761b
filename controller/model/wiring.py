"""Which OpenFlow switch each node is, and at which of its ports the links and the client attach."""

from collections.abc import Mapping
from dataclasses import dataclass

from .network import Network

_CLIENT_PORT = 1
#: Open vSwitch reserves the port numbers above this.
MAX_PORT = 0xFEFF


@dataclass(frozen=True, slots=True)
class Switch:
    """One node's OpenFlow switch."""

    #: The datapath id, by which the switch names itself to its controller.
    dpid: int
    #: The OpenFlow port at which client traffic is added and dropped. None on a switch that was
    #: discovered: any port without a fibre may have clients, and each lightpath names its own.
    client_port: int | None
    #: The OpenFlow port of each link that ends here, by link id.
    ports: Mapping[str, int]

    def is_client_port(self, port: int | None) -> bool:
        """Whether clients' frames come in and go out by this port."""
        if port is None or self.client_port is not None:
            return port is not None and port == self.client_port
        return port <= MAX_PORT and port not in self.ports.values()

    def port_of_client(self, named: int | None) -> int:
        """The port of one end of a lightpath: the one that it names, or else the client port."""
        port = named or self.client_port
        assert port is not None, "a lightpath on a discovered switch names its port"
        return port


#: The switch of each node.
Wiring = Mapping[str, Switch]


def wire(network: Network) -> dict[str, Switch]:
    """The testbed's wiring: datapath ids from 1, the client on port 1, and links from port 2."""
    wiring = {}
    for dpid, (node, links) in enumerate(network.graph.around.items(), start=1):
        ports = {link: port for port, (link, _) in enumerate(links, start=_CLIENT_PORT + 1)}
        wiring[node] = Switch(dpid, _CLIENT_PORT, ports)
    return wiring
