"""The physical network (nodes in domains, joined by fibre pairs), and the demands on it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from ..errors import BadInput, unknown
from .graph import Graph

#: A JSON object, as `json.loads` gives it.
Json = dict[str, Any]

DEFAULT_WAVELENGTHS = 80
#: The bandwidth units in one wavelength, which grooming shares among circuits.
DEFAULT_UNITS = 12
#: On the switches a wavelength is a VLAN id, and 802.1Q has this many.
MAX_WAVELENGTHS = 4094
#: A link's GSNR lies within this many dB of 0. No receiver could tell more from no noise at all.
MAX_GSNR_DB = 100


@dataclass(frozen=True, slots=True)
class Link:
    """A fibre pair between two nodes, with one fibre for each direction."""

    id: str
    ends: tuple[str, str]
    #: How many wavelengths it has. They are numbered from 1.
    wavelengths: int
    #: Its length, or None if that is not known.
    km: float | None = None
    #: The GSNR of its worst channel in the signal's bandwidth, without the noise of transmitter,
    #: add and drop, as `halo noise` finds it. None if that is not known.
    gsnr_db: float | None = None


class Place(NamedTuple):
    """A node's longitude and latitude, in degrees."""

    lon: float
    lat: float


class Demand(NamedTuple):
    """A request for a two-way connection. `units` is its bandwidth, which only grooming uses."""

    source: str
    target: str
    units: int = 1
    #: Its bit rate, which only a flexible grid uses. If None, `--gbps` gives it.
    gbps: float | None = None


@dataclass(frozen=True)
class Network:
    """A multi-domain optical network.

    Each node must be in exactly one domain, and link ids must be unique. The readers in `formats`
    check that; this class does not.
    """

    name: str
    #: The nodes of each domain.
    domains: Mapping[str, tuple[str, ...]]
    links: tuple[Link, ...]
    #: The number of wavelengths that a link gets if its file states none.
    wavelengths: int = DEFAULT_WAVELENGTHS
    #: The bandwidth units in one wavelength.
    units: int = DEFAULT_UNITS
    #: The coordinates of the nodes that have any.
    places: Mapping[str, Place] = field(default_factory=dict)
    #: The nodes in the order in which the file lists them, if it does. A traffic matrix without
    #: labels has that order, whereas `nodes` changes with the division into domains.
    listed: tuple[str, ...] = field(default=(), compare=False, repr=False)

    @cached_property
    def domain_of(self) -> dict[str, str]:
        """Each node's domain."""
        return {node: domain for domain, nodes in self.domains.items() for node in nodes}

    @cached_property
    def nodes(self) -> tuple[str, ...]:
        return tuple(self.domain_of)

    @cached_property
    def link(self) -> dict[str, Link]:
        """Each link, by its id."""
        return {link.id: link for link in self.links}

    @cached_property
    def fibre_sizes(self) -> frozenset[int]:
        """The numbers of wavelengths that its links have."""
        return frozenset(link.wavelengths for link in self.links)

    @cached_property
    def graph(self) -> Graph:
        return Graph({link.id: link.ends for link in self.links}, self.nodes)

    def require_node(self, name: str) -> str:
        """Return `name` if it is a node's, or raise BadInput with the nearest names."""
        if name not in self.domain_of:
            raise unknown("node", name, self.nodes)
        return name

    def full_form(self) -> Json:
        """The network as a document in HALO's own format, with every default written out."""
        form: Json = {
            "name": self.name,
            "wavelengths": self.wavelengths,
            "units": self.units,
            "domains": {domain: list(nodes) for domain, nodes in self.domains.items()},
            "links": [_link_form(link) for link in self.links],
        }
        if self.places:
            form["places"] = {node: place._asdict() for node, place in self.places.items()}
        return form


def _link_form(link: Link) -> Json:
    form: Json = {"id": link.id, "ends": list(link.ends), "wavelengths": link.wavelengths}
    if link.km is not None:
        form["km"] = link.km
    if link.gsnr_db is not None:
        form["gsnr_db"] = link.gsnr_db
    return form


def link_named(network: Network, words: Sequence[str]) -> str:
    """The id of the link that a user names, either by its id or by the two nodes at its ends."""
    if len(words) == 1:
        return _link_with_id(network, words[0])
    if len(words) != 2:
        raise BadInput("name one link, or the two nodes at its ends")
    return _link_between(network, network.require_node(words[0]), network.require_node(words[1]))


def _link_with_id(network: Network, typed: str) -> str:
    """The link with this id. "B-A" also names the link from A to B, if there is only one."""
    if typed in network.link:
        return typed
    found = [link.id for link in network.links if "-".join(reversed(link.ends)) == typed]
    if len(found) != 1:
        raise unknown("link", typed, network.link)
    return found[0]


def _link_between(network: Network, a: str, b: str) -> str:
    adjacent = network.graph.around[a]
    found = [link for link, neighbour in adjacent if neighbour == b]
    if not found:
        neighbours = ", ".join(dict.fromkeys(neighbour for _, neighbour in adjacent))
        raise BadInput(f"no link joins {a} and {b}; {a} has links to: {neighbours or 'nothing'}")
    if len(found) > 1:
        raise BadInput(f"{len(found)} links join {a} and {b}; name one: {', '.join(found)}")
    return found[0]
