"""All that one domain is given of the network."""

from dataclasses import dataclass

from ..model.graph import Graph
from ..model.network import Link, Network


@dataclass(frozen=True, slots=True)
class DomainTopology:
    """One domain's nodes, the links between them, and the links that leave it."""

    name: str
    nodes: tuple[str, ...]
    #: The links with both ends in the domain.
    links: tuple[Link, ...]
    #: The links to other domains. Their far ends are border nodes, and so no secret.
    outward: tuple[Link, ...]
    #: How many units of circuits one wavelength holds.
    units: int

    def graph(self) -> Graph:
        """The domain's nodes and inner links."""
        return Graph({link.id: link.ends for link in self.links}, self.nodes)

    def borders(self) -> list[str]:
        """The domain's nodes that have a link to another domain."""
        ends = {end for link in self.outward for end in link.ends}
        return [node for node in self.nodes if node in ends]


def split(network: Network) -> list[DomainTopology]:
    """Each domain's topology. A link between two domains is in the `outward` of both."""
    inner: dict[str, list[Link]] = {name: [] for name in network.domains}
    outward: dict[str, list[Link]] = {name: [] for name in network.domains}
    for link in network.links:
        a, b = (network.domain_of[end] for end in link.ends)
        if a == b:
            inner[a].append(link)
        else:
            outward[a].append(link)
            outward[b].append(link)
    return [
        DomainTopology(name, tuple(nodes), tuple(inner[name]), tuple(outward[name]), network.units)
        for name, nodes in network.domains.items()
    ]
