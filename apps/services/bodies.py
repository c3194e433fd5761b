"""What the processes tell their operators, and what a domain tells the parent unasked."""

from collections.abc import Mapping
from dataclasses import dataclass

from halo_sdn.controller.rules.clients import client_mac

from ..schemas import freeze


@dataclass(frozen=True, slots=True)
class Readiness:
    ready: bool
    #: The switches or domains that it lacks, and why.
    waiting: Mapping[str, str]


@dataclass(frozen=True, slots=True)
class LightpathSummary:
    """A lightpath. A domain gives the ends of its own part."""

    id: str
    source: str
    target: str
    #: At a domain, false for part of a longer lightpath.
    whole: bool
    #: The client's tag that selects it.
    vlan: int | None
    #: Without a tag, a frame comes out at the end to whose address it is sent.
    source_mac: str | None
    target_mac: str | None


def lightpath_summary(
    name: str, source: str, target: str, vlan: int | None, *, whole: bool = True
) -> LightpathSummary:
    near, far = (None if vlan else client_mac(name, at_target=end) for end in (False, True))
    return LightpathSummary(name, source, target, whole, vlan, near, far)


@dataclass(frozen=True, slots=True)
class BatchResult:
    """One request of a batch: its lightpath's id, or why it has none."""

    id: str | None = None
    error: str | None = None
    reason: str | None = None


@dataclass(frozen=True, slots=True)
class Notification:
    """Its offer may have changed. The token says which domain speaks."""

    #: It has restarted, or released something of the parent's.
    resync: bool = False
    #: A link was cut or repaired.
    cuts: bool = False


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
freeze(Notification, "News", resync="settle", cuts="cuts")
