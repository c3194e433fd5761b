"""The JSON bodies of the controllers' APIs, other than the messages of `controller.protocol`."""

from collections.abc import Mapping
from dataclasses import astuple, dataclass
from operator import or_

from halo_sdn.controller.rules.clients import Clients, client_mac

from ..schemas import Added, freeze


@dataclass(frozen=True, slots=True)
class Readiness:
    """Whether a process is ready for requests: the answer to `GET status`."""

    ready: bool
    #: The reason why it is not ready, for each switch or domain that it is waiting for.
    waiting: Mapping[str, str]


@dataclass(frozen=True, slots=True)
class LightpathSummary:
    """A lightpath as an API lists it. A domain lists the ends of the part that lies within it."""

    id: str
    source: str
    target: str
    #: False if a domain lists only its part of a longer lightpath.
    whole: bool
    #: The client's VLAN id that selects the lightpath, if it is selected by one.
    vlan: int | None
    #: Otherwise the destination MAC selects it: a frame comes out at the end with that address.
    #: A wire has neither.
    source_mac: str | None
    target_mac: str | None


def lightpath_summary(
    name: str,
    source: str,
    target: str,
    vlan: int | None,
    clients: Clients | None,
    *,
    whole: bool = True,
) -> LightpathSummary:
    """The summary of a lightpath, with the MAC addresses that select it if it has no VLAN id."""
    source_mac = target_mac = None
    if clients:
        source_mac, target_mac = (client.mac for client in clients)
    elif not vlan:
        source_mac = client_mac(name, at_target=False)
        target_mac = client_mac(name, at_target=True)
    return LightpathSummary(name, source, target, whole, vlan, source_mac, target_mac)


@dataclass(frozen=True, slots=True)
class BatchResult:
    """The result of one request in a batch: its lightpath's id, or the error that it met."""

    id: str | None = None
    error: str | None = None
    #: The reason for blocking, if the request was blocked.
    reason: str | None = None


@dataclass(frozen=True, slots=True)
class Notification:
    """A domain tells the parent that its abstract link costs may have changed.

    The request's token says which domain it is.
    """

    #: The domain has restarted, or released one of the parent's orders, and needs a resync.
    resync: bool = False
    #: A link has failed or been repaired, so lightpaths may need restoration.
    cuts: bool = False
    #: The domain has discovered something that changes its abstract topology.
    topology: bool = False
    #: Its switches have all been replaced, as when another Mininet starts.
    replaced: bool = False

    def __or__(self, other: "Notification") -> "Notification":
        """All that either of two notifications says."""
        return Notification(*map(or_, astuple(self), astuple(other)))


freeze(Readiness, "Status", ready="ready", waiting="waiting")
freeze(
    LightpathSummary,
    "Listed",
    id="id",
    source="source",
    target="target",
    whole="whole",
    vlan="vlan",
    source_mac="source_mac",
    target_mac="target_mac",
)
freeze(BatchResult, "Outcome", id="id", error="error", reason="reason")
freeze(
    Notification,
    "News",
    resync="settle",
    cuts="cuts",
    topology=Added("topology"),
    replaced=Added("replaced"),
)
