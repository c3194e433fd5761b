"""What a domain holds and stores: each order, with the channels that it was given."""

from dataclasses import KW_ONLY, dataclass

from ..protocol.messages import BackupSegmentOrder, SegmentOrder, SegmentProtection
from ..protocol.requests import Request
from ..resources.domain_resources import Booking
from ..resources.rings import RingsRecord
from ..resources.shared_spare import SharedBackup


@dataclass(slots=True)
class ServiceSegment:
    """One zone's part of a lightpath or of a circuit."""

    order: SegmentOrder
    _: KW_ONLY
    #: The client's request, if the client asked the domain and not the parent.
    request: Request | None = None
    #: True if the domain set it up by itself. The parent then knows nothing of it.
    own: bool = False

    @property
    def whole(self) -> bool:
        """Whether both of its ends are at clients, so that no other zone has a part of it."""
        return self.order.entry.channel is None and self.order.exit.channel is None


@dataclass(slots=True)
class Segment(ServiceSegment):
    """One zone's part of a lightpath's working path, with its channels and its protection."""

    booking: Booking
    #: Its links that were bridges when its end-to-end backup was routed, and are none by now. The
    #: backup may cross them too, so they need detours of their own.
    former_bridges: tuple[str, ...] = ()

    @property
    def is_restoration(self) -> bool:
        return self.order.protection is SegmentProtection.RESTORATION

    def switches_on_cut_of(self, link: str) -> bool:
        """Whether it works on this link or trunk, and would leave it for a detour after a cut."""
        order, booking = self.order, self.booking
        ends = (order.entry, order.exit)
        ends_on_link = [end for end in ends if end.channel and end.channel.link == link]
        if order.protection is SegmentProtection.END_TO_END:
            # The backup starts at an end that has an attachment, so the trunk there is outside it.
            return link in booking.path.links or any(not end.attachments for end in ends_on_link)
        return (
            any(end.attachments for end in ends_on_link)
            or any(share.link == link for share in booking.cycle_shares)
            or any(link in (*backup.onward, *backup.back) for backup in booking.backups)
        )


@dataclass(slots=True)
class CircuitSegment(ServiceSegment):
    """One zone's part of a groomed circuit. It has no channels of its own."""

    #: The keys of the lightpaths that carry it, from its entry to its exit.
    carriers: list[str]
    #: The id of the OpenFlow meter that limits its rate.
    meter: int


@dataclass(slots=True)
class BackupSegment:
    """One zone's part of a backup of the parent's, or of a global cycle's ring."""

    order: BackupSegmentOrder
    #: `backups[i]` is the path from `order.gates[i]` to the next gate, with its spare channels.
    backups: list[SharedBackup]


@dataclass(slots=True)
class DomainCounters:
    """The numbers that must not start again when the domain does."""

    #: The highest sequence number that the parent has sent.
    sequence: int = 0
    #: How many lightpaths or circuits the domain has set up for its own clients.
    serial: int = 0
    #: How many lightpaths it has set up to carry circuits.
    carriers: int = 0


#: What a domain holds for one order.
Holding = Segment | CircuitSegment | BackupSegment
DomainRecord = Holding | RingsRecord | DomainCounters

# The keys below are in users' stores, so their text never changes.

COUNTERS_KEY = "counters"
#: Left to whoever stores the domain, for a digest of its topology.
IDENTITY_KEY = "identity"
#: Likewise, for the network that was discovered, and for what the probe found amiss.
FOUND_KEY, PROBE_KEY = "found", "probe"


def own_key(lightpath: str) -> str:
    """The key of a lightpath or circuit that the domain set up by itself."""
    return f"own {lightpath}"


def restoration_key(key: str) -> str:
    """The key of the restoration path that the domain finds for the segment with this key."""
    return f"stand-in {key}"


def is_private_key(key: str) -> bool:
    """Whether the domain keeps a key for its own records, so that no order may have it."""
    prefixes = "cycle ", own_key(""), restoration_key("")
    return key in (COUNTERS_KEY, IDENTITY_KEY, FOUND_KEY, PROBE_KEY) or key.startswith(prefixes)
