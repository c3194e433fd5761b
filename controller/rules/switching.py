"""What a domain's nodes must do with light, whatever the scheme.

Both the OpenFlow rules and the plan's detours are made from this, so they cannot disagree.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

from controller.network.model import Hop


class Space(IntEnum):
    """Whose label a frame carries. It is the outer tag's priority field; a working frame has 0."""

    #: A slot of one of the domain's rings. It stays the same all the way round.
    RING = 1
    #: A slot of one of the parent's rings, likewise.
    GLOBAL = 2
    #: A lane of shared spare, or a frame turned back. It holds for one link.
    LANE = 3


class Mark(NamedTuple):
    """How a frame on a detour crosses one link."""

    link: str
    wavelength: int
    space: Space
    label: int


class Block(NamedTuple):
    """The labels that agree with `value` in the bits of `mask`."""

    value: int = 0
    mask: int = 0


@dataclass(frozen=True, slots=True)
class Track:
    """A domain's stretch of a lightpath's working path, from the source's side."""

    nodes: tuple[str, ...]
    #: `hops[i]` leads into `nodes[i]`, and `hops[i + 1]` out of it. None where the lightpath ends.
    hops: tuple[Hop | None, ...]
    #: The client's tag that selects the lightpath. Without one, a destination MAC does.
    vlan: int | None = None
    #: It carries the client's frames while the lightpath's own working path is down.
    stand_in: bool = False
    #: It ends in grooming switches, not at clients.
    carrier: bool = False

    def ahead(self, at: int, onward: bool) -> Hop | None:
        return self.hops[at + onward]

    def behind(self, at: int, onward: bool) -> Hop | None:
        return self.hops[at + (not onward)]


class Junction(NamedTuple):
    """Where a detour meets a track: at `nodes[at]`, for light towards the target or the source."""

    at: int
    onward: bool
    mark: Mark


class Swap(NamedTuple):
    """A node sends one label on as another."""

    node: str
    arrives: Mark
    leaves: Mark


class Passage(NamedTuple):
    """A node sends a ring's wavelength on, for a whole block of labels, which it leaves alone."""

    node: str
    arrives: Hop
    leaves: Hop
    space: Space
    block: Block
    #: Each ring has one such node, which drops a frame that it has passed before.
    counts_laps: bool


class Transit(NamedTuple):
    """A ring, or its way through one zone: each node passes a block of labels on, both ways."""

    nodes: tuple[str, ...]
    #: `links[i]` leads into `nodes[i]`, and `links[i + 1]` out of it.
    links: tuple[str, ...]
    wavelengths: tuple[int, ...]
    space: Space
    block: Block
    #: Whether its first node does.
    counts_laps: bool

    def passages(self) -> Iterator[Passage]:
        hops = pairwise(map(Hop, self.links, self.wavelengths))
        for at, (node, ways) in enumerate(zip(self.nodes, hops, strict=True)):
            for arrives, leaves in (ways, ways[::-1]):
                counts_laps = self.counts_laps and at == 0
                yield Passage(node, arrives, leaves, self.space, self.block, counts_laps)


class Relay(NamedTuple):
    """A node hands a circuit from one lightpath's channel to the next's. None is the client."""

    node: str
    from_source: Hop | None
    to_target: Hop | None


@dataclass(frozen=True, slots=True)
class Grooming:
    """A domain's part of a circuit."""

    relays: tuple[Relay, ...]
    units: int
    meter: int
    kbps: int


@dataclass(frozen=True, slots=True)
class Switching:
    """All that one lightpath, circuit, ride or cycle asks of a domain."""

    name: str
    track: Track | None = None
    #: Where light leaves the track when the link ahead is dark.
    triggers: tuple[Junction, ...] = ()
    #: Where it comes back.
    exits: tuple[Junction, ...] = ()
    swaps: tuple[Swap, ...] = ()
    transits: tuple[Transit, ...] = ()
    grooming: Grooming | None = None

    def passages(self) -> Iterator[Passage]:
        return (passage for transit in self.transits for passage in transit.passages())
