"""Cross-connects: what a domain's nodes must do with light, in the same terms for every scheme.

A lightpath is a working segment, with branches where its detours leave it and merges where they
rejoin it. In between, a detour follows either label swaps (on a shared backup path) or the
transits of a ring (on a p-cycle).

Both the OpenFlow rules and the plan's detours are derived from these, so they cannot disagree.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

from ..model.channels import Channel
from .clients import Clients


class LabelSpace(IntEnum):
    """Who assigned a detoured frame's label. Each space numbers its labels independently.

    The value is sent in the priority field of the outer VLAN tag, where a working frame has 0.
    """

    #: A share of one of the domain's own rings. The label stays the same all the way round.
    RING = 1
    #: A share of a ring of the parent's global cycle. This label stays the same too.
    GLOBAL = 2
    #: A shared backup, or a frame turned back along its working path. Each node swaps the label.
    BACKUP = 3


class LabelledChannel(NamedTuple):
    """A channel that a detour takes, and the label that tells its frames from others there."""

    link: str
    wavelength: int
    space: LabelSpace
    label: int
    #: The channel's slots. The rules know it by the first alone.
    width: int = 1

    @classmethod
    def on(cls, channel: Channel, space: LabelSpace, label: int) -> "LabelledChannel":
        return cls(channel.link, channel.wavelength, space, label, channel.width)

    @property
    def channel(self) -> Channel:
        return Channel(self.link, self.wavelength, self.width)


class LabelBlock(NamedTuple):
    """The labels that agree with `value` in the bits of `mask`. The default is every label."""

    value: int = 0
    mask: int = 0


@dataclass(frozen=True, slots=True)
class WorkingSegment:
    """The part of a lightpath's working path in one zone, in order from source to target."""

    nodes: tuple[str, ...]
    #: `hops[i]` leads into `nodes[i]`, and `hops[i + 1]` out of it. None where the lightpath ends.
    hops: tuple[Channel | None, ...]
    #: The client VLAN id that selects the lightpath. If None, the destination MAC selects it.
    vlan: int | None = None
    #: True for a restoration path, which takes the client's frames while the lightpath is down.
    restoration: bool = False
    #: True if the lightpath carries groomed circuits, and so has no clients of its own.
    carrier: bool = False
    #: The hosts or ports that the lightpath joins, in a network that was discovered.
    clients: Clients | None = None
    #: On a flexible grid, the lightpath's rate. The rules do not depend on it.
    gbps: float | None = None

    def ahead(self, at: int, onward: bool) -> Channel | None:
        """The channel on which light leaves `nodes[at]`. `onward` means towards the target."""
        return self.hops[at + 1 if onward else at]

    def behind(self, at: int, onward: bool) -> Channel | None:
        """The channel on which light reaches `nodes[at]`. `onward` means towards the target."""
        return self.hops[at if onward else at + 1]


class SwitchPoint(NamedTuple):
    """A node at which a detour leaves or rejoins a working segment, for one direction."""

    #: The node's index in the segment's `nodes`.
    at: int
    #: True for light that travels towards the target, and False towards the source.
    onward: bool
    #: The detour's first channel where it leaves, and its last where it rejoins.
    labelled: LabelledChannel


class LabelSwap(NamedTuple):
    """One node of a shared backup, one way: it forwards to the next channel with a new label."""

    node: str
    arrives: LabelledChannel
    leaves: LabelledChannel


class PassThrough(NamedTuple):
    """One node of a ring, one way: it forwards a whole block of labels, and changes none."""

    node: str
    arrives: Channel
    leaves: Channel
    space: LabelSpace
    block: LabelBlock
    #: True at one node of each ring, which drops a frame that comes round to it a second time.
    counts_laps: bool


class RingTransit(NamedTuple):
    """A ring, or a global ring's part in one zone: each node forwards its labels, both ways."""

    nodes: tuple[str, ...]
    #: `links[i]` leads into `nodes[i]`, and `links[i + 1]` out of it.
    links: tuple[str, ...]
    #: The ring's wavelength on each of `links`.
    wavelengths: tuple[int, ...]
    space: LabelSpace
    block: LabelBlock
    #: True if `nodes[0]` is the node that counts this ring's laps; see `PassThrough`.
    counts_laps: bool

    def pass_throughs(self) -> Iterator[PassThrough]:
        """What each node does, in each direction."""
        channel_pairs = pairwise(map(Channel, self.links, self.wavelengths))
        for at, (node, (before, after)) in enumerate(zip(self.nodes, channel_pairs, strict=True)):
            counts_laps = self.counts_laps and at == 0
            yield PassThrough(node, before, after, self.space, self.block, counts_laps)
            yield PassThrough(node, after, before, self.space, self.block, counts_laps)


class Relay(NamedTuple):
    """A node at which a circuit changes from one carrier to the next, or meets its client."""

    node: str
    #: The last channel of the carrier on the source's side. None at the source.
    from_source: Channel | None
    #: The first channel of the carrier on the target's side. None at the target.
    to_target: Channel | None


@dataclass(frozen=True, slots=True)
class GroomedCircuit:
    """The part of a groomed circuit that one domain switches."""

    relays: tuple[Relay, ...]
    #: The circuit's size. A wavelength holds `Network.units` of these.
    units: int
    #: The id of the OpenFlow meter that limits each client to `kbps`.
    meter: int
    kbps: int
    #: The hosts or ports that the circuit joins, in a network that was discovered.
    clients: Clients | None = None


@dataclass(frozen=True, slots=True)
class CrossConnects:
    """All that a domain's nodes must do for one lightpath, circuit, backup segment or cycle."""

    #: The id of the lightpath or circuit, or the name of the backup segment or cycle.
    name: str
    working_segment: WorkingSegment | None = None
    #: Where light leaves the working segment for a detour, when the link ahead has failed.
    branches: tuple[SwitchPoint, ...] = ()
    #: Where detours rejoin the working segment.
    merges: tuple[SwitchPoint, ...] = ()
    swaps: tuple[LabelSwap, ...] = ()
    transits: tuple[RingTransit, ...] = ()
    grooming: GroomedCircuit | None = None

    def pass_throughs(self) -> Iterator[PassThrough]:
        for transit in self.transits:
            yield from transit.pass_throughs()
