"""From a domain's holdings to what its nodes must do: the one step that every scheme shares."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate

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
from .holdings import BackupSegment, Holding, Segment


def ring_switching(rings: Rings) -> CrossConnects:
    """Each ring passes all labels on both ways, so this does not grow with what it protects."""
    nodes, links = rings.cycle.nodes, (rings.cycle.links[-1], *rings.cycle.links)
    each = (tuple(copy[link] for link in links) for copy in rings.copies)
    transits = (
        RingTransit(nodes, links, ring, LabelSpace.RING, LabelBlock(), True) for ring in each
    )
    return CrossConnects(rings.name, transits=tuple(transits))


def ride_switching(ride: BackupSegment) -> CrossConnects:
    order = ride.order
    nodes = (order.gates[0], *(node for lane in ride.lanes for node in lane.path.nodes[1:]))
    marks = _ride_marks(ride)
    if order.block is None:
        return CrossConnects(order.key, swaps=tuple(_swaps(nodes, marks)))
    links, wavelengths, *_ = zip(*filter(None, marks), strict=True)
    transit = RingTransit(
        nodes, links, wavelengths, LabelSpace.GLOBAL, order.block, order.counts_laps
    )
    return CrossConnects(order.key, transits=(transit,))


def segment_switching(
    segment: Segment, resources: DomainResources, held: Mapping[str, Holding]
) -> CrossConnects:
    stitcher = _Stitcher(segment, resources, held)
    if segment.order.cover is SegmentProtection.END_TO_END:
        stitcher.end_to_end()
    else:
        stitcher.rings()
        stitcher.standbys()
        stitcher.trunks()
    branches, merges, swaps = stitcher.branches, stitcher.merges, dict.fromkeys(stitcher.swaps)
    name = segment.order.lightpath
    return CrossConnects(
        name, stitcher.working_segment, tuple(branches), tuple(merges), tuple(swaps)
    )


def _lane_marks(lane: SharedBackup) -> list[LabelledChannel]:
    hops = zip(lane.path.links, lane.wavelengths, lane.labels, strict=True)
    return [
        LabelledChannel(link, wavelength, LabelSpace.BACKUP, label)
        for link, wavelength, label in hops
    ]


def _ride_marks(ride: BackupSegment) -> list[LabelledChannel | None]:
    inside = (mark for lane in ride.lanes for mark in _lane_marks(lane))
    return [ride.order.entry, *inside, ride.order.exit]


def _swaps(nodes: Sequence[str], marks: Sequence[LabelledChannel | None]) -> Iterator[LabelSwap]:
    """Join `marks[i]` and `marks[i + 1]` at `nodes[i]`, both ways."""
    for node, before, after in zip(nodes, marks, marks[1:], strict=False):
        if before and after:
            yield LabelSwap(node, before, after)
            yield LabelSwap(node, after, before)


def _turned(hop: Channel | None) -> LabelledChannel:
    """A frame going back along its own wavelength is labelled, to tell it from the other way's."""
    assert hop is not None
    return LabelledChannel.on(hop, LabelSpace.BACKUP, 1)


