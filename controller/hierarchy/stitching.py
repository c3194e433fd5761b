"""From a domain's holdings to what its nodes must do: the one step that every scheme shares."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate

from controller.capacity.books import Books
from controller.capacity.pool import Lane
from controller.capacity.rings import Rings
from controller.hierarchy.holdings import Holding, Ride, Segment
from controller.hierarchy.messages import Cover, End
from controller.network.model import Hop
from controller.rules.switching import Block, Junction, Mark, Space, Swap, Switching, Track, Transit


def ring_switching(rings: Rings) -> Switching:
    """Each ring passes all labels on both ways, so this does not grow with what it protects."""
    nodes, links = rings.cycle.nodes, (rings.cycle.links[-1], *rings.cycle.links)
    each = (tuple(copy[link] for link in links) for copy in rings.copies)
    transits = (Transit(nodes, links, ring, Space.RING, Block(), True) for ring in each)
    return Switching(rings.name, transits=tuple(transits))


def ride_switching(ride: Ride) -> Switching:
    order = ride.order
    nodes = (order.gates[0], *(node for lane in ride.lanes for node in lane.path.nodes[1:]))
    marks = _ride_marks(ride)
    if order.block is None:
        return Switching(order.key, swaps=tuple(_swaps(nodes, marks)))
    links, wavelengths, *_ = zip(*filter(None, marks), strict=True)
    transit = Transit(nodes, links, wavelengths, Space.GLOBAL, order.block, order.counts_laps)
    return Switching(order.key, transits=(transit,))


def segment_switching(segment: Segment, books: Books, held: Mapping[str, Holding]) -> Switching:
    stitcher = _Stitcher(segment, books, held)
    if segment.order.cover is Cover.END_TO_END:
        stitcher.end_to_end()
    else:
        stitcher.rings()
        stitcher.standbys()
        stitcher.trunks()
    triggers, exits, swaps = stitcher.triggers, stitcher.exits, dict.fromkeys(stitcher.swaps)
    name = segment.order.lightpath
    return Switching(name, stitcher.track, tuple(triggers), tuple(exits), tuple(swaps))


def _lane_marks(lane: Lane) -> list[Mark]:
    hops = zip(lane.path.links, lane.wavelengths, lane.labels, strict=True)
    return [Mark(link, wavelength, Space.LANE, label) for link, wavelength, label in hops]


def _ride_marks(ride: Ride) -> list[Mark | None]:
    inside = (mark for lane in ride.lanes for mark in _lane_marks(lane))
    return [ride.order.entry, *inside, ride.order.exit]


def _swaps(nodes: Sequence[str], marks: Sequence[Mark | None]) -> Iterator[Swap]:
    """Join `marks[i]` and `marks[i + 1]` at `nodes[i]`, both ways."""
    for node, before, after in zip(nodes, marks, marks[1:], strict=False):
        if before and after:
            yield Swap(node, before, after)
            yield Swap(node, after, before)


def _turned(hop: Hop | None) -> Mark:
    """A frame going back along its own wavelength is labelled, to tell it from the other way's."""
    assert hop is not None
    return Mark(*hop, Space.LANE, 1)


