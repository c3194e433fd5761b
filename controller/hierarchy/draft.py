"""The parent's record of a lightpath, and one attempt at setting it up."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

from controller.capacity.pool import Lane
from controller.capacity.rings import Slot
from controller.hierarchy.messages import Order, Request, RideOrder, Tap
from controller.hierarchy.routing import LooseRoute


class Kind(StrEnum):
    LIGHTPATH = "lightpath"
    #: Unprotected, and only while the lightpath with its id is down.
    STAND_IN = "stand-in"
    #: A lightpath over one trunk, for circuits.
    CARRIER = "carrier"
    #: It holds no channels: its wavelengths are those of carriers.
    CIRCUIT = "circuit"


@dataclass(slots=True)
class Bypass:
    """A backup of one lightpath's own across domains, from one of its stays to a later one."""

    first: int
    last: int
    #: Whether it also covers the segments of those stays, or one trunk alone.
    end_to_end: bool
    lanes: list[Lane] = field(default_factory=list)
    #: Each ride's domain and key.
    rides: list[tuple[str, str]] = field(default_factory=list)


@dataclass(slots=True)
class Lightpath:
    """All that the parent knows of one."""

    id: str
    #: What its orders' keys start with. No other attempt has the same.
    stem: str
    request: Request
    route: LooseRoute
    #: On each trunk of the route.
    wavelengths: list[int] = field(default_factory=list)
    slots: list[Slot] = field(default_factory=list)
    bypasses: list[Bypass] = field(default_factory=list)
    kind: Kind = Kind.LIGHTPATH

    @property
    def stand_in(self) -> bool:
        return self.kind is Kind.STAND_IN

    def channels(self) -> Iterable[tuple[str, int]]:
        """The working channels that are its own, as far as it has taken them."""
        pairs = zip(self.route.trunks, self.wavelengths, strict=False)
        return () if self.kind is Kind.CIRCUIT else pairs

    def segment_key(self, stay: int) -> str:
        return f"{self.stem}.{stay}"

    def holdings(self) -> Iterator[tuple[str, str]]:
        """The domain and key of all that is held for it alone."""
        for at, stay in enumerate(self.route.stays):
            yield stay.domain, self.segment_key(at)
        for bypass in self.bypasses:
            yield from bypass.rides


@dataclass(slots=True)
class Lessons:
    """What the failed attempts of one request tell the next."""

    #: Working stays and backups' stays, each as entry and exit, that a domain refused.
    stays: set[tuple[str, str]] = field(default_factory=set)
    rides: set[tuple[str, str]] = field(default_factory=set)
    #: Trunks that the working path must avoid.
    trunks: set[str] = field(default_factory=set)
    #: Global cycles that cannot have another ring.
    cycles: set[str] = field(default_factory=set)
    #: Choose by switching time, and not by spare.
    quick: bool = False
    #: No end-to-end backup was found: protect each segment and trunk by itself.
    piecewise: bool = False


class Timed(NamedTuple):
    """A switching time to check once the domains have said what their parts add."""

    #: What the parent's own links add, and the least that one of its working trunks does.
    us: float
    end_us: float
    rides: tuple[str, ...]
    segments: tuple[str, ...]
    #: The trunk to avoid if it is too slow.
    trunk: str


@dataclass(slots=True)
class Draft:
    lightpath: Lightpath
    lessons: Lessons
    orders: defaultdict[str, list[Order]] = field(default_factory=lambda: defaultdict(list))
    #: By stay, and whether at its exit.
    taps: dict[tuple[int, bool], Tap] = field(default_factory=dict)
    #: The stays that an end-to-end backup covers, each with its ride in the same zone, if any.
    end_to_end: dict[int, RideOrder | None] = field(default_factory=dict)
    #: For each order's key, what to add to which lesson if it is refused.
    blame: dict[str, tuple[set[Any], object]] = field(default_factory=dict)
    timed: list[Timed] = field(default_factory=list)
    #: The global cycles that got a new ring.
    grown: list[str] = field(default_factory=list)
