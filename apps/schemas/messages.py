"""The JSON of what passes between the parent and a domain, version 1. Stores hold it too."""

from halo_sdn.controller.errors import Reason
from halo_sdn.controller.model.channels import Channel
from halo_sdn.controller.model.service import TrunkProtection
from halo_sdn.controller.protocol.messages import (
    AbstractLinkCosts,
    AbstractTopology,
    AddedDelay,
    Attachment,
    BackupSegmentOrder,
    FailureReport,
    Location,
    OrderKeys,
    Reattach,
    Reattachment,
    Refusal,
    Request,
    Reserve,
    ReserveReply,
    Resync,
    SegmentEnd,
    SegmentOrder,
    SegmentProtection,
    Zone,
)
from halo_sdn.controller.rules.cross_connects import LabelBlock, LabelledChannel, LabelSpace

from .codec import freeze

freeze(Reason, "Reason")
freeze(Channel, "Hop", link="link", wavelength="wavelength", width=None)
freeze(LabelSpace, "Space")
freeze(LabelledChannel, "Mark", link="link", wavelength="wavelength", space="space", label="label")
freeze(LabelBlock, "Block", value="value", mask="mask")
freeze(TrunkProtection, "Trunks")
freeze(Request, "Request", source="source", target="target", units="units", vlan="vlan", key="key")
freeze(Zone, "Zone", name="name", hops="hops", us="us")
freeze(
    AbstractTopology,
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
freeze(AbstractLinkCosts, "Offer", costs="costs")
freeze(FailureReport, "Health", failed_trunks="dark_trunks", segments="segments", rides="rides")
freeze(Attachment, "Tap", ride="ride", gate="gate", onward="onward", label="label")
freeze(SegmentEnd, "End", node="node", hop="hop", attachments="taps")
freeze(
    BackupSegmentOrder,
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
freeze(SegmentProtection, "Cover")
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
freeze(Reserve, "Reserve", sequence="ticket", orders="orders")
freeze(AddedDelay, "Delay", us="us", end_us="end_us")
freeze(Refusal, "Refusal", key="key", reason="reason", detail="detail")
freeze(ReserveReply, "Receipt", refusal="refusal", delays="delays")
freeze(OrderKeys, "Keys", sequence="ticket", keys="keys")
freeze(Reattachment, "Retap", segment="segment", trunk="trunk", attachments="taps")
freeze(Reattach, "Retaps", sequence="ticket", reattachments="retaps")
freeze(Resync, "Settle", sequence="ticket", keys="keys", reattachments="retaps")
