"""The messages between the parent and a domain. None names an interior node or link.

A **trunk** is a link that the parent manages: an inter-domain link, or a bridge within a domain
that only other domains can protect. A **gate** is an end of a trunk. A **zone** is a part of a
domain that lies between trunks; most domains are one zone. A **segment** is one zone's part of a
working path, and a **backup segment** one zone's part of a backup or of a global cycle's ring.

    domain A        domain B        A lightpath from a1 to b1 is a segment a1..a2 in A, a channel
    a1 -- a2 ====== b2 -- b1        on the trunk a2=b2, and a segment b2..b1 in B. The trunk's
          |         |               detour is a backup segment a2..a3, a channel on a3=b3, and a
          a3 ====== b3              backup segment b3..b2. Each segment is attached to its own.

The parent picks the trunks and their channels, and sends each domain its **orders** in a `Reserve`.
The domain picks the paths inside. If all domains agree, the parent commits.

Each message that changes something has a **sequence number** higher than all before it. A domain
refuses any other, so a message that the network has delayed or repeated can undo nothing.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from ..errors import Reason
from ..model.channels import Channel
from ..model.failures import Failure
from ..model.network import Link
from ..model.service import TrunkProtection
from ..rules.clients import Clients
from ..rules.cross_connects import LabelBlock, LabelledChannel

#: A cost or a time for each gate that can be reached.
ToGates = Mapping[str, float]


# What a domain tells the parent.


@dataclass(frozen=True, slots=True)
class Zone:
    """The full mesh of abstract links between a zone's gates, less those out of reach."""

    name: str
    #: From each gate, the fewest hops to each other.
    hops: Mapping[str, ToGates]
    #: From each gate, the least that a backup to each other adds to a switching time, in µs.
    us: Mapping[str, ToGates]


@dataclass(frozen=True, slots=True)
class AbstractTopology:
    """A domain as the parent sees it: its gates, trunks and zones, and what its scheme asks for."""

    domain: str
    scheme: str
    trunk_protection: TrunkProtection
    #: The switching time that the scheme promises, if any.
    bound_us: float | None
    #: False if the scheme's backups are dedicated.
    shares_spare: bool
    zones: tuple[Zone, ...]
    trunks: tuple[Link, ...]
    #: The gates whose death the domain's lightpaths must survive.
    protected_gates: tuple[str, ...]
    #: How many units of circuits one wavelength holds.
    units: int
    #: The trunks that no signal can cross, as they are longer than its reach.
    too_long: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Location:
    """The domain and zone of a lightpath's endpoint."""

    domain: str
    zone: str
    #: The least that a backup from the endpoint to each gate adds to a switching time, in µs.
    us: ToGates


@dataclass(frozen=True, slots=True)
class AbstractLinkCosts:
    """What a segment between each two gates would cost now. A pair with no room is left out."""

    costs: Mapping[str, ToGates]


@dataclass(frozen=True, slots=True)
class Reachable:
    """The gates to which a node has any path now, protected or not. It explains a refusal."""

    #: Over links that have not failed.
    up: tuple[str, ...] = ()
    #: Over those of them that have a free wavelength.
    free: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class SignalQuery:
    """A signal that is to start at an endpoint or a gate."""

    node: str
    #: On a flexible grid, its rate.
    gbps: float | None = None


@dataclass(frozen=True, slots=True)
class LitGates:
    """As `Reachable`, for the gates to which a signal could be lit. Each is within the last."""

    #: If no channel were taken.
    in_reach: tuple[str, ...] = ()
    #: If the free slots of each link were the same adjacent ones.
    free: tuple[str, ...] = ()
    #: As things are.
    lit: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class FailureReport:
    """What the present failures have broken, without saying where in the domain they are."""

    failed_trunks: tuple[str, ...] = ()
    #: The keys of the segments that no light gets through, whatever their protection.
    segments: tuple[str, ...] = ()
    #: The keys of broken backup segments, each with an index i: it is cut after its `gates[i]`.
    backup_segments: tuple[tuple[str, int], ...] = ()
    #: Whether the domain knows the state of all its links. If not, more may have failed.
    complete: bool = True


# What the parent orders.


class Attachment(NamedTuple):
    """Where a segment's light gets on and off a backup segment in the same zone."""

    #: The key of the backup segment.
    backup_segment: str
    #: An index into its `gates`.
    gate: int
    #: Whether light goes from there towards the backup segment's exit, or towards its entry.
    onward: bool
    #: On a ring of a global cycle, the label of the lightpath's cycle share; otherwise 0.
    label: int = 0


