"""A global cycle and its rings: a p-cycle of trunks and of virtual links through zones.

    a1 ====== b1      The cycle is a1=b1, b1..b2, b2=a2 and a2..a1. One ring of it is a spare
    :          :      channel on each of the two trunks, and a backup segment through each zone.
    a2 ====== b2      A lightpath on a1=b1 takes a share of it, and is attached to it at a1 and b1.

The backup segments belong to the ring, and not to a lightpath. So a set-up that finds a free share
needs nothing from the domains off its route.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import count
from typing import NamedTuple

from ..cycles.cycle import Cycle
from ..errors import Reason
from ..model.failures import Failure, FailureKind
from ..model.graph import Path
from ..protocol.messages import Attachment, BackupSegmentOrder, Reattachment
from ..resources.rings import CycleShare, Rings
from ..resources.shared_spare import SharedSpare
from ..resources.spectrum import Stuck
from ..rules.cross_connects import LabelBlock, LabelledChannel, LabelSpace
from .records import GlobalCycleLayout, LightpathRecord, OrderKey
from .virtual_topology import VirtualTopology

#: How many values a label can have. All global cycles share them.
_LABEL_VALUES = 4096


class _Crossing(NamedTuple):
    """A cycle's way through one zone: in by a trunk, through some gates, and out by a trunk."""

    domain: str
    entry: str
    gates: tuple[str, ...]
    exit: str


class GlobalCycle:
    """One global cycle, and the rings that the parent holds of it."""

    def __init__(
        self,
        layout: GlobalCycleLayout,
        topology: VirtualTopology,
        shared_spare: SharedSpare,
        *,
        quick: bool = False,
    ) -> None:
        """The layout has its number, and its labels. If none were left, it protects nothing.

        If `quick`, its rings cross each zone by the shortest way, and not by that with least spare.
        """
        cycle = Cycle(layout.nodes, layout.links)
        trunks = tuple(link for link in cycle.links if link in topology.trunks)
        shares_per_ring = {trunk: 1 if trunk in trunks else 2 for trunk in layout.protected}
        self.name = name = f"global cycle {layout.number}"
        self.layout = layout
        self.protected = layout.protected
        self.rings = Rings(name, cycle, shares_per_ring, trunks, shared_spare)
        #: What lights its backup segments: a cut of any trunk that it protects.
        self.failure = Failure(FailureKind.CYCLE, name)
        self._labels = layout.labels
        self._quick = quick
        self._topology = topology
        self._crossings = _crossings(cycle, topology)
        #: The domains that it passes through.
        self.domains = tuple(dict.fromkeys(crossing.domain for crossing in self._crossings))
        #: For each gate on the cycle, the index of its crossing, and its index in that.
        self._place_of = {
            gate: (number, at)
            for number, crossing in enumerate(self._crossings)
            for at, gate in enumerate(crossing.gates)
        }
        self._link_after = dict(zip(cycle.nodes, cycle.links, strict=True))
        self._detour = cache(self._find_detour)
        #: Given a trunk, a share's position and one of the trunk's gates: how it joins the ring.
        self.attachment = cache(self._find_attachment)

    def take_share(self, lightpath: str, trunk: str) -> CycleShare:
        """Protect one channel of a trunk, adding a ring if none has room. Raises Stuck."""
        if self._labels is None:
            raise Stuck(Reason.LABELS, trunk)
        if not self.rings.free_shares(trunk):
            self.rings.grow()
        return self.rings.take(lightpath, trunk)

    def order_keys(self, ring: int) -> list[OrderKey]:
        """The domain and key of each of a ring's backup segments."""
        crossings = enumerate(self._crossings)
        return [(crossing.domain, self._key(ring, number)) for number, crossing in crossings]

    def orders(self, ring: int) -> Iterator[tuple[str, BackupSegmentOrder]]:
        """The domain and order of each of a ring's backup segments."""
        channels = self.rings.copies[ring]
        for number, (domain, entry, gates, exit) in enumerate(self._crossings):
            order = BackupSegmentOrder(
                self._key(ring, number),
                gates,
                LabelledChannel.on(channels[entry], LabelSpace.GLOBAL, 0),
                LabelledChannel.on(channels[exit], LabelSpace.GLOBAL, 0),
                risks=(self.failure,),
                block=self._labels,
                # A frame whose way off the ring is gone would circle for ever. One node of the
                # ring must drop it on its second lap, and two would drop sound frames.
                counts_laps=number == 0,
                quick=self._quick,
            )
            yield domain, order

    def reattachments(
        self, lightpath: LightpathRecord, trunk: str, positions: Iterable[int]
    ) -> Iterator[tuple[str, Reattachment]]:
        """What attaches a lightpath to the shares at these positions, for each end's domain."""
        route = lightpath.route
        at = route.trunks.index(trunk)
        for hop, gate in enumerate(route.trunk_ends(at), at):
            attachments = tuple(self.attachment(trunk, position, gate) for position in positions)
            reattachment = Reattachment(lightpath.segment_key(hop), trunk, attachments)
            yield route.loose_hops[hop].domain, reattachment

    def detour_parts(self, share: CycleShare) -> Iterator[str | tuple[str, int]]:
        """What a share's detour runs over: trunks, and parts of backup segments.

        A part is given as a `FailureReport` gives it: the key, and the index of the gate before it.
        """
        ring, side, _ = self.rings.place(share.link, share.position)
        nodes, links = self._detour(share.link, side)
        for link, a, b in zip(links, nodes, nodes[1:], strict=False):
            if link in self._topology.trunks:
                yield link
            else:
                crossing, at = min(self._place_of[a], self._place_of[b])
                yield self._key(ring, crossing), at

    def _find_detour(self, trunk: str, side: int) -> Path:
        graph = self._topology.gates
        return self.rings.detour(trunk, side, graph, graph.ends[trunk][0])

    def _find_attachment(self, trunk: str, position: int, gate: str) -> Attachment:
        assert self._labels is not None
        ring, side, label = self.rings.place(trunk, position)
        detour = self._detour(trunk, side)
        link_at_gate = detour.links[0] if detour.nodes[0] == gate else detour.links[-1]
        onward = link_at_gate == self._link_after[gate]
        crossing, at = self._place_of[gate]
        return Attachment(self._key(ring, crossing), at, onward, self._labels.value + label)

    def _key(self, ring: int, crossing: int) -> str:
        # Domains have stored their backup segments under these keys, so the words must stay.
        return f"{self.name} ring {ring + 1} ride {crossing + 1}"


