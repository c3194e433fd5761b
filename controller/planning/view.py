"""What a domain shows its own operator: everything. The parent never asks for it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from controller.hierarchy.domain import Domain
from controller.hierarchy.holdings import Ride
from controller.rules.switching import Switching


@dataclass(frozen=True, slots=True)
class View:
    domain: str
    scheme: str
    switchings: tuple[Switching, ...]
    #: On its own links, and on trunks as far as its rides use them.
    spare: Mapping[str, list[int]]
    cycles: tuple[tuple[str, ...], ...]
    #: The real name of each gate that the parent knows by an opaque one.
    aliases: Mapping[str, str]
    #: Whether its scheme sets out to survive a node's death.
    guards_nodes: bool
    dark: tuple[str, ...]
    searches: int
    warnings: tuple[str, ...]
    report: Mapping[str, Any]


def view_of(domain: Domain, *, in_detail: bool = True) -> View:
    """Without the detail it has no switchings, which are most of the work."""
    spare = domain.books.ledger.spare()
    for holding in domain.held.values():
        if isinstance(holding, Ride):
            for mark in filter(None, (holding.order.entry, holding.order.exit)):
                spare.setdefault(mark.link, []).append(mark.wavelength)
    scheme = domain.scheme
    return View(
        domain.name,
        domain.scheme_name,
        tuple(domain.switchings().values()) if in_detail else (),
        spare,
        tuple(cycle.nodes for cycle in scheme.cycles()),
        domain.veil.real_nodes,
        bool(domain.books.mortal),
        tuple(sorted(domain.dark)),
        scheme.searches,
        tuple(scheme.warnings),
        scheme.report(),
    )
