"""The records in the controllers' stores, version 1. A row's `kind` is its outside name."""

from apps.schemas.codec import freeze
from controller.capacity.books import Booking, Standby
from controller.capacity.pool import Lane, Risks
from controller.capacity.rings import RingsRecord, Slot
from controller.hierarchy.draft import Bypass, Kind, Lightpath
from controller.hierarchy.global_cycle import Layout
from controller.hierarchy.holdings import Circuit, Counters, Ride, Segment
from controller.hierarchy.parent import Atlas, Serials
from controller.hierarchy.routing import LooseRoute, Stay
from controller.network.graph import Path

freeze(Path, "Path", nodes="nodes", links="links")
freeze(Risks, "Risks", onward="onward", back="back", foreign="foreign")
freeze(
    Lane,
    "Lane",
    owner="owner",
    path="path",
    risks="risks",
    wavelengths="wavelengths",
    labels="labels",
)
freeze(Slot, "Slot", owner="owner", cycle="cycle", link="link", position="position")
freeze(RingsRecord, "RingsRecord", nodes="nodes", links="links", sides="sides", copies="copies")
freeze(Standby, "Standby", lane="lane", onward="onward", back="back")
freeze(
    Booking, "Booking", path="path", wavelengths="wavelengths", slots="slots", standbys="standbys"
)
freeze(Segment, "Segment", order="order", request="request", own="own", booking="booking")
freeze(
    Circuit,
    "Circuit",
    order="order",
    request="request",
    own="own",
    carriers="carriers",
    meter="meter",
)
freeze(Ride, "Ride", order="order", lanes="lanes")
freeze(Counters, "Counters", ticket="ticket", serial="serial", carriers="carriers")
freeze(Stay, "Stay", domain="domain", zone="zone", entry="entry", exit="exit")
freeze(LooseRoute, "LooseRoute", stays="stays", trunks="trunks")
freeze(Kind, "Kind")
freeze(
    Bypass,
    "Bypass",
    first="first",
    last="last",
    end_to_end="end_to_end",
    lanes="lanes",
    rides="rides",
)
freeze(
    Lightpath,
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
freeze(Layout, "Layout", nodes="nodes", links="links", protected="protected")
freeze(Atlas, "Atlas", outlines="outlines", layouts="layouts")
freeze(Serials, "Serials", starts="starts", lightpaths="lightpaths", carriers="carriers")
