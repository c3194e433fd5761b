"""The parent's record of a lightpath, and one attempt at setting it up."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

from ..protocol.messages import Attachment, BackupSegmentOrder, Order, Request
from ..resources.rings import CycleShare
from ..resources.shared_spare import SharedBackup
from .routing import LooseRoute


class LightpathKind(StrEnum):
    LIGHTPATH = "lightpath"
    #: Unprotected, and only while the lightpath with its id is down.
    RESTORATION = "stand-in"
    #: A lightpath over one trunk, for circuits.
    CARRIER = "carrier"
    #: It holds no channels: its wavelengths are those of carriers.
    CIRCUIT = "circuit"


@dataclass(slots=True)
class InterDomainBackup:
    """A backup of one lightpath's own across domains, from one of its stays to a later one."""

    first: int
    last: int
    #: Whether it also covers the segments of those stays, or one trunk alone.
    end_to_end: bool
    lanes: list[SharedBackup] = field(default_factory=list)
    #: Each ride's domain and key.
    rides: list[tuple[str, str]] = field(default_factory=list)


@dataclass(slots=True)
class LightpathRecord:
    """All that the parent knows of one."""

    id: str
    #: What its orders' keys start with. No other attempt has the same.
    stem: str
    request: Request
    route: LooseRoute
    #: On each trunk of the route.
    wavelengths: list[int] = field(default_factory=list)
    slots: list[CycleShare] = field(default_factory=list)
    bypasses: list[InterDomainBackup] = field(default_factory=list)
    kind: LightpathKind = LightpathKind.LIGHTPATH

    @property
    def restoration(self) -> bool:
        return self.kind is LightpathKind.RESTORATION

    def channels(self) -> Iterable[tuple[str, int]]:
        """The working channels that are its own, as far as it has taken them."""
        pairs = zip(self.route.trunks, self.wavelengths, strict=False)
        return () if self.kind is LightpathKind.CIRCUIT else pairs

    def segment_key(self, stay: int) -> str:
        return f"{self.stem}.{stay}"

    def holdings(self) -> Iterator[tuple[str, str]]:
        """The domain and key of all that is held for it alone."""
        for at, stay in enumerate(self.route.loose_hops):
            yield stay.domain, self.segment_key(at)
        for bypass in self.bypasses:
            yield from bypass.rides


@dataclass(slots=True)
class Crankback:
    """What the failed attempts of one request tell the next."""

    #: Working stays and backups' stays, each as entry and exit, that a domain refused.
    loose_hops: set[tuple[str, str]] = field(default_factory=set)
    rides: set[tuple[str, str]] = field(default_factory=set)
    #: Trunks that the working path must avoid.
    trunks: set[str] = field(default_factory=set)
    #: Global cycles that cannot have another ring.
    cycles: set[str] = field(default_factory=set)
    #: Choose by switching time, and not by spare.
    quick: bool = False
    #: No end-to-end backup was found: protect each segment and trunk by itself.
    piecewise: bool = False


class SwitchingTimeCheck(NamedTuple):
    """A switching time to check once the domains have said what their parts add."""

    #: What the parent's own links add, and the least that one of its working trunks does.
    us: float
    end_us: float
    rides: tuple[str, ...]
    segments: tuple[str, ...]
    #: The trunk to avoid if it is too slow.
    trunk: str


@dataclass(slots=True)
class SetupAttempt:
    lightpath: LightpathRecord
    crankback: Crankback
    orders: defaultdict[str, list[Order]] = field(default_factory=lambda: defaultdict(list))
    #: By stay, and whether at its exit.
    attachments: dict[tuple[int, bool], Attachment] = field(default_factory=dict)
    #: The stays that an end-to-end backup covers, each with its ride in the same zone, if any.
    end_to_end: dict[int, BackupSegmentOrder | None] = field(default_factory=dict)
    #: For each order's key, what to add to which lesson if it is refused.
    blame: dict[str, tuple[set[Any], object]] = field(default_factory=dict)
    timed: list[SwitchingTimeCheck] = field(default_factory=list)
    #: The global cycles that got a new ring.
    grown: list[str] = field(default_factory=list)
