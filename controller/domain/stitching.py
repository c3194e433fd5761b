"""From a domain's records to cross-connects: what each node must do. All schemes share this step.

Take the working path a-b-c, whose two links share the backup a-d-c. For light from a to c:

    a --- b --- c     branch at a   if a-b fails, send on a-d
    |           |     branch at b   if b-c fails, turn back along the working wavelength of a-b
    +---- d ----+     swap at a     what comes back so, send on a-d
                      swap at d     from a-d to d-c
                      merge at c    what arrives on d-c is the lightpath's again

Light from c to a has the mirror image. On a ring it is simpler: each link has a branch and a merge
at both ends, and the nodes between need nothing, as a ring passes all labels on.

`onward` means from the lightpath's source towards its target, and back is the other way.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ..model.channels import Channel
from ..protocol.messages import SegmentEnd, SegmentProtection
from ..resources.domain_resources import DomainResources
from ..resources.rings import Rings
from ..resources.shared_spare import SharedBackup
from ..rules.cross_connects import (
    CrossConnects,
    LabelBlock,
    LabelledChannel,
    LabelSpace,
    LabelSwap,
    RingTransit,
    SwitchPoint,
    WorkingSegment,
)
from .records import BackupSegment, Holding, Segment


def for_rings(rings: Rings) -> CrossConnects:
    """Each ring passes all labels on both ways, so this does not grow with what it protects."""
    nodes = rings.cycle.nodes
    links = (rings.cycle.links[-1], *rings.cycle.links)  # The last link leads into the first node.
    transits = []
    for ring in rings.copies:
        wavelengths = tuple(ring[link].wavelength for link in links)
        transits.append(
            RingTransit(nodes, links, wavelengths, LabelSpace.RING, LabelBlock(), counts_laps=True)
        )
    return CrossConnects(rings.name, transits=tuple(transits))


def for_backup_segment(segment: BackupSegment) -> CrossConnects:
    """A backup segment's nodes swap labels, or if it is part of a ring pass a block of them on."""
    order, channels = segment.order, _channels_along(segment)
    nodes = (order.gates[0], *(node for part in segment.backups for node in part.path.nodes[1:]))
    if order.block is None:
        return CrossConnects(order.key, swaps=tuple(_swaps(nodes, channels)))
    links, wavelengths, *_ = zip(*filter(None, channels), strict=True)
    transit = RingTransit(
        nodes, links, wavelengths, LabelSpace.GLOBAL, order.block, order.counts_laps
    )
    return CrossConnects(order.key, transits=(transit,))


def for_segment(
    segment: Segment, resources: DomainResources, held: Mapping[str, Holding]
) -> CrossConnects:
    """A segment's working path, and where its detours leave and rejoin it.

    `held` supplies the backup segments that it is attached to.
    """
    stitcher = _Stitcher(segment, resources, held)
    stitcher.add_cycle_shares()
    stitcher.add_backups()
    if segment.order.protection is SegmentProtection.END_TO_END:
        stitcher.add_end_to_end_backup()
    else:
        stitcher.add_trunk_detours()
    return CrossConnects(
        segment.order.lightpath,
        stitcher.working,
        tuple(stitcher.branches),
        tuple(stitcher.merges),
        tuple(dict.fromkeys(stitcher.swaps)),
    )


def _labelled_channels(backup: SharedBackup) -> list[LabelledChannel]:
    hops = zip(backup.channels, backup.labels, strict=True)
    return [LabelledChannel.on(channel, LabelSpace.BACKUP, label) for channel, label in hops]


def _channels_along(segment: BackupSegment) -> list[LabelledChannel | None]:
    """A backup segment's channels from trunk to trunk. None where it starts or ends in the zone."""
    inside = (channel for backup in segment.backups for channel in _labelled_channels(backup))
    return [segment.order.entry, *inside, segment.order.exit]


def _swaps(nodes: Sequence[str], channels: Sequence[LabelledChannel | None]) -> Iterator[LabelSwap]:
    """Join `channels[i]` and `channels[i + 1]` at `nodes[i]`: first onward, and then back."""
    for node, before, after in zip(nodes, channels, channels[1:], strict=False):
        if before and after:
            yield LabelSwap(node, before, after)
            yield LabelSwap(node, after, before)


def _turned_back(working: Channel | None) -> LabelledChannel:
    """A frame that goes back along its working wavelength needs a label.

    That wavelength also carries the lightpath's other direction, which it must be told from.
    """
    assert working is not None
    return LabelledChannel.on(working, LabelSpace.BACKUP, 1)


class _End(NamedTuple):
    """One end of a segment."""

    order: SegmentEnd
    #: The index of its node in the working path.
    at: int
    #: The value of `onward` for light that leaves the segment there: True at the exit.
    outward: bool


