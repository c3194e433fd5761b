"""Divides a domain into zones, and makes up the names of its inner gates and trunks.

A trunk within a domain is as a rule a bridge that has border nodes on both sides. In a network that
is discovered, the division is made again whenever a switch or a fibre appears. Stored lightpaths
then keep the zones that they use as they are:

    == a --- b ==        If a lightpath was on the bridge a-b before b had a link to another domain,
                         a-b stays an inner link, and unprotected, until the zone is idle.

    a1 - a2 ? b1 - b2    If both zones carry lightpaths, each new fibre between them is a trunk.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from itertools import count
from typing import TypeVar

from ..model.graph import Graph
from .topology import DomainTopology

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Zoning:
    """One division of a domain. The stored records of domain and parent use its names."""

    #: By node, the name of its zone.
    zone_of: Mapping[str, str]
    #: By node, the parent's name for each gate.
    gates: Mapping[str, str]
    #: By link, the parent's name for each trunk that has both ends in the domain.
    trunks: Mapping[str, str]
    #: The number of each other link, from which its labels on rings follow.
    link_numbers: Mapping[str, int]

    def around(self, nodes: Iterable[str], graph: Graph) -> "Zoning":
        """The part that concerns the zones of these nodes. `graph` has the domain's links."""
        zones = {self.zone_of[node] for node in nodes}
        zone_of = {node: zone for node, zone in self.zone_of.items() if zone in zones}
        links = {link for link, (a, b) in graph.ends.items() if a in zone_of and b in zone_of}
        return Zoning(
            zone_of,
            {node: name for node, name in self.gates.items() if node in zone_of},
            {link: name for link, name in self.trunks.items() if link in links},
            {link: number for link, number in self.link_numbers.items() if link in links},
        )


def divide(topology: DomainTopology, *, shows_bridges: bool, kept: Zoning | None = None) -> Zoning:
    """The zoning of a topology. It contains all of `kept`, whose nodes and links must be there."""
    kept = kept or Zoning({}, {}, {}, {})
    whole, borders, domain = topology.graph(), topology.borders(), topology.name
    bridges = bridges_between(whole, borders) if shows_bridges else []
    trunks = [*kept.trunks, *(link for link in bridges if link not in kept.link_numbers)]
    trunks = list(dict.fromkeys([*trunks, *_joining_kept_zones(whole, trunks, kept)]))
    inner = whole.keeping(lambda link: link not in trunks)

    trunk_ends = (end for link in trunks for end in whole.ends[link])
    gates = {node: kept.gates.get(node, node) for node in borders} | dict(kept.gates)
    gates = _named(gates, trunk_ends, (f"{domain}#gate{n}" for n in count(1)))

    # A zone is named by way of its first node.
    components = inner.components()
    names = {c[0]: kept.zone_of[node] for c in components for node in c if node in kept.zone_of}
    names = _named(names, (c[0] for c in components), (f"{domain}#{n}" for n in count(1)))
    return Zoning(
        {node: names[nodes[0]] for nodes in components for node in nodes},
        gates,
        _named(kept.trunks, trunks, (f"{domain}#link{n}" for n in count(1))),
        _named(kept.link_numbers, inner.ends, count()),
    )


def _named(known: Mapping[str, T], things: Iterable[str], names: Iterable[T]) -> dict[str, T]:
    """What is known, and for each other thing the first of `names` that is still free."""
    named, taken = dict(known), set(known.values())
    free = (name for name in names if name not in taken)
    for thing in things:
        if thing not in named:
            named[thing] = next(free)
    return named


def _joining_kept_zones(whole: Graph, trunks: Collection[str], kept: Zoning) -> list[str]:
    """The new links that must be trunks too, so that no two kept zones become one."""
    if not kept.zone_of:
        return []
    # Each kept zone takes in the new nodes that it reaches first.
    zone_of, frontier = dict(kept.zone_of), list(kept.zone_of)
    for node in frontier:
        for link, neighbour in whole.around[node]:
            if link not in trunks and neighbour not in zone_of:
                zone_of[neighbour] = zone_of[node]
                frontier.append(neighbour)
    return [link for link, (a, b) in whole.ends.items() if zone_of.get(a) != zone_of.get(b)]


def bridges_between(graph: Graph, borders: Collection[str]) -> list[str]:
    """The bridges that have border nodes on both sides.

    The bridges join the rest of the graph's components into a tree. Its leaves that have no border
    node are pruned, until none is left.
    """
    components = graph.components(without=graph.bridges)
    component_of = {node: number for number, nodes in enumerate(components) for node in nodes}
    with_borders = {component_of[node] for node in borders}
    joins = {
        link: {component_of[a], component_of[b]}
        for link, (a, b) in graph.ends.items()
        if link in graph.bridges
    }
    while True:
        degree = Counter(component for pair in joins.values() for component in pair)
        leaves = {component for component, count in degree.items() if count == 1} - with_borders
        if not leaves:
            return list(joins)
        joins = {link: pair for link, pair in joins.items() if leaves.isdisjoint(pair)}
