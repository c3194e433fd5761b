"""What is exported: the physical network, or the parent's picture of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ...model.network import Link, Network, Place


class Edge(NamedTuple):
    """A fibre pair, or an abstract link."""

    id: str
    ends: tuple[str, str]
    wavelengths: int | None = None
    km: float | None = None
    #: Of an abstract link: the fewest fibres that it stands for.
    hops: int | None = None


@dataclass(frozen=True, slots=True)
class Topology:
    name: str
    domain_of: Mapping[str, str]
    edges: Sequence[Edge]
    places: Mapping[str, Place] = field(default_factory=dict)


def physical(network: Network) -> Topology:
    edges = list(map(fibre_edge, network.links))
    return Topology(network.name, network.domain_of, edges, network.places)


def fibre_edge(link: Link) -> Edge:
    return Edge(link.id, link.ends, link.wavelengths, link.km)
