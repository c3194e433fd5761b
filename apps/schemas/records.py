"""The records in the controllers' stores, version 1. A row's `kind` is its outside name."""

from halo_sdn.controller.domain.holdings import (
    BackupSegment,
    CircuitSegment,
    DomainCounters,
    Segment,
)
from halo_sdn.controller.model.graph import Path
from halo_sdn.controller.parent.attempt import InterDomainBackup, LightpathKind, LightpathRecord
from halo_sdn.controller.parent.global_rings import GlobalCycleLayout
from halo_sdn.controller.parent.parent import ParentCounters, ParentTopology
from halo_sdn.controller.parent.routing import LooseHop, LooseRoute
from halo_sdn.controller.resources.domain_resources import BookedBackup, Booking
from halo_sdn.controller.resources.rings import CycleShare, RingsRecord
from halo_sdn.controller.resources.shared_spare import Risks, SharedBackup

from .codec import freeze

freeze(Path, "Path", nodes="nodes", links="links")
freeze(Risks, "Risks", onward="onward", back="back", foreign="foreign")
freeze(
    SharedBackup,
    "Lane",
    owner="owner",
    path="path",
    risks="risks",
    wavelengths="wavelengths",
    labels="labels",
)
freeze(CycleShare, "Slot", owner="owner", cycle="cycle", link="link", position="position")
freeze(RingsRecord, "RingsRecord", nodes="nodes", links="links", sides="sides", copies="copies")
freeze(BookedBackup, "Standby", lane="lane", onward="onward", back="back")
freeze(
    Booking, "Booking", path="path", wavelengths="wavelengths", slots="slots", standbys="standbys"
)
freeze(Segment, "Segment", order="order", request="request", own="own", booking="booking")
freeze(
    CircuitSegment,
    "Circuit",
    order="order",
    request="request",
    own="own",
    carriers="carriers",
    meter="meter",
)
freeze(BackupSegment, "Ride", order="order", lanes="lanes")
freeze(DomainCounters, "Counters", sequence="ticket", serial="serial", carriers="carriers")
freeze(LooseHop, "Stay", domain="domain", zone="zone", entry="entry", exit="exit")
freeze(LooseRoute, "LooseRoute", loose_hops="stays", trunks="trunks")
freeze(LightpathKind, "Kind")
freeze(
    InterDomainBackup,
    "Bypass",
    first="first",
    last="last",
    end_to_end="end_to_end",
    lanes="lanes",
    rides="rides",
)
freeze(
    LightpathRecord,
    "Lightpath",
    id="id",
    stem="stem",
    request="request",
    route="route",
    wavelengths="wavelengths",
    slots="slots",
    bypasses="bypasses",
    kind="kind",
)
freeze(GlobalCycleLayout, "Layout", nodes="nodes", links="links", protected="protected")
freeze(ParentTopology, "Atlas", abstract_topologies="outlines", layouts="layouts")
freeze(ParentCounters, "Serials", starts="starts", lightpaths="lightpaths", carriers="carriers")
