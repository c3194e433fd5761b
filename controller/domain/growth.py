"""Carries a domain's lightpaths over to a topology with more switches or fibres.

Each keeps its channels and its labels, so its rules stay as they are and it loses no frame. Where
a new fibre has closed a loop round a link that was a bridge, the lightpaths on it get protection.
"""

from collections.abc import Iterator
from contextlib import suppress

from ..errors import Blocked
from ..model.graph import Path
from ..model.service import TrunkProtection
from ..protocol.messages import SegmentProtection
from ..resources.domain_resources import Protection
from ..resources.spectrum import Stuck
from ..schemes.base import Scheme
from .domain import Domain
from .records import COUNTERS_KEY, BackupSegment, Segment
from .topology import DomainTopology
from .zoning import Zoning


def zoning_in_use(domain: Domain) -> Zoning:
    """The zones in which the domain holds anything. Their nodes and links must stay."""
    nodes = [rings.cycle.nodes[0] for rings in domain.resources.rings.values() if rings.copies]
    for holding in domain.lightpaths.held.values():
        if isinstance(holding, BackupSegment):
            nodes.append(holding.order.gates[0])
        else:
            nodes.append(holding.order.entry.node)
    return domain.abstraction.zoning.around(nodes, domain.topology.graph())


def grown(domain: Domain, topology: DomainTopology) -> Domain:
    """A domain on the new topology that holds all that the old one does, which is then of no use.

    The old one must have no reservations. The new one's `resources.changed` lists the records that
    are to be stored again.
    """
    old, options = domain.lightpaths, domain.scheme.options
    new = Domain(topology, domain.scheme_name, options, zoning_in_use(domain))
    keys = COUNTERS_KEY, *domain.resources.rings, *old.held
    new.adopt({key: record for key in keys if (record := old.record(key))})
    new.set_failed(domain.failed_links)
    former_bridges = domain.scheme.graph.bridges - new.scheme.graph.bridges
    for segment in new.lightpaths.segments():
        if links := [link for link in segment.booking.path.links if link in former_bridges]:
            _protect(new, segment, links)
    return new


def _protect(domain: Domain, segment: Segment, links: list[str]) -> None:
    """Protect these links of a segment, as far as there is room."""
    key, scheme, path = segment.order.key, domain.scheme, segment.booking.path
    if segment.order.protection is SegmentProtection.END_TO_END:
        segment.former_bridges += tuple(links)
        domain.resources.changed.add(key)
    if segment.is_restoration or scheme.trunks is TrunkProtection.NONE:
        return
    scheme.path_finder.gbps = segment.order.gbps or scheme.path_finder.gbps
    for at in map(path.links.index, links):
        protections = _for_one_link(scheme, path.part(at, at + 1))
        with suppress(Stuck, Blocked):  # The plan then goes on showing the link as unprotected.
            domain.resources.add_protection(
                key, segment.booking, protections, scheme.service_class(), scheme.path_finder.gbps
            )


def _for_one_link(scheme: Scheme, hop: Path) -> Iterator[Protection]:
    """A share of a ring if that is the scheme's way, and otherwise a detour of the link's own."""
    if scheme.holds_rings():
        yield from scheme.protect(hop)
    else:
        yield scheme.detour(hop)
