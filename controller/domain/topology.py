"""All that one domain is given of the network."""

from dataclasses import dataclass

from ..model.graph import Graph
from ..model.network import Link, Network


@dataclass(frozen=True, slots=True)
class DomainTopology:
    name: str
    nodes: tuple[str, ...]
    links: tuple[Link, ...]
    #: The links to other domains. Their far ends are borders, and so no secret.
    outward: tuple[Link, ...]
    units: int

    def graph(self) -> Graph:
        return Graph({link.id: link.ends for link in self.links}, self.nodes)

    def borders(self) -> list[str]:
        ends = {end for link in self.outward for end in link.ends}
        return [node for node in self.nodes if node in ends]


def split(network: Network) -> list[DomainTopology]:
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
