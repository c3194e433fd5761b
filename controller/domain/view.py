"""What a domain shows its own operator: everything. The parent never asks for it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..rules.cross_connects import CrossConnects
from .domain import Domain
from .holdings import BackupSegment


@dataclass(frozen=True, slots=True)
class DomainView:
    domain: str
    scheme: str
    cross_connects: tuple[CrossConnects, ...]
    #: On its own links, and on trunks as far as its rides use them.
    spare: Mapping[str, list[int]]
    cycles: tuple[tuple[str, ...], ...]
    #: The real name of each gate that the parent knows by an opaque one.
    aliases: Mapping[str, str]
    #: Whether its scheme sets out to survive a node's death.
    protects_nodes: bool
    failed_links: tuple[str, ...]
    searches: int
    warnings: tuple[str, ...]
    report: Mapping[str, Any]


def view_of(domain: Domain, *, in_detail: bool = True) -> DomainView:
    """Without the detail it has no switchings, which are most of the work."""
    spare = domain.resources.spectrum.spare()
    for holding in domain.held.values():
        if isinstance(holding, BackupSegment):
            for mark in filter(None, (holding.order.entry, holding.order.exit)):
                spare.setdefault(mark.link, []).append(mark.wavelength)
    scheme = domain.scheme
    return DomainView(
        domain.name,
        domain.scheme_name,
        tuple(domain.cross_connects().values()) if in_detail else (),
        spare,
        tuple(cycle.nodes for cycle in scheme.cycles()),
        domain.abstraction.real_nodes,
        bool(domain.resources.mortal),
        tuple(sorted(domain.failed_links)),
        scheme.searches,
        tuple(scheme.warnings),
        scheme.report(),
    )
