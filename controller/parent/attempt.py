"""One attempt to set up a lightpath on one loose route: the orders that it gathers for the domains.

The inter-domain protection fills in its backup segments and attachments first. Then the orders for
the working segments are made from those. Each order has a consequence for the next attempt, should
a domain refuse it.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from ..errors import Reason
from ..model.service import ServiceClass
from ..protocol.messages import (
    AddedDelay,
    Attachment,
    BackupSegmentOrder,
    Order,
    Refusal,
    SegmentEnd,
    SegmentOrder,
    SegmentProtection,
)
from .crankback import Crankback
from .records import LightpathKind, LightpathRecord


class SwitchingTime(NamedTuple):
    """A backup's switching time, less what the domains add. They say that as they reserve."""

    #: What the trunks and the fixed terms add, in µs.
    us: float
    #: What the quickest of the protected trunks adds to that.
    end_us: float
    #: The keys of the backup's segments, and of the working segments that it protects.
    backup_segments: tuple[str, ...]
    segments: tuple[str, ...]
    #: The trunk to avoid if the backup is too slow.
    trunk: str

    def total(self, delays: Mapping[str, AddedDelay]) -> float:
        """The worst switching time in µs, given what each order adds."""
        segments = [delays[key] for key in self.segments]
        us = self.us + sum(delays[key].us for key in self.backup_segments)
        us += sum(segment.us for segment in segments)
        # News of a cut goes back over every working link but the one that is cut.
        return us - min([self.end_us, *(segment.end_us for segment in segments if segment.us)])


@dataclass(slots=True)
class SetupAttempt:
    """A lightpath that is being set up, and all that has been decided for it so far."""

    lightpath: LightpathRecord
    service: ServiceClass
    crankback: Crankback
    #: By domain.
    orders: defaultdict[str, list[Order]] = field(default_factory=lambda: defaultdict(list))
    #: By the index of a loose hop, the attachment at its entry, and that at its exit.
    at_entry: dict[int, Attachment] = field(default_factory=dict)
    at_exit: dict[int, Attachment] = field(default_factory=dict)
    #: The loose hops that an end-to-end backup protects, each with the backup's order if that
    #: crosses the same zone.
    end_to_end: dict[int, BackupSegmentOrder | None] = field(default_factory=dict)
    switching_times: list[SwitchingTime] = field(default_factory=list)
    #: The global cycles that got a new ring for it.
    grown_cycles: list[str] = field(default_factory=list)
    #: By the key of an order, what tells the crankback that it was refused.
    on_refusal: dict[str, Callable[[], None]] = field(default_factory=dict)

    def order_segments(self) -> None:
        """Add the order of each working segment.

        They come after the backup segments, so that a domain routes them round that spare.
        """
        lightpath, request = self.lightpath, self.lightpath.request
        is_carrier = lightpath.kind is LightpathKind.CARRIER
        units = request.units if lightpath.kind is LightpathKind.CIRCUIT else 0
        channels = [None, *lightpath.channels, None]
        for at, hop in enumerate(lightpath.route.loose_hops):
            key = lightpath.segment_key(at)
            order = SegmentOrder(
                key,
                lightpath.id,
                SegmentEnd(hop.entry, channels[at], _as_tuple(self.at_entry.get(at))),
                SegmentEnd(hop.exit, channels[at + 1], _as_tuple(self.at_exit.get(at))),
                self._protection_of(at),
                self.end_to_end.get(at),
                request.vlan,
                is_carrier,
                units,
                request.clients,
                lightpath.gbps,
            )
            self.orders[hop.domain].append(order)
            self.on_refusal[key] = partial(self.crankback.loose_hops.add, (hop.entry, hop.exit))

    def learn_from(self, refusal: Refusal) -> None:
        """Tell the crankback what the next attempt must avoid."""
        key, crankback = refusal.key, self.crankback
        crankback.never_fits |= refusal.lasting
        crankback.met_other_traffic |= not refusal.lasting
        # Where a segment and its backup do not fit together, try another backup first.
        for at, backup in self.end_to_end.items():
            is_pair = refusal.key == self.lightpath.segment_key(at)
            if backup and is_pair and refusal.reason not in (Reason.WORKING, Reason.NO_ROUTE):
                key = backup.key
        self.on_refusal[key]()

    def _protection_of(self, loose_hop: int) -> SegmentProtection:
        if self.lightpath.kind is LightpathKind.RESTORATION:
            return SegmentProtection.RESTORATION
        if loose_hop in self.end_to_end:
            return SegmentProtection.END_TO_END
        return SegmentProtection.OWN


def _as_tuple(attachment: Attachment | None) -> tuple[Attachment, ...]:
    return (attachment,) if attachment else ()
