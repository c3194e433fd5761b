"""Which OpenFlow switch each node is, and at which of its ports the links and the client attach."""

from collections.abc import Mapping
from dataclasses import dataclass

from .network import Network

_CLIENT_PORT = 1


@dataclass(frozen=True, slots=True)
class Switch:
    """One node's OpenFlow switch."""

    #: The datapath id, by which the switch names itself to its controller.
    dpid: int
    #: The OpenFlow port at which client traffic is added and dropped.
    client_port: int
    #: The OpenFlow port of each link that ends here, by link id.
    ports: Mapping[str, int]


#: The switch of each node.
Wiring = Mapping[str, Switch]


def wire(network: Network) -> dict[str, Switch]:
    """The testbed's wiring: datapath ids from 1, the client on port 1, and links from port 2."""
    wiring = {}
    for dpid, (node, links) in enumerate(network.graph.around.items(), start=1):
        ports = {link: port for port, (link, _) in enumerate(links, start=_CLIENT_PORT + 1)}
        wiring[node] = Switch(dpid, _CLIENT_PORT, ports)
    return wiring
