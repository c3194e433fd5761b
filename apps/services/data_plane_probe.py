"""Holds what test frames have shown of a domain's switches and fibres against what it needs.

Two tags are needed only where a detour may run. So a tree passes with Open vSwitch's defaults, and
so does a scheme that protects nothing.
"""

from functools import lru_cache

from halo_sdn.controller.domain.domain import Domain
from halo_sdn.controller.domain.topology import DomainTopology
from halo_sdn.controller.model.graph import Graph
from halo_sdn.controller.model.service import TrunkProtection

from ..openflow.connection import port_name
from ..openflow.switches import Switches
from .probe_report import ProbeReport

#: Stands for all other domains, as one node. No node has this name.
_OUTSIDE = ""


class DataPlaneProbe:
    """The two probes of a domain: that of its switches' tags, and that of its fibres' MTU."""

    def __init__(self, switches: Switches, stored: ProbeReport, *, discovers: bool) -> None:
        """`stored` is the last report on these switches, which stands until there are new results.

        If the domain `discovers`, nobody has vouched for its links, so an untested one is unfit.
        """
        self._discovers = discovers
        self._switches, self._app = switches, switches.app
        switches.tag_probe.reads_two_tags.update(dict.fromkeys(stored.one_tag, False))
        self._stored = stored
        #: The links that a discovered network had passed before this process started.
        self._passed: set[str] = set()
        if discovers:
            links = {link for switch in self._app.wiring.values() for link in switch.ports}
            self._passed = links.difference(stored.unfit)

    def run(self) -> None:
        """Probe everything afresh, and wait for the results."""
        self._switches.tag_probe.run(list(self._app.connections))
        if self._switches.neighbours:
            self._switches.neighbours.test()

    def repeat(self) -> None:
        """Probe the switches again, as their settings may change. LLDP does so for the fibres."""
        verdicts, neighbours = self._switches.tag_probe.reads_two_tags, self._switches.neighbours
        # Without LLDP the controller is meant to be silent, so it only waits for a mend.
        nodes = [n for n in self._app.connections if verdicts.get(n) is False or neighbours]
        self._switches.tag_probe.run(nodes)

    def forget_link(self, link: str) -> None:
        """A link has another fibre than the one that passed."""
        self._passed.discard(link)

    def forget(self) -> None:
        """Drop the stored results, as the switches have been replaced."""
        self._stored, self._passed = ProbeReport(), set()

    def report(self, domain: Domain) -> ProbeReport:
        two_tags, down = _links_with_two_tags(domain), self._switches.down_links()
        verdicts = self._switches.tag_probe.reads_two_tags
        one_tag: list[str] = []
        low_mtu: dict[str, tuple[str, ...]] = {}
        untested, unfit, no_room = [], [], []
        for link in (*domain.topology.links, *domain.topology.outward):
            nodes = [end for end in link.ends if end in self._app.wiring]
            ends = [(n, port) for n in nodes if (port := self._app.wiring[n].ports.get(link.id))]
            tags = 2 if link.id in two_tags else 1
            fits = [self._fits(end, tags) for end in ends]
            reads = [verdicts.get(node) for node in nodes] if tags == 2 else []
            if False in fits:
                low_mtu[link.id] = tuple(filter(None, map(self._interface, ends)))
            elif None in fits and link.id in self._stored.low_mtu:
                low_mtu[link.id] = self._stored.low_mtu[link.id]
            one_tag += [node for node in nodes if tags == 2 and verdicts.get(node) is False]
            is_unknown = None in (*fits, *reads) and link.id not in self._passed
            is_silent = link.id not in down and any(map(self._is_silent, ends))
            if is_silent or (is_unknown and link.id not in down):
                untested.append(link.id)
            # Between domains, silence may only mean that the other's controller is away.
            is_unknown = is_unknown or (is_silent and len(nodes) == 2)
            if link.id in low_mtu or False in reads or (is_unknown and self._discovers):
                unfit.append(link.id)
            if any(self._fits(end, 1) is False for end in ends):
                no_room.append(link.id)
        return ProbeReport(
            tuple(dict.fromkeys(one_tag)),
            low_mtu,
            tuple(untested),
            tuple(unfit),
            tuple(no_room),
            bool(one_tag or low_mtu) and _has_client_tags(domain),
        )

    def _is_silent(self, end: tuple[str, int]) -> bool:
        neighbours = self._switches.neighbours
        findings = neighbours.findings.get(end) if neighbours else None
        return self._discovers and findings is not None and findings.is_silent

    def _fits(self, end: tuple[str, int], tags: int) -> bool | None:
        neighbours = self._switches.neighbours
        findings = neighbours.findings.get(end) if neighbours else None
        return findings.fits.get(tags) if findings else None

    def _interface(self, end: tuple[str, int]) -> str | None:
        connection = self._app.connections.get(end[0])
        port = connection.ports.get(end[1]) if connection else None
        return port_name(port) if port else None


def _has_client_tags(domain: Domain) -> bool:
    return any(segment.order.vlan for segment in domain.services())


def _links_with_two_tags(domain: Domain) -> frozenset[str]:
    """The links that may carry a detour, or any frame of a lightpath that a VLAN id selects."""
    topology = domain.topology
    if _has_client_tags(domain):
        return frozenset(link.id for link in (*topology.links, *topology.outward))
    if domain.scheme.trunks is TrunkProtection.NONE:
        return frozenset()
    return _on_any_cycle(topology)


@lru_cache(1)
def _on_any_cycle(topology: DomainTopology) -> frozenset[str]:
    """The links that lie on a cycle, if other domains join all the links that leave this one."""
    ends = {link.id: link.ends for link in topology.links}
    for link in topology.outward:
        border = next(end for end in link.ends if end in topology.nodes)
        ends[link.id] = border, _OUTSIDE
    return frozenset(ends) - Graph(ends).bridges
