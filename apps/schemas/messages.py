"""The JSON of what passes between the parent and a domain, version 1. Stores hold it too."""

from halo_sdn.controller.errors import Reason
from halo_sdn.controller.model.channels import Channel
from halo_sdn.controller.model.failures import ANY_FAILURE, Failure, FailureKind
from halo_sdn.controller.model.service import TrunkProtection
from halo_sdn.controller.protocol.clients import ClientDemand, ClientQuery, FoundClient
from halo_sdn.controller.protocol.messages import (
    AbstractLinkCosts,
    AbstractTopology,
    AddedDelay,
    Attachment,
    BackupSegmentOrder,
    FailureReport,
    LitGates,
    Location,
    OrderKeys,
    Reachable,
    Reattach,
    Reattachment,
    Refusal,
    Reserve,
    ReserveReply,
    Resync,
    SegmentEnd,
    SegmentOrder,
    SegmentProtection,
    SignalQuery,
    Zone,
)
from halo_sdn.controller.protocol.requests import Request
from halo_sdn.controller.rules.clients import Client
from halo_sdn.controller.rules.cross_connects import LabelBlock, LabelledChannel, LabelSpace

from .codec import Added, Converted, freeze


def failure_to_text(failure: Failure) -> str:
    """A failure as it is sent and stored: "link:A1-B1", "zone:A#1", or "*" for any."""
    if failure.kind is FailureKind.ANY:
        return "*"
    if failure.kind is FailureKind.OPAQUE:
        return failure.name
    return f"{_PREFIX_OF[failure.kind]}{failure.name}"


def failure_from_text(text: str) -> Failure:
    if text == "*":
        return ANY_FAILURE
    for kind, prefix in _PREFIX_OF.items():
        if text.startswith(prefix):
            return Failure(kind, text.removeprefix(prefix))
    return Failure(FailureKind.OPAQUE, text)


def failures_as(key: str) -> Converted:
    """A field that holds failures, as an array of their texts under this key."""
    return Converted(
        key,
        tuple[str, ...],
        write=lambda failures: tuple(map(failure_to_text, failures)),
        read=lambda texts, _: tuple(map(failure_from_text, texts)),
    )


_PREFIX_OF = {
    FailureKind.LINK: "link:",
    FailureKind.NODE: "node:",
    FailureKind.ZONE: "zone:",
    FailureKind.CYCLE: "cycle:",
}

freeze(Reason, "Reason")
freeze(Channel, "Hop", link="link", wavelength="wavelength", width=Added("width"))
freeze(LabelSpace, "Space")
freeze(
    LabelledChannel,
    "Mark",
    link="link",
    wavelength="wavelength",
    space="space",
    label="label",
    width=Added("width"),
)
freeze(LabelBlock, "Block", value="value", mask="mask")
freeze(TrunkProtection, "Trunks")
freeze(Client, "Client", mac="mac", ip="ip", port="port")
freeze(
    Request,
    "Request",
    source="source",
    target="target",
    units="units",
    vlan="vlan",
    key="key",
    clients=Added("clients"),
    gbps=Added("gbps"),
)
freeze(ClientQuery, "ClientQuery", address="address", search="search", ip="ip")
freeze(FoundClient, "FoundClient", name="name", client="client", answered="answered")
freeze(ClientDemand, "ClientDemand", request="request", target_ip="target_ip")
freeze(Zone, "Zone", name="name", hops="hops", us="us")
freeze(
    AbstractTopology,
    "Outline",
    domain="domain",
    scheme="scheme",
    trunk_protection="guard",
    bound_us="bound_us",
    shares_spare="shares",
    zones="zones",
    trunks="trunks",
    protected_gates="mortal",
    units="units",
    too_long=Added("too_long"),
)
freeze(Location, "Location", domain="domain", zone="zone", us="us")
freeze(Reachable, "Reachable", up="up", free="free")
freeze(SignalQuery, "SignalQuery", node="node", gbps="gbps")
freeze(LitGates, "LitGates", in_reach="in_reach", free="free", lit="lit")
freeze(AbstractLinkCosts, "Offer", costs="costs")
freeze(
    FailureReport,
    "Health",
    failed_trunks="dark_trunks",
    segments="segments",
    backup_segments="rides",
    complete="complete",
)
freeze(Attachment, "Tap", backup_segment="ride", gate="gate", onward="onward", label="label")
freeze(SegmentEnd, "End", node="node", channel="hop", attachments="taps")
freeze(
    BackupSegmentOrder,
    "RideOrder",
    key="key",
    gates="gates",
    entry="entry",
    exit="exit",
    risks=failures_as("risks"),
    block="block",
    counts_laps="counts_laps",
    quick="quick",
    gbps=Added("gbps"),
)
freeze(SegmentProtection, "Cover")
freeze(
    SegmentOrder,
    "SegmentOrder",
    key="key",
    lightpath="lightpath",
    entry="entry",
    exit="exit",
    protection="cover",
    backup="backup",
    vlan="vlan",
    carrier="carrier",
    units="units",
    clients=Added("clients"),
    gbps=Added("gbps"),
)
freeze(Reserve, "Reserve", sequence="ticket", orders="orders")
freeze(AddedDelay, "Delay", us="us", end_us="end_us")
freeze(Refusal, "Refusal", key="key", reason="reason", detail="detail", lasting="lasting")
freeze(ReserveReply, "Receipt", refusal="refusal", delays="delays")
freeze(OrderKeys, "Keys", sequence="ticket", keys="keys")
freeze(Reattachment, "Retap", segment="segment", trunk="trunk", attachments="taps")
freeze(Reattach, "Retaps", sequence="ticket", reattachments="retaps")
freeze(Resync, "Settle", sequence="ticket", keys="keys", reattachments="retaps")
