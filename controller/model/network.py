"""A network: nodes in domains, joined by fibre pairs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from ..errors import BadInput, unknown
from .graph import Graph

Json = dict[str, Any]

DEFAULT_WAVELENGTHS = 80
DEFAULT_UNITS = 12
#: The wavelength is a VLAN id.
MAX_WAVELENGTHS = 4094


@dataclass(frozen=True, slots=True)
class Link:
    """A fibre pair, whose wavelengths are numbered from 1."""

    id: str
    ends: tuple[str, str]
    wavelengths: int
    km: float | None = None


class Place(NamedTuple):
    lon: float
    lat: float


class Demand(NamedTuple):
    source: str
    target: str
    units: int = 1


@dataclass(frozen=True)
class Network:
    """Readers see to it that each node is in one domain, and that link ids are unique."""

    name: str
    domains: Mapping[str, tuple[str, ...]]
    links: tuple[Link, ...]
    wavelengths: int = DEFAULT_WAVELENGTHS
    units: int = DEFAULT_UNITS
    places: Mapping[str, Place] = field(default_factory=dict)

    @cached_property
    def domain_of(self) -> dict[str, str]:
        return {node: domain for domain, nodes in self.domains.items() for node in nodes}

    @cached_property
    def nodes(self) -> tuple[str, ...]:
        return tuple(self.domain_of)

    @cached_property
    def link(self) -> dict[str, Link]:
        return {link.id: link for link in self.links}

    @cached_property
    def graph(self) -> Graph:
        return Graph({link.id: link.ends for link in self.links}, self.nodes)

    def require_node(self, name: str) -> str:
        if name not in self.domain_of:
            raise unknown("node", name, self.nodes)
        return name

    def full_form(self) -> Json:
        """Our own format, with nothing left to defaults."""
        form: Json = {
            "name": self.name,
            "wavelengths": self.wavelengths,
            "units": self.units,
            "domains": {domain: list(nodes) for domain, nodes in self.domains.items()},
            "links": [
                {"id": link.id, "ends": list(link.ends), "wavelengths": link.wavelengths}
                | ({} if link.km is None else {"km": link.km})
                for link in self.links
            ],
        }
        if self.places:
            form["places"] = {node: place._asdict() for node, place in self.places.items()}
        return form


def link_named(network: Network, words: Sequence[str]) -> str:
    """The link that one id, or two nodes, name."""
    if len(words) == 1:
        if words[0] in network.link:
            return words[0]
        found = [link.id for link in network.links if "-".join(link.ends[::-1]) == words[0]]
        if len(found) != 1:
            raise unknown("link", words[0], network.link)
        return found[0]
    if len(words) != 2:
        raise BadInput("name one link, or the two nodes at its ends")
    a, b = map(network.require_node, words)
    found = [link for link, other in network.graph.around[a] if other == b]
    if not found:
        near = ", ".join(dict.fromkeys(other for _, other in network.graph.around[a]))
        raise BadInput(f"no link joins {a} and {b}; {a} has links to: {near or 'nothing'}")
    if len(found) > 1:
        raise BadInput(f"{len(found)} links join {a} and {b}; name one: {', '.join(found)}")
    return found[0]
