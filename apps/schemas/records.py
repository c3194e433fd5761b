"""The records in the controllers' stores, version 1. A row's `kind` is its outside name."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from halo_sdn.controller.domain.records import (
    BackupSegment,
    CircuitSegment,
    DomainCounters,
    Segment,
)
from halo_sdn.controller.domain.zoning import Zoning
from halo_sdn.controller.model.channels import Channel
from halo_sdn.controller.model.graph import Path
from halo_sdn.controller.parent.records import (
    GlobalCycleLayout,
    InterDomainBackup,
    LightpathKind,
    LightpathRecord,
    ParentCounters,
    ParentTopology,
)
from halo_sdn.controller.parent.routing import LooseHop, LooseRoute
from halo_sdn.controller.resources.domain_resources import BookedBackup, Booking
from halo_sdn.controller.resources.rings import CycleShare, RingsRecord
from halo_sdn.controller.resources.shared_spare import Risks, SharedBackup

from .codec import Added, Converted, freeze
from .messages import failures_as

#: A stored channel: its wavelength, or if it is wider than one slot its first slot and its width.
_StoredChannel = int | tuple[int, int]


def _channels_on(links: Callable[[Mapping[str, Any]], Sequence[str]]) -> Converted:
    """A route's channels, stored without their links. `links` finds the route's links."""

    def read(stored: list[_StoredChannel], fields: Mapping[str, Any]) -> list[Channel]:
        return [
            Channel(link, each) if isinstance(each, int) else Channel(link, *each)
            for link, each in zip(links(fields), stored, strict=True)
        ]

    def write(channels: list[Channel]) -> list[_StoredChannel]:
        return [first if width == 1 else (first, width) for _, first, width in channels]

    return Converted("wavelengths", list[_StoredChannel], write, read)


_ON_PATH = _channels_on(lambda fields: fields["path"].links)
_ON_TRUNKS = _channels_on(lambda fields: fields["route"].trunks)

freeze(Path, "Path", nodes="nodes", links="links")
freeze(Risks, "Risks", onward=failures_as("onward"), back=failures_as("back"), external="foreign")
freeze(
    SharedBackup,
    "Lane",
    owner="owner",
    path="path",
    risks="risks",
    channels=_ON_PATH,
    labels="labels",
)
freeze(CycleShare, "Slot", owner="owner", cycle="cycle", link="link", position="position")
freeze(
    RingsRecord,
    "RingsRecord",
    nodes="nodes",
    links="links",
    shares_per_ring="sides",
    copies="copies",
)
freeze(BookedBackup, "Standby", spare="lane", onward="onward", back="back")
freeze(Booking, "Booking", path="path", channels=_ON_PATH, cycle_shares="slots", backups="standbys")
freeze(
    Segment,
    "Segment",
    order="order",
    request="request",
    own="own",
    booking="booking",
    former_bridges=Added("former_bridges"),
)
freeze(
    CircuitSegment,
    "Circuit",
    order="order",
    request="request",
    own="own",
    carriers="carriers",
    meter="meter",
)
freeze(BackupSegment, "Ride", order="order", backups="lanes")
freeze(DomainCounters, "Counters", sequence="ticket", serial="serial", carriers="carriers")
freeze(
    Zoning, "Zoning", zone_of="zone_of", gates="gates", trunks="trunks", link_numbers="link_numbers"
)
freeze(LooseHop, "Stay", domain="domain", zone="zone", entry="entry", exit="exit")
freeze(LooseRoute, "LooseRoute", loose_hops="stays", trunks="trunks")
freeze(LightpathKind, "Kind")
freeze(
    InterDomainBackup,
    "Bypass",
    first="first",
    last="last",
    end_to_end="end_to_end",
    on_trunks="lanes",
    segments="rides",
)
freeze(
    LightpathRecord,
    "Lightpath",
    id="id",
    key_prefix="stem",
    request="request",
    route="route",
    channels=_ON_TRUNKS,
    cycle_shares="slots",
    backups="bypasses",
    kind="kind",
    gbps=Added("gbps"),
)
freeze(
    GlobalCycleLayout,
    "Layout",
    nodes="nodes",
    links="links",
    protected="protected",
    number=Added("number"),
    labels=Added("labels"),
)
freeze(ParentTopology, "Atlas", abstract_topologies="outlines", layouts="layouts")
freeze(ParentCounters, "Serials", starts="starts", lightpaths="lightpaths", carriers="carriers")
