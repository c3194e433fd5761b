"""What a domain's nodes must do with light, whatever the scheme.

Both the OpenFlow rules and the plan's detours are made from this, so they cannot disagree.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

from ..model.channels import Channel


class LabelSpace(IntEnum):
    """Whose label a frame carries. It is the outer tag's priority field; a working frame has 0."""

    #: A slot of one of the domain's rings. It stays the same all the way round.
    RING = 1
    #: A slot of one of the parent's rings, likewise.
    GLOBAL = 2
    #: A lane of shared spare, or a frame turned back. It holds for one link.
    BACKUP = 3


class LabelledChannel(NamedTuple):
    """How a frame on a detour crosses one link."""

    link: str
    wavelength: int
    space: LabelSpace
    label: int

    @classmethod
    def on(cls, channel: Channel, space: LabelSpace, label: int) -> "LabelledChannel":
        return cls(channel.link, channel.wavelength, space, label)

    @property
    def channel(self) -> Channel:
        return Channel(self.link, self.wavelength)


class LabelBlock(NamedTuple):
    """The labels that agree with `value` in the bits of `mask`."""

    value: int = 0
    mask: int = 0


@dataclass(frozen=True, slots=True)
class WorkingSegment:
    """A domain's stretch of a lightpath's working path, from the source's side."""

    nodes: tuple[str, ...]
    #: `hops[i]` leads into `nodes[i]`, and `hops[i + 1]` out of it. None where the lightpath ends.
    hops: tuple[Channel | None, ...]
    #: The client's tag that selects the lightpath. Without one, a destination MAC does.
    vlan: int | None = None
    #: It carries the client's frames while the lightpath's own working path is down.
    restoration: bool = False
    #: It ends in grooming switches, not at clients.
    carrier: bool = False

    def ahead(self, at: int, onward: bool) -> Channel | None:
        return self.hops[at + onward]

    def behind(self, at: int, onward: bool) -> Channel | None:
        return self.hops[at + (not onward)]


class SwitchPoint(NamedTuple):
    """Where a detour meets a track: at `nodes[at]`, for light towards the target or the source."""

    at: int
    onward: bool
    labelled: LabelledChannel


class LabelSwap(NamedTuple):
    """A node sends one label on as another."""

    node: str
    arrives: LabelledChannel
    leaves: LabelledChannel


class PassThrough(NamedTuple):
    """A node sends a ring's wavelength on, for a whole block of labels, which it leaves alone."""

    node: str
    arrives: Channel
    leaves: Channel
    space: LabelSpace
    block: LabelBlock
    #: Each ring has one such node, which drops a frame that it has passed before.
    counts_laps: bool


class RingTransit(NamedTuple):
    """A ring, or its way through one zone: each node passes a block of labels on, both ways."""

    nodes: tuple[str, ...]
    #: `links[i]` leads into `nodes[i]`, and `links[i + 1]` out of it.
    links: tuple[str, ...]
    wavelengths: tuple[int, ...]
    space: LabelSpace
    block: LabelBlock
    #: Whether its first node does.
    counts_laps: bool

    def pass_throughs(self) -> Iterator[PassThrough]:
        hops = pairwise(map(Channel, self.links, self.wavelengths))
        for at, (node, ways) in enumerate(zip(self.nodes, hops, strict=True)):
            for arrives, leaves in (ways, ways[::-1]):
                counts_laps = self.counts_laps and at == 0
                yield PassThrough(node, arrives, leaves, self.space, self.block, counts_laps)


class Relay(NamedTuple):
    """A node hands a circuit from one lightpath's channel to the next's. None is the client."""

    node: str
    from_source: Channel | None
    to_target: Channel | None


@dataclass(frozen=True, slots=True)
class GroomedCircuit:
    """A domain's part of a circuit."""

    relays: tuple[Relay, ...]
    units: int
    meter: int
    kbps: int


@dataclass(frozen=True, slots=True)
class CrossConnects:
    """All that one lightpath, circuit, ride or cycle asks of a domain."""

    name: str
    working_segment: WorkingSegment | None = None
    #: Where light leaves the track when the link ahead is dark.
    branches: tuple[SwitchPoint, ...] = ()
    #: Where it comes back.
    merges: tuple[SwitchPoint, ...] = ()
    swaps: tuple[LabelSwap, ...] = ()
    transits: tuple[RingTransit, ...] = ()
    grooming: GroomedCircuit | None = None

    def pass_throughs(self) -> Iterator[PassThrough]:
        return (passage for transit in self.transits for passage in transit.pass_throughs())