def global_cycles(
    layouts: Sequence[GlobalCycleLayout],
    topology: VirtualTopology,
    shared_spare: SharedSpare,
    *,
    quick: bool = False,
) -> list[GlobalCycle]:
    """The cycles of some layouts, each with a block of labels that one rule can match.

    A block's size is a power of two, and it must start at a multiple of that. Taking the largest
    first makes it so, and leaves no gaps. A layout that has a number and labels keeps them.
    """
    numbers = {layout.number for layout in layouts}
    free_numbers = (number for number in count(1) if number not in numbers)
    blocks = [layout.labels for layout in layouts if layout.labels]
    cycles = []
    for layout in sorted(layouts, key=lambda layout: -len(layout.protected)):
        if layout.number is None:
            # Two labels for each trunk. 0 is no label, and the last of all is no VLAN id.
            labels = _free_block(1 << (2 * len(layout.protected) + 1).bit_length(), blocks)
            layout = replace(layout, number=next(free_numbers), labels=labels)
            blocks += [labels] if labels else []
        cycles.append(GlobalCycle(layout, topology, shared_spare, quick=quick))
    return cycles


def _free_block(size: int, taken: Sequence[LabelBlock]) -> LabelBlock | None:
    """The first block of this many labels that overlaps none of those taken."""
    for start in range(0, _LABEL_VALUES - size + 1, size):
        block = LabelBlock(start, _LABEL_VALUES - size)
        if all((block.value ^ other.value) & block.mask & other.mask for other in taken):
            return block
    return None


def _crossings(cycle: Cycle, topology: VirtualTopology) -> list[_Crossing]:
    """A cycle, cut at its trunks."""
    at_trunks = [at for at, link in enumerate(cycle.links) if link in topology.trunks]
    crossings = []
    for entry, exit in zip(at_trunks, [*at_trunks[1:], at_trunks[0] + len(cycle)], strict=True):
        nodes, links = cycle.arc(entry, exit - entry + 1)
        gates = nodes[1:-1]
        crossings.append(_Crossing(topology.domain_of[gates[0]], links[0], gates, links[-1]))
    return crossings
