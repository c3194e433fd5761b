"""All that passes between the parent and a domain.

A **gate** is a node that the parent knows: a border, or the end of a domain's bridge under an
opaque name. A **trunk** is a link that the parent manages: an inter-domain link, or such a bridge.
A **zone** is a part of a domain that lies between trunks; most domains are one zone.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple, Protocol

from ..errors import Reason
from ..model.channels import Channel
from ..model.network import Link
from ..model.service import TrunkProtection
from ..rules.cross_connects import LabelBlock, LabelledChannel

#: A figure for each gate that can be reached.
ToGates = Mapping[str, float]


@dataclass(frozen=True, slots=True)
class Request:
    """What a client asks of the parent, or of one domain."""

    source: str
    target: str
    #: For grooming schemes: how much of a wavelength.
    units: int = 1
    #: Select the lightpath by this tag at the client ports, and not by destination MAC.
    vlan: int | None = None
    #: Repeating a request with the same key gives the same lightpath, not another.
    key: str | None = None


@dataclass(frozen=True, slots=True)
class Zone:
    """The full mesh of a zone's gates: the fewest hops, and the least delay as a backup."""

    name: str
    hops: Mapping[str, ToGates]
    us: Mapping[str, ToGates]


@dataclass(frozen=True, slots=True)
class AbstractTopology:
    """What never changes about a domain, as the parent sees it."""

    domain: str
    scheme: str
    guard: TrunkProtection
    bound_us: float | None
    shares: bool
    zones: tuple[Zone, ...]
    trunks: tuple[Link, ...]
    #: Gates whose death the domain must survive.
    mortal: tuple[str, ...]
    #: What one wavelength holds.
    units: int


@dataclass(frozen=True, slots=True)
class Location:
    """Where an endpoint is."""

    domain: str
    zone: str
    us: ToGates


@dataclass(frozen=True, slots=True)
class AbstractLinkCosts:
    """What a segment between each two gates would cost now. A pair with no room is left out."""

    costs: Mapping[str, ToGates]


@dataclass(frozen=True, slots=True)
class FailureReport:
    """What cuts have done, with no word of where they are."""

    failed_trunks: tuple[str, ...] = ()
    #: The keys of segments that no light gets through.
    segments: tuple[str, ...] = ()
    #: Likewise rides, each with the number of the broken stretch between two of its gates.
    rides: tuple[tuple[str, int], ...] = ()


class Attachment(NamedTuple):
    """Where a detour gets on and off a ride: at `gates[gate]`, towards its exit or its entry."""

    ride: str
    gate: int
    onward: bool
    #: On a ring of the parent's, the slot's label.
    label: int = 0


@dataclass(frozen=True, slots=True)
class SegmentEnd:
    """One end of a segment: at the client, or where `hop` goes on along a trunk."""

    node: str
    hop: Channel | None = None
    #: Light leaves by the first, and may come back by any: there are two while a detour moves.
    attachments: tuple[Attachment, ...] = ()


@dataclass(frozen=True, slots=True)
class BackupSegmentOrder:
    """Shared spare through some gates in turn, for someone else's detour."""

    key: str
    gates: tuple[str, ...]
    entry: LabelledChannel | None
    exit: LabelledChannel | None
    risks: tuple[str, ...]
    #: For part of one of the parent's rings: the labels to pass on unread.
    block: LabelBlock | None = None
    counts_laps: bool = False
    #: Time matters more than sharing.
    quick: bool = False


class SegmentProtection(StrEnum):
    """Who protects a segment."""

    #: The domain's scheme. An end's taps protect its trunk.
    OWN = "own"
    #: A backup across domains. Light turns back as far as the end that has taps.
    END_TO_END = "end to end"
    #: Nobody: it stands in for a lightpath that is down.
    RESTORATION = "stand-in"


@dataclass(frozen=True, slots=True)
class SegmentOrder:
    """A zone's part of a working path."""

    key: str
    lightpath: str
    entry: SegmentEnd
    exit: SegmentEnd
    cover: SegmentProtection = SegmentProtection.OWN
    #: Where the end-to-end backup crosses this zone too. It must share no link with the segment.
    backup: BackupSegmentOrder | None = None
    vlan: int | None = None
    #: The lightpath is there to carry circuits.
    carrier: bool = False
    #: If any, this is part of a circuit, and its ends' hops are the channels of carriers.
    units: int = 0


Order = SegmentOrder | BackupSegmentOrder


@dataclass(frozen=True, slots=True)
class Reserve:
    """The first phase of a set-up.

    Like every message that changes something, it has a ticket higher than all before it. A domain
    refuses a lower one, so a message that was delayed or repeated can undo nothing.
    """

    sequence: int
    orders: tuple[Order, ...]


class AddedDelay(NamedTuple):
    """What a ride or segment adds to a switching time, and what its quicker end link adds."""

    us: float
    end_us: float = 0


@dataclass(frozen=True, slots=True)
class Refusal:
    key: str
    reason: Reason
    detail: str = ""


@dataclass(frozen=True, slots=True)
class ReserveReply:
    """Either every order is reserved, or none."""

    refusal: Refusal | None = None
    delays: Mapping[str, AddedDelay] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class OrderKeys:
    """The orders to commit, or to release."""

    sequence: int
    keys: tuple[str, ...]


class Reattachment(NamedTuple):
    segment: str
    trunk: str
    attachments: tuple[Attachment, ...]


@dataclass(frozen=True, slots=True)
class Reattach:
    """Moves the detours of trunks to other rings."""

    sequence: int
    reattachments: tuple[Reattachment, ...]


@dataclass(frozen=True, slots=True)
class Resync:
    """After a crash or a lost answer: all that the parent wants held. The rest is released."""

    sequence: int
    keys: tuple[str, ...]
    reattachments: tuple[Reattachment, ...]


class DomainApi(Protocol):
    """A domain as the parent knows it: the object itself, or a proxy that may raise Unreachable."""

    def abstract_topology(self) -> AbstractTopology: ...

    def locate(self, node: str) -> Location | None: ...

    def link_costs(self) -> AbstractLinkCosts: ...

    def costs_to_gates(self, node: str) -> ToGates:
        """What a segment from an endpoint to each gate would cost now."""

    def least_bounds(self, node: str) -> ToGates:
        """The smallest switching-time bound under which each gate could be reached."""

    def failure_report(self) -> FailureReport: ...

    def reserve(self, message: Reserve) -> ReserveReply: ...

    def commit(self, message: OrderKeys) -> None:
        """Returns once the orders are stored, and the switches have confirmed their rules."""

    def release(self, message: OrderKeys) -> None: ...

    def reattach(self, message: Reattach) -> None: ...

    def resync(self, message: Resync) -> tuple[str, ...]:
        """Returns the keys that the domain does not hold."""