class _Stitcher:
    def __init__(self, segment: Segment, books: Books, held: Mapping[str, Holding]) -> None:
        self._order, self._booking = order, booking = segment.order, segment.booking
        self._path, self._books, self._held = booking.path, books, held
        hops = map(Hop, booking.path.links, booking.wavelengths)
        self.track = Track(
            booking.path.nodes,
            (order.entry.hop, *hops, order.exit.hop),
            order.vlan,
            stand_in=order.cover is Cover.STAND_IN,
            carrier=order.carrier,
        )
        self.triggers: list[Junction] = []
        self.exits: list[Junction] = []
        self.swaps: list[Swap] = []

    def rings(self) -> None:
        for slot in self._booking.slots:
            rings, at = self._books.rings[slot.cycle], self._path.links.index(slot.link)
            ring, side, label = rings.place(slot.link, slot.position)
            way = rings.way(slot.link, side, self._books.graph, self._path.nodes[at])
            for end, onward, link in ((at, True, way.links[0]), (at + 1, False, way.links[-1])):
                mark = Mark(link, rings.copies[ring][link], Space.RING, label)
                self.triggers.append(Junction(end, onward, mark))
                self.exits.append(Junction(end, not onward, mark))

    def standbys(self) -> None:
        nodes, links = self._path
        for standby in self._booking.standbys:
            path, marks = standby.lane.path, _lane_marks(standby.lane)
            first, last = nodes.index(path.nodes[0]), nodes.index(path.nodes[-1])
            swaps = list(_swaps(path.nodes[1:], marks))
            if standby.onward:
                self.swaps += swaps[0::2]
                self.exits.append(Junction(last, True, marks[-1]))
                self._turn([links.index(link) for link in standby.onward], True, first, marks[0])
            if standby.back:
                self.swaps += swaps[1::2]
                self.exits.append(Junction(first, False, marks[0]))
                self._turn([links.index(link) + 1 for link in standby.back], False, last, marks[-1])

    def trunks(self) -> None:
        for end, at, outward in self._ends():
            marks = self._tapped(end)
            self.triggers += [Junction(at, outward, mark) for mark in marks[:1]]
            self.exits += [Junction(at, not outward, mark) for mark in marks]

    def end_to_end(self) -> None:
        """At each end, turned light gets on the backup, or goes on back along the trunk."""
        track, bridges = self.track, self._books.graph.bridges
        for (end, head, outward), (far, tail, _) in zip(
            self._ends(), self._ends()[::-1], strict=True
        ):
            onward, marks = not outward, self._tapped(end)
            if end.taps and not marks:
                continue
            self.exits += [Junction(head, outward, mark) for mark in marks]
            mark = marks[0] if marks else _turned(end.hop)
            protected = [
                at
                for at in range(len(track.nodes))
                if (hop := track.ahead(at, onward))
                and hop.link not in bridges
                and not (at == tail and far.taps)
            ]
            self._turn(protected, onward, head, mark)
            if not far.taps:
                self._carry_back(tail + (1 if onward else -1), onward, head, mark)

    def _turn(self, triggers: Sequence[int], onward: bool, head: int, mark: Mark) -> None:
        """These nodes turn light back to `head`, which sends it on as `mark`."""
        for at in triggers:
            self.triggers.append(Junction(at, onward, self._backward(at, onward, head, mark)))
        if triggers:
            self._carry_back(max(triggers) if onward else min(triggers), onward, head, mark)

    def _carry_back(self, start: int, onward: bool, head: int, mark: Mark) -> None:
        for at in range(head, start, 1 if onward else -1):
            arrives = _turned(self.track.ahead(at, onward))
            leaves = self._backward(at, onward, head, mark)
            self.swaps.append(Swap(self.track.nodes[at], arrives, leaves))

    def _backward(self, at: int, onward: bool, head: int, mark: Mark) -> Mark:
        return mark if at == head else _turned(self.track.behind(at, onward))

    def _ends(self) -> tuple[tuple[End, int, bool], ...]:
        """Each end, its place on the track, and whether the way out there is onward."""
        return (self._order.entry, 0, False), (self._order.exit, len(self._path.links), True)

    def _tapped(self, end: End) -> list[Mark]:
        marks = []
        for tap in end.taps:
            if isinstance(ride := self._held.get(tap.ride), Ride):
                hops_to = [0, *accumulate(len(lane.path.links) for lane in ride.lanes)]
                mark = _ride_marks(ride)[hops_to[tap.gate] + tap.onward]
                assert mark is not None
                marks.append(Mark(*mark[:2], Space.GLOBAL, tap.label) if tap.label else mark)
        return marks
