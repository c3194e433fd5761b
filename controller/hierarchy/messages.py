"""All that passes between the parent and a domain.

A **gate** is a node that the parent knows: a border, or the end of a domain's bridge under an
opaque name. A **trunk** is a link that the parent manages: an inter-domain link, or such a bridge.
A **zone** is a part of a domain that lies between trunks; most domains are one zone.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple, Protocol

from controller.errors import Reason
from controller.network.model import Hop, Link
from controller.rules.switching import Block, Mark
from controller.schemes.base import Trunks

#: A figure for each gate that can be reached.
ToGates = Mapping[str, float]


@dataclass(frozen=True, slots=True)
class Request:
    """What a client asks of the parent, or of one domain."""

    source: str
    target: str
    #: For grooming schemes: how much of a wavelength.
    units: int = 1
    #: Select the lightpath by this tag at the client ports, and not by destination MAC.
    vlan: int | None = None
    #: Repeating a request with the same key gives the same lightpath, not another.
    key: str | None = None


@dataclass(frozen=True, slots=True)
class Zone:
    """The full mesh of a zone's gates: the fewest hops, and the least delay as a backup."""

    name: str
    hops: Mapping[str, ToGates]
    us: Mapping[str, ToGates]


@dataclass(frozen=True, slots=True)
class Outline:
    """What never changes about a domain, as the parent sees it."""

    domain: str
    scheme: str
    guard: Trunks
    bound_us: float | None
    shares: bool
    zones: tuple[Zone, ...]
    trunks: tuple[Link, ...]
    #: Gates whose death the domain must survive.
    mortal: tuple[str, ...]
    #: What one wavelength holds.
    units: int


@dataclass(frozen=True, slots=True)
class Location:
    """Where an endpoint is."""

    domain: str
    zone: str
    us: ToGates


@dataclass(frozen=True, slots=True)
class Offer:
    """What a segment between each two gates would cost now. A pair with no room is left out."""

    costs: Mapping[str, ToGates]


@dataclass(frozen=True, slots=True)
class Health:
    """What cuts have done, with no word of where they are."""

    dark_trunks: tuple[str, ...] = ()
    #: The keys of segments that no light gets through.
    segments: tuple[str, ...] = ()
    #: Likewise rides, each with the number of the broken stretch between two of its gates.
    rides: tuple[tuple[str, int], ...] = ()


class Tap(NamedTuple):
    """Where a detour gets on and off a ride: at `gates[gate]`, towards its exit or its entry."""

    ride: str
    gate: int
    onward: bool
    #: On a ring of the parent's, the slot's label.
    label: int = 0


@dataclass(frozen=True, slots=True)
class End:
    """One end of a segment: at the client, or where `hop` goes on along a trunk."""

    node: str
    hop: Hop | None = None
    #: Light leaves by the first, and may come back by any: there are two while a detour moves.
    taps: tuple[Tap, ...] = ()


@dataclass(frozen=True, slots=True)
class RideOrder:
    """Shared spare through some gates in turn, for someone else's detour."""

    key: str
    gates: tuple[str, ...]
    entry: Mark | None
    exit: Mark | None
    risks: tuple[str, ...]
    #: For part of one of the parent's rings: the labels to pass on unread.
    block: Block | None = None
    counts_laps: bool = False
    #: Time matters more than sharing.
    quick: bool = False


class Cover(StrEnum):
    """Who protects a segment."""

    #: The domain's scheme. An end's taps protect its trunk.
    OWN = "own"
    #: A backup across domains. Light turns back as far as the end that has taps.
    END_TO_END = "end to end"
    #: Nobody: it stands in for a lightpath that is down.
    STAND_IN = "stand-in"


@dataclass(frozen=True, slots=True)
class SegmentOrder:
    """A zone's part of a working path."""

    key: str
    lightpath: str
    entry: End
    exit: End
    cover: Cover = Cover.OWN
    #: Where the end-to-end backup crosses this zone too. It must share no link with the segment.
    backup: RideOrder | None = None
    vlan: int | None = None
    #: The lightpath is there to carry circuits.
    carrier: bool = False
    #: If any, this is part of a circuit, and its ends' hops are the channels of carriers.
    units: int = 0


Order = SegmentOrder | RideOrder


@dataclass(frozen=True, slots=True)
class Reserve:
    """The first phase of a set-up.

    Like every message that changes something, it has a ticket higher than all before it. A domain
    refuses a lower one, so a message that was delayed or repeated can undo nothing.
    """

    ticket: int
    orders: tuple[Order, ...]


class Delay(NamedTuple):
    """What a ride or segment adds to a switching time, and what its quicker end link adds."""

    us: float
    end_us: float = 0


@dataclass(frozen=True, slots=True)
class Refusal:
    key: str
    reason: Reason
    detail: str = ""


@dataclass(frozen=True, slots=True)
class Receipt:
    """Either every order is reserved, or none."""

    refusal: Refusal | None = None
    delays: Mapping[str, Delay] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Keys:
    """The orders to commit, or to release."""

    ticket: int
    keys: tuple[str, ...]


class Retap(NamedTuple):
    segment: str
    trunk: str
    taps: tuple[Tap, ...]


@dataclass(frozen=True, slots=True)
class Retaps:
    """Moves the detours of trunks to other rings."""

    ticket: int
    retaps: tuple[Retap, ...]


@dataclass(frozen=True, slots=True)
class Settle:
    """After a crash or a lost answer: all that the parent wants held. The rest is released."""

    ticket: int
    keys: tuple[str, ...]
    retaps: tuple[Retap, ...]


class Child(Protocol):
    """A domain as the parent knows it: the object itself, or a proxy that may raise Unreachable."""

    def outline(self) -> Outline: ...

    def locate(self, node: str) -> Location | None: ...

    def offer(self) -> Offer: ...

    def reach(self, node: str) -> ToGates:
        """What a segment from an endpoint to each gate would cost now."""

    def least_bounds(self, node: str) -> ToGates:
        """The smallest switching-time bound under which each gate could be reached."""

    def health(self) -> Health: ...

    def reserve(self, message: Reserve) -> Receipt: ...

    def commit(self, message: Keys) -> None:
        """Returns once the orders are stored, and the switches have confirmed their rules."""

    def release(self, message: Keys) -> None: ...

    def retap(self, message: Retaps) -> None: ...

    def settle(self, message: Settle) -> tuple[str, ...]:
        """Returns the keys that the domain does not hold."""
