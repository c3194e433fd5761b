"""What every export format is given: the physical network, or the parent's abstract topology."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ...model.network import Link, Network, Place


class Edge(NamedTuple):
    """A fibre pair, or an abstract link, which stands for the routes between two border nodes."""

    id: str
    ends: tuple[str, str]
    wavelengths: int | None = None
    km: float | None = None
    #: For an abstract link, the number of links on the shortest of its routes.
    hops: int | None = None
    gsnr_db: float | None = None


@dataclass(frozen=True, slots=True)
class Topology:
    """The nodes to export, each with its domain, and the edges between them."""

    name: str
    domain_of: Mapping[str, str]
    edges: Sequence[Edge]
    places: Mapping[str, Place] = field(default_factory=dict)


def physical(network: Network) -> Topology:
    """The topology of every node and fibre pair in the network."""
    edges = list(map(fibre_edge, network.links))
    return Topology(network.name, network.domain_of, edges, network.places)


def fibre_edge(link: Link) -> Edge:
    return Edge(link.id, link.ends, link.wavelengths, link.km, gsnr_db=link.gsnr_db)