class _Stitcher:
    def __init__(
        self, segment: Segment, resources: DomainResources, held: Mapping[str, Holding]
    ) -> None:
        self._order, self._booking = order, booking = segment.order, segment.booking
        self._path, self._books, self._held = booking.path, resources, held
        hops = map(Channel, booking.path.links, booking.wavelengths)
        self.working_segment = WorkingSegment(
            booking.path.nodes,
            (order.entry.hop, *hops, order.exit.hop),
            order.vlan,
            restoration=order.cover is SegmentProtection.RESTORATION,
            carrier=order.carrier,
        )
        self.branches: list[SwitchPoint] = []
        self.merges: list[SwitchPoint] = []
        self.swaps: list[LabelSwap] = []

    def rings(self) -> None:
        for slot in self._booking.slots:
            rings, at = self._books.rings[slot.cycle], self._path.links.index(slot.link)
            ring, side, label = rings.place(slot.link, slot.position)
            way = rings.way(slot.link, side, self._books.graph, self._path.nodes[at])
            for end, onward, link in ((at, True, way.links[0]), (at + 1, False, way.links[-1])):
                mark = LabelledChannel(link, rings.copies[ring][link], LabelSpace.RING, label)
                self.branches.append(SwitchPoint(end, onward, mark))
                self.merges.append(SwitchPoint(end, not onward, mark))

    def standbys(self) -> None:
        nodes, links = self._path
        for standby in self._booking.standbys:
            path, marks = standby.lane.path, _lane_marks(standby.lane)
            first, last = nodes.index(path.nodes[0]), nodes.index(path.nodes[-1])
            swaps = list(_swaps(path.nodes[1:], marks))
            if standby.onward:
                self.swaps += swaps[0::2]
                self.merges.append(SwitchPoint(last, True, marks[-1]))
                self._turn([links.index(link) for link in standby.onward], True, first, marks[0])
            if standby.back:
                self.swaps += swaps[1::2]
                self.merges.append(SwitchPoint(first, False, marks[0]))
                self._turn([links.index(link) + 1 for link in standby.back], False, last, marks[-1])

    def trunks(self) -> None:
        for end, at, outward in self._ends():
            marks = self._tapped(end)
            self.branches += [SwitchPoint(at, outward, mark) for mark in marks[:1]]
            self.merges += [SwitchPoint(at, not outward, mark) for mark in marks]

    def end_to_end(self) -> None:
        """At each end, turned light gets on the backup, or goes on back along the trunk."""
        working_segment, bridges = self.working_segment, self._books.graph.bridges
        for (end, head, outward), (far, tail, _) in zip(
            self._ends(), self._ends()[::-1], strict=True
        ):
            onward, marks = not outward, self._tapped(end)
            if end.attachments and not marks:
                continue
            self.merges += [SwitchPoint(head, outward, mark) for mark in marks]
            mark = marks[0] if marks else _turned(end.hop)
            protected = [
                at
                for at in range(len(working_segment.nodes))
                if (hop := working_segment.ahead(at, onward))
                and hop.link not in bridges
                and not (at == tail and far.attachments)
            ]
            self._turn(protected, onward, head, mark)
            if not far.attachments:
                self._carry_back(tail + (1 if onward else -1), onward, head, mark)

    def _turn(
        self, branches: Sequence[int], onward: bool, head: int, mark: LabelledChannel
    ) -> None:
        """These nodes turn light back to `head`, which sends it on as `mark`."""
        for at in branches:
            self.branches.append(SwitchPoint(at, onward, self._backward(at, onward, head, mark)))
        if branches:
            self._carry_back(max(branches) if onward else min(branches), onward, head, mark)

    def _carry_back(self, start: int, onward: bool, head: int, mark: LabelledChannel) -> None:
        for at in range(head, start, 1 if onward else -1):
            arrives = _turned(self.working_segment.ahead(at, onward))
            leaves = self._backward(at, onward, head, mark)
            self.swaps.append(LabelSwap(self.working_segment.nodes[at], arrives, leaves))

    def _backward(self, at: int, onward: bool, head: int, mark: LabelledChannel) -> LabelledChannel:
        return mark if at == head else _turned(self.working_segment.behind(at, onward))

    def _ends(self) -> tuple[tuple[SegmentEnd, int, bool], ...]:
        """Each end, its place on the track, and whether the way out there is onward."""
        return (self._order.entry, 0, False), (self._order.exit, len(self._path.links), True)

    def _tapped(self, end: SegmentEnd) -> list[LabelledChannel]:
        marks = []
        for tap in end.attachments:
            if isinstance(ride := self._held.get(tap.ride), BackupSegment):
                hops_to = [0, *accumulate(len(lane.path.links) for lane in ride.lanes)]
                mark = _ride_marks(ride)[hops_to[tap.gate] + tap.onward]
                assert mark is not None
                marks.append(
                    LabelledChannel(*mark[:2], LabelSpace.GLOBAL, tap.label) if tap.label else mark
                )
        return marks
