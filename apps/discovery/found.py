"""The switches and fibres that a domain has found. This is plain data, which the domain stores.

A fibre that goes down is a cut, and stays as it is. One whose port is deleted, or turns out to lead
somewhere else, is **unplugged**: it stays a link while lightpaths use it, but is wired to a port
that does not exist. So the switch takes it for cut, and sends none of its frames to whatever gets
that port's number next. A new fibre between the same two nodes takes its place, as a repair would.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from typing import NamedTuple

from halo_sdn.controller.domain.topology import DomainTopology
from halo_sdn.controller.domain.zoning import Zoning
from halo_sdn.controller.model.network import Link
from halo_sdn.controller.model.values import made_unique
from halo_sdn.controller.model.wiring import MAX_PORT, Switch

from ..schemas import freeze


class FoundPort(NamedTuple):
    """A port's interface. A new Mininet makes new ones, which have other MAC addresses."""

    name: str
    mac: str


class Reach(NamedTuple):
    """Where fibres could lead from one node."""

    nodes: Collection[str]
    other_domains: bool


@dataclass(slots=True)
class FoundSwitch:
    dpid: int
    #: By OpenFlow number.
    ports: dict[int, FoundPort] = field(default_factory=dict)


@dataclass(slots=True)
class FoundFibre:
    link: Link
    #: The port at each end that is in this domain. Empty while the fibre is unplugged.
    ports: dict[str, int]


@dataclass(slots=True)
class FoundNetwork:
    """All that one domain has found, but for the hosts."""

    #: By node.
    switches: dict[str, FoundSwitch] = field(default_factory=dict)
    #: By the id of the link. Those to other domains are among them.
    fibres: dict[str, FoundFibre] = field(default_factory=dict)
    #: The zoning under which the domain's other records were made.
    zoning: Zoning | None = None

    def node_with(self, dpid: int) -> str | None:
        return next((node for node, switch in self.switches.items() if switch.dpid == dpid), None)

    def fibre_at(self, node: str, port: int) -> FoundFibre | None:
        return next((f for f in self.fibres.values() if f.ports.get(node) == port), None)

    def topology(self, domain: str, units: int) -> DomainTopology:
        """The topology, in the order of the names: it must not depend on what was found first."""
        nodes = sorted(self.switches, key=natural_order)
        links = [self.fibres[name].link for name in sorted(self.fibres, key=natural_order)]
        inner = [link for link in links if all(end in self.switches for end in link.ends)]
        outward = [link for link in links if not all(end in self.switches for end in link.ends)]
        return DomainTopology(domain, tuple(nodes), tuple(inner), tuple(outward), units)

    def wiring(self) -> dict[str, Switch]:
        ports: dict[str, dict[str, int]] = {node: {} for node in self.switches}
        absent = {node: count(MAX_PORT, -1) for node in self.switches}
        for name, fibre in self.fibres.items():
            for end in ports.keys() & fibre.link.ends:
                ports[end][name] = fibre.ports.get(end) or next(absent[end])
        return {node: Switch(each.dpid, None, ports[node]) for node, each in self.switches.items()}

    def link_between(self, a: str, b: str, described: Sequence[Link], wavelengths: int) -> Link:
        """The link for a new fibre: an unplugged one, or else a described one, or a plain one."""
        ends = ordered_ends(a, b)
        for fibre in self.fibres.values():
            if fibre.link.ends == ends and not fibre.ports:
                return fibre.link
        for link in described:
            if link.id not in self.fibres:
                return replace(link, ends=ends)
        (name,) = made_unique(["-".join(ends)], taken=self.fibres)
        return Link(name, ends, wavelengths)

    def remove_idle(self, nodes: Collection[str], in_use: Zoning) -> bool:
        """Drop these nodes and the unplugged fibres, unless in use. Returns whether any went."""
        gone = {node for node in nodes if node not in in_use.zone_of}
        before = len(self.switches), len(self.fibres)
        for name, fibre in list(self.fibres.items()):
            own_ends = [end for end in fibre.link.ends if end in self.switches]
            is_used = all(end in in_use.zone_of for end in own_ends)
            if not gone.isdisjoint(own_ends) or not (fibre.ports or is_used):
                del self.fibres[name]
        for node in gone:
            del self.switches[node]
        return before != (len(self.switches), len(self.fibres))


def reach_of(node: str, topology: DomainTopology) -> Reach:
    """The node's part of its domain, and if that has a border, all parts that have one."""
    parts, borders = topology.graph().components(), set(topology.borders())
    own = next((part for part in parts if node in part), [node])
    if borders.isdisjoint(own):
        return Reach(own, other_domains=False)
    joined = {each for part in parts if not borders.isdisjoint(part) for each in part}
    return Reach(joined, other_domains=True)


def natural_order(name: str) -> tuple[list[str | int], str]:
    """A sort key under which s2 comes before s10."""
    parts = re.split(r"([0-9]+)", name)
    return [int(part) if at % 2 else part for at, part in enumerate(parts)], name


def ordered_ends(a: str, b: str) -> tuple[str, str]:
    """A fibre's ends in the order that the domains at both of them arrive at."""
    first, second = sorted((a, b), key=natural_order)
    return first, second


freeze(FoundPort, "FoundPort", name="name", mac="mac")
freeze(FoundSwitch, "FoundSwitch", dpid="dpid", ports="ports")
freeze(FoundFibre, "FoundFibre", link="link", ports="ports")
freeze(FoundNetwork, "Found", switches="switches", fibres="fibres", zoning="zoning")
