"""What is exported: the physical network, or the parent's picture of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

from controller.hierarchy.virtual import VirtualTopology
from controller.network.model import Link, Network, Place
from controller.network.readers.values import made_unique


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
    edges = list(map(_fibre, network.links))
    return Topology(network.name, network.domain_of, edges, network.places)


def abstract(name: str, known: VirtualTopology) -> Topology:
    """Made from what the parent knows alone: gates, trunks, and a full mesh within each zone."""
    pairs = [(a, b) for a, b in combinations(known.zone_of, 2) if b in known.hops[a]]
    ids = made_unique([f"{a}~{b}" for a, b in pairs], taken=known.trunks)
    mesh = (
        Edge(link, (a, b), hops=round(known.hops[a][b]))
        for link, (a, b) in zip(ids, pairs, strict=True)
    )
    edges = [*map(_fibre, known.trunks.values()), *mesh]
    return Topology(f"{name}-abstract", known.domain_of, edges)


def _fibre(link: Link) -> Edge:
    return Edge(link.id, link.ends, link.wavelengths, link.km)