class _Stitcher:
    """Gathers one segment's branches, merges and swaps. `at` is always an index into its nodes."""

    def __init__(
        self, segment: Segment, resources: DomainResources, held: Mapping[str, Holding]
    ) -> None:
        order, booking = segment.order, segment.booking
        self._booking = booking
        self._path = booking.path
        self._former_bridges = segment.former_bridges
        self._resources = resources
        self._held = held
        self._ends = _End(order.entry, 0, False), _End(order.exit, len(booking.path.links), True)
        self.working = WorkingSegment(
            booking.path.nodes,
            (order.entry.channel, *booking.channels, order.exit.channel),
            order.vlan,
            restoration=segment.is_restoration,
            carrier=order.carrier,
            clients=order.clients,
            gbps=order.gbps,
        )
        self.branches: list[SwitchPoint] = []
        self.merges: list[SwitchPoint] = []
        self.swaps: list[LabelSwap] = []

    def add_cycle_shares(self) -> None:
        """At each end of a protected link, light gets on its ring, and comes off it."""
        for share in self._booking.cycle_shares:
            rings, at = self._resources.rings[share.cycle], self._path.links.index(share.link)
            ring, side, label = rings.place(share.link, share.position)
            links = rings.detour(
                share.link, side, self._resources.graph, self._path.nodes[at]
            ).links
            for end, onward, link in ((at, True, links[0]), (at + 1, False, links[-1])):
                channel = LabelledChannel.on(rings.copies[ring][link], LabelSpace.RING, label)
                self.branches.append(SwitchPoint(end, onward, channel))
                self.merges.append(SwitchPoint(end, not onward, channel))

    def add_backups(self) -> None:
        """The domain's own shared backups. Each may protect other links in each direction."""
        nodes, links = self._path
        for backup in self._booking.backups:
            path, channels = backup.spare.path, _labelled_channels(backup.spare)
            first, last = nodes.index(path.nodes[0]), nodes.index(path.nodes[-1])
            swaps = list(_swaps(path.nodes[1:], channels))
            if backup.onward:
                self.swaps += swaps[0::2]
                self.merges.append(SwitchPoint(last, True, channels[-1]))
                senders = [links.index(link) for link in backup.onward]
                self._turn_back(senders, True, first, channels[0])
            if backup.back:
                self.swaps += swaps[1::2]
                self.merges.append(SwitchPoint(first, False, channels[0]))
                senders = [links.index(link) + 1 for link in backup.back]
                self._turn_back(senders, False, last, channels[-1])

    def add_trunk_detours(self) -> None:
        """At a trunk, light is sent to the first attachment, and taken from all of them."""
        for end in self._ends:
            channels = self._attached(end.order)
            self.branches += [SwitchPoint(end.at, end.outward, first) for first in channels[:1]]
            self.merges += [SwitchPoint(end.at, not end.outward, each) for each in channels]

    def add_end_to_end_backup(self) -> None:
        """After a cut, light turns back to the end by which it came into the segment.

        If the backup starts at that end, the light gets on it. Otherwise it goes on back along the
        trunk, and the next domain carries it further.
        """
        for near, far in (self._ends, self._ends[::-1]):
            onward, attached = far.outward, self._attached(near.order)
            if near.order.attachments and not attached:
                continue  # The backup segment has been released, and this segment is about to be.
            self.merges += [SwitchPoint(near.at, near.outward, channel) for channel in attached]
            way_out = attached[0] if attached else _turned_back(near.order.channel)
            senders = [at for at in range(len(self._path.nodes)) if self._is_protected(at, far)]
            self._turn_back(senders, onward, near.at, way_out)
            if not far.order.attachments:
                # Light that has turned back in a later domain comes in over the far trunk.
                beyond = far.at + (1 if onward else -1)
                self._carry_back(beyond, onward, near.at, way_out)

    def _is_protected(self, at: int, towards: _End) -> bool:
        """Whether the end-to-end backup protects the link by which a node sends towards an end."""
        if at == towards.at and towards.order.attachments:
            return False  # The backup ends here, so what lies beyond is not its concern.
        ahead = self.working.ahead(at, towards.outward)
        if ahead is None or ahead.link in self._former_bridges:
            return False
        return ahead.link not in self._resources.graph.bridges

    def _turn_back(
        self, senders: Sequence[int], onward: bool, head: int, way_out: LabelledChannel
    ) -> None:
        """If its link ahead fails, each of `senders` turns light back to `head`, and so out."""
        for at in senders:
            self.branches.append(SwitchPoint(at, onward, self._way_back(at, onward, head, way_out)))
        if senders:
            furthest = max(senders) if onward else min(senders)
            self._carry_back(furthest, onward, head, way_out)

    def _carry_back(self, start: int, onward: bool, head: int, way_out: LabelledChannel) -> None:
        """Each node from `head` up to `start`, but not that one, passes turned light on back."""
        for at in range(head, start, 1 if onward else -1):
            arrives = _turned_back(self.working.ahead(at, onward))
            leaves = self._way_back(at, onward, head, way_out)
            self.swaps.append(LabelSwap(self.working.nodes[at], arrives, leaves))

    def _way_back(
        self, at: int, onward: bool, head: int, way_out: LabelledChannel
    ) -> LabelledChannel:
        return way_out if at == head else _turned_back(self.working.behind(at, onward))

    def _attached(self, end: SegmentEnd) -> list[LabelledChannel]:
        """The first channel of the detour behind each of an end's attachments."""
        channels = []
        for key, gate_index, towards_exit, label in end.attachments:
            segment = self._held.get(key)
            if isinstance(segment, BackupSegment):
                into_gate = sum(len(backup.channels) for backup in segment.backups[:gate_index])
                channel = _channels_along(segment)[into_gate + 1 if towards_exit else into_gate]
                assert channel is not None
                if label:  # On a ring, the label is the lightpath's and not the backup segment's.
                    channel = channel._replace(space=LabelSpace.GLOBAL, label=label)
                channels.append(channel)
        return channels
