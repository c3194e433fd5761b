"""What a domain shows its own operator: everything. The parent never asks for it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ..model.wording import counted
from ..rules.cross_connects import CrossConnects
from .domain import Domain
from .records import BackupSegment


@dataclass(frozen=True, slots=True)
class DomainView:
    """All that one domain holds at one moment. A plan is put together from one for each domain."""

    domain: str
    scheme: str
    cross_connects: tuple[CrossConnects, ...]
    #: The spare wavelengths on the domain's links, and those on trunks that its backups use.
    spare: Mapping[str, list[int]]
    #: The nodes of each of its p-cycles.
    cycles: tuple[tuple[str, ...], ...]
    #: The real name of each gate that the parent knows by a made-up one.
    aliases: Mapping[str, str]
    #: Whether its scheme sets out to survive a node's death.
    protects_nodes: bool
    failed_links: tuple[str, ...]
    #: How many shortest-path searches its scheme has run.
    searches: int
    warnings: tuple[str, ...]
    #: Figures of the scheme's own.
    report: Mapping[str, Any]
    #: The links on which the switches are not known to pass a detour's frames.
    unfit_links: tuple[str, ...] = ()
    #: Where light has limits, the nodes that can regenerate it.
    sites: tuple[str, ...] = ()


def view_of(domain: Domain, *, in_detail: bool = True) -> DomainView:
    """The domain's view. Without `in_detail` it lacks the cross-connects, which take most time."""
    spare = domain.resources.spectrum.spare()
    for holding in domain.lightpaths.held.values():
        if isinstance(holding, BackupSegment):
            for channel in filter(None, (holding.order.entry, holding.order.exit)):
                slots = range(channel.wavelength, channel.wavelength + channel.width)
                spare.setdefault(channel.link, []).extend(slots)
    scheme, transmission = domain.scheme, domain.resources.transmission
    # In a network that has grown, lightpaths stay on cycles that the scheme no longer chooses.
    in_use = (rings.cycle for rings in domain.resources.rings.values() if rings.copies)
    cycles = scheme.cycles()
    cycles = [*cycles, *(cycle for cycle in in_use if cycle not in cycles)]
    return DomainView(
        domain=domain.name,
        scheme=domain.scheme_name,
        cross_connects=tuple(domain.cross_connects().values()) if in_detail else (),
        spare=spare,
        cycles=tuple(cycle.nodes for cycle in cycles),
        aliases=domain.abstraction.real_nodes,
        protects_nodes=bool(domain.resources.failure_model.protected_nodes),
        failed_links=tuple(sorted(domain.failed_links)),
        searches=scheme.searches,
        warnings=(*scheme.warnings, *_without_rings(domain)),
        report=scheme.report(),
        sites=tuple(sorted(transmission.sites)) if transmission else (),
    )


def _without_rings(domain: Domain) -> Iterator[str]:
    """A warning if a scheme of whole rings has had to protect some lightpaths without them."""
    if not domain.scheme.holds_rings():
        return
    if count := sum(bool(segment.booking.backups) for segment in domain.lightpaths.segments()):
        yield (
            f"the fibres have too few wavelengths for the whole cycles of "
            f"{counted(count, 'lightpath')}, so shared detours protect instead"
        )
