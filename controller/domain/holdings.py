"""What a domain holds, and stores: each order with the channels that it was given."""

from dataclasses import KW_ONLY, dataclass

from ..protocol.messages import (
    BackupSegmentOrder,
    Request,
    SegmentOrder,
    SegmentProtection,
)
from ..resources.domain_resources import Booking
from ..resources.rings import RingsRecord
from ..resources.shared_spare import SharedBackup


@dataclass(slots=True)
class ServiceSegment:
    """A zone's part of a lightpath or of a circuit."""

    order: SegmentOrder
    _: KW_ONLY
    #: What the client asked, if it asked the domain and not the parent.
    request: Request | None = None
    #: Whether the domain made it, so that the parent has no say over it.
    own: bool = False

    @property
    def whole(self) -> bool:
        """Whether there is no more of it elsewhere."""
        return self.order.entry.hop is None and self.order.exit.hop is None


@dataclass(slots=True)
class Segment(ServiceSegment):
    booking: Booking

    def is_guarded_on(self, link: str) -> bool:
        """Whether it uses a link, and has a detour for it."""
        order, booking = self.order, self.booking
        ends = [end for end in (order.entry, order.exit) if end.hop and end.hop.link == link]
        if order.cover is SegmentProtection.END_TO_END:
            return link in booking.path.links or any(not end.attachments for end in ends)
        return (
            any(end.attachments for end in ends)
            or any(slot.link == link for slot in booking.slots)
            or any(link in (*standby.onward, *standby.back) for standby in booking.standbys)
        )


@dataclass(slots=True)
class CircuitSegment(ServiceSegment):
    #: The keys of the lightpaths that it takes, from its entry to its exit.
    carriers: list[str]
    meter: int


@dataclass(slots=True)
class BackupSegment:
    order: BackupSegmentOrder
    #: One between each two of its gates.
    lanes: list[SharedBackup]


@dataclass(slots=True)
class DomainCounters:
    #: The highest ticket that the parent has sent.
    sequence: int = 0
    #: How many lightpaths clients have had of the domain itself.
    serial: int = 0
    #: How many it has lit to carry circuits.
    carriers: int = 0


Holding = Segment | CircuitSegment | BackupSegment
DomainRecord = Holding | RingsRecord | DomainCounters
