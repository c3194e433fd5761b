"""The JSON of what passes between the parent and a domain, version 1. Stores hold it too."""

from apps.schemas.codec import freeze
from controller.errors import Reason
from controller.hierarchy.messages import (
    Cover,
    Delay,
    End,
    Health,
    Keys,
    Location,
    Offer,
    Outline,
    Receipt,
    Refusal,
    Request,
    Reserve,
    Retap,
    Retaps,
    RideOrder,
    SegmentOrder,
    Settle,
    Tap,
    Zone,
)
from controller.network.model import Hop
from controller.rules.switching import Block, Mark, Space
from controller.schemes.base import Trunks

freeze(Reason, "Reason")
freeze(Hop, "Hop", link="link", wavelength="wavelength")
freeze(Space, "Space")
freeze(Mark, "Mark", link="link", wavelength="wavelength", space="space", label="label")
freeze(Block, "Block", value="value", mask="mask")
freeze(Trunks, "Trunks")
freeze(Request, "Request", source="source", target="target", units="units", vlan="vlan", key="key")
freeze(Zone, "Zone", name="name", hops="hops", us="us")
freeze(
    Outline,
    "Outline",
    domain="domain",
    scheme="scheme",
    guard="guard",
    bound_us="bound_us",
    shares="shares",
    zones="zones",
    trunks="trunks",
    mortal="mortal",
    units="units",
)
freeze(Location, "Location", domain="domain", zone="zone", us="us")
freeze(Offer, "Offer", costs="costs")
freeze(Health, "Health", dark_trunks="dark_trunks", segments="segments", rides="rides")
freeze(Tap, "Tap", ride="ride", gate="gate", onward="onward", label="label")
freeze(End, "End", node="node", hop="hop", taps="taps")
freeze(
    RideOrder,
    "RideOrder",
    key="key",
    gates="gates",
    entry="entry",
    exit="exit",
    risks="risks",
    block="block",
    counts_laps="counts_laps",
    quick="quick",
)
freeze(Cover, "Cover")
freeze(
    SegmentOrder,
    "SegmentOrder",
    key="key",
    lightpath="lightpath",
    entry="entry",
    exit="exit",
    cover="cover",
    backup="backup",
    vlan="vlan",
    carrier="carrier",
    units="units",
)
freeze(Reserve, "Reserve", ticket="ticket", orders="orders")
freeze(Delay, "Delay", us="us", end_us="end_us")
freeze(Refusal, "Refusal", key="key", reason="reason", detail="detail")
freeze(Receipt, "Receipt", refusal="refusal", delays="delays")
freeze(Keys, "Keys", ticket="ticket", keys="keys")
freeze(Retap, "Retap", segment="segment", trunk="trunk", taps="taps")
freeze(Retaps, "Retaps", ticket="ticket", retaps="retaps")
freeze(Settle, "Settle", ticket="ticket", keys="keys", retaps="retaps")