@dataclass(frozen=True, slots=True)
class SegmentEnd:
    """One end of a segment: at a client, or at a gate where the lightpath goes on along a trunk."""

    node: str
    #: The working channel on the trunk. None at a client.
    channel: Channel | None = None
    #: Light is sent to the first, and taken from all. There are two while a detour is being moved.
    attachments: tuple[Attachment, ...] = ()


@dataclass(frozen=True, slots=True)
class BackupSegmentOrder:
    """An order for a path of spare channels through some gates in turn, for the parent's use."""

    key: str
    #: A backup from end to end starts or ends at a client's node, which then counts as a gate.
    gates: tuple[str, ...]
    #: The channels on the trunks before the first gate and after the last, where there are any.
    entry: LabelledChannel | None
    exit: LabelledChannel | None
    #: The failures outside the zone that send light along it.
    risks: tuple[Failure, ...]
    #: If it is part of a global cycle's ring: that cycle's labels, which all pass unchanged.
    block: LabelBlock | None = None
    #: Whether its first gate is the ring's lap counter, which drops a frame that comes round twice.
    counts_laps: bool = False
    #: Choose the path with the least switching time, and not the one that adds least spare.
    quick: bool = False
    #: On a flexible grid, the rate of the lightpath that it protects.
    gbps: float | None = None


class SegmentProtection(StrEnum):
    """What protects the links of a segment."""

    #: The domain's scheme. The attachment at an end, if any, protects the trunk there.
    OWN = "own"
    #: A backup across domains. After a cut, light turns back as far as an end with an attachment.
    END_TO_END = "end to end"
    #: Nothing: the segment is part of a restoration path, for a lightpath that is down.
    RESTORATION = "stand-in"


@dataclass(frozen=True, slots=True)
class SegmentOrder:
    """An order for one zone's part of a working path."""

    key: str
    #: The id of the lightpath or circuit.
    lightpath: str
    entry: SegmentEnd
    exit: SegmentEnd
    protection: SegmentProtection = SegmentProtection.OWN
    #: Where an end-to-end backup crosses this zone too, its order. The two must be link-disjoint,
    #: so the domain routes them together.
    backup: BackupSegmentOrder | None = None
    vlan: int | None = None
    #: Whether the lightpath is a carrier: it carries circuits, and has no clients of its own.
    carrier: bool = False
    #: If not 0, this is part of a circuit of that size, and its ends' channels are carriers'.
    units: int = 0
    #: In a discovered network, the hosts or ports that the lightpath joins. The parent then knows
    #: a client's end by that client's name alone, and the domain there fills in node and port.
    clients: Clients | None = None
    #: On a flexible grid, the lightpath's rate.
    gbps: float | None = None


Order = SegmentOrder | BackupSegmentOrder


@dataclass(frozen=True, slots=True)
class Reserve:
    """The first phase of a set-up: hold channels for all of these orders, or for none."""

    sequence: int
    orders: tuple[Order, ...]


class AddedDelay(NamedTuple):
    """What a segment or a backup segment adds to a switching time, in µs."""

    us: float
    #: Of a segment: what the quicker of its two end links adds.
    end_us: float = 0


@dataclass(frozen=True, slots=True)
class Refusal:
    """The first order that a domain could not reserve, and why."""

    key: str
    reason: Reason
    detail: str = ""
    #: True if the domain would lack the channels for the orders even with no other traffic.
    lasting: bool = False


@dataclass(frozen=True, slots=True)
class ReserveReply:
    """A domain's answer to `Reserve`. After a refusal it holds none of the orders."""

    refusal: Refusal | None = None
    #: By key. A domain with no switching-time bound gives only those of backups across domains.
    delays: Mapping[str, AddedDelay] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class OrderKeys:
    """The orders to commit, or to release."""

    sequence: int
    keys: tuple[str, ...]


class Reattachment(NamedTuple):
    """The attachments that a segment is to have at the end where it meets a trunk."""

    segment: str
    trunk: str
    attachments: tuple[Attachment, ...]


@dataclass(frozen=True, slots=True)
class Reattach:
    """One step in moving the detours of trunks to other rings of a global cycle."""

    sequence: int
    reattachments: tuple[Reattachment, ...]


@dataclass(frozen=True, slots=True)
class Resync:
    """All that the parent wants a domain to hold, sent after a crash or a lost answer."""

    sequence: int
    keys: tuple[str, ...]
    #: Each segment's attachments to global cycles, in case the domain has missed a `Reattach`.
    reattachments: tuple[Reattachment, ...]
