"""What a domain holds, and stores: each order with the channels that it was given."""

from dataclasses import dataclass

from controller.capacity.books import Booking
from controller.capacity.pool import Lane
from controller.capacity.rings import RingsRecord
from controller.hierarchy.messages import Request, RideOrder, SegmentOrder


@dataclass(slots=True)
class Segment:
    order: SegmentOrder
    booking: Booking
    #: What the client asked, if it asked the domain and not the parent.
    request: Request | None = None
    #: Whether the domain made it, so that the parent has no say over it.
    own: bool = False

    @property
    def whole(self) -> bool:
        """Whether it is all of its lightpath."""
        return self.order.entry.hop is None and self.order.exit.hop is None


@dataclass(slots=True)
class Ride:
    order: RideOrder
    #: One between each two of its gates.
    lanes: list[Lane]


@dataclass(slots=True)
class Counters:
    #: The highest ticket that the parent has sent.
    ticket: int = 0
    #: How many lightpaths clients have had of the domain itself.
    serial: int = 0


Holding = Segment | Ride
DomainRecord = Holding | RingsRecord | Counters
