"""Which switch a node is, and where its fibres and its client plug in."""

from collections.abc import Mapping
from dataclasses import dataclass

from .network import Network


@dataclass(frozen=True, slots=True)
class Switch:
    dpid: int
    client_port: int
    #: The OpenFlow port of each link that ends here.
    ports: Mapping[str, int]


Wiring = Mapping[str, Switch]


def wire(network: Network) -> dict[str, Switch]:
    """The testbed's cabling: switches numbered from 1, the client on port 1, then the fibres."""
    return {
        node: Switch(dpid, 1, {link: port for port, (link, _) in enumerate(links, start=2)})
        for dpid, (node, links) in enumerate(network.graph.around.items(), start=1)
    }
