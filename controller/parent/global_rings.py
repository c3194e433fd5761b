"""The global cycle: Hamiltonian on the virtual topology, or a cover where there is none.

A ring of it is a channel on each of its trunks and a ride through each zone. Rides belong to the
ring, not to a lightpath, so a set-up that finds an empty slot troubles no domain off its route.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from ..cycles.cover import cycle_cover
from ..cycles.cycle import Cycle
from ..errors import Reason
from ..model.graph import Path
from ..protocol.messages import Attachment, BackupSegmentOrder
from ..resources.rings import CycleShare, Rings
from ..resources.shared_spare import SharedSpare
from ..resources.spectrum import Stuck
from ..rules.cross_connects import LabelBlock, LabelledChannel, LabelSpace
from .virtual_topology import VirtualTopology

_LABEL_SPACE = 4096


@dataclass(frozen=True, slots=True)
class GlobalCycleLayout:
    """One global cycle, as it is stored."""

    nodes: tuple[str, ...]
    links: tuple[str, ...]
    protected: tuple[str, ...]


def lay_out(topology: VirtualTopology, max_hops: int | None) -> list[GlobalCycleLayout]:
    graph, hops = topology.mesh
    trunks = [link for link in graph.ends if link in topology.trunks]
    cycle_of = cycle_cover(graph, needed=trunks, costs=hops, max_hops=max_hops)
    protected: dict[Cycle, list[str]] = {}
    for trunk in trunks:
        protected.setdefault(cycle_of[trunk], []).append(trunk)
    return [GlobalCycleLayout(c.nodes, c.links, tuple(links)) for c, links in protected.items()]


class _Run(NamedTuple):
    """The cycle's way through one zone."""

    domain: str
    entry: str
    gates: list[str]
    exit: str


class GlobalCycle:
    def __init__(
        self,
        name: str,
        layout: GlobalCycleLayout,
        block: LabelBlock | None,
        topology: VirtualTopology,
        shared_spare: SharedSpare,
    ) -> None:
        cycle = Cycle(layout.nodes, layout.links)
        held = tuple(link for link in cycle.links if link in topology.trunks)
        self.name, self.protected = name, layout.protected
        sides = {trunk: 1 if trunk in held else 2 for trunk in layout.protected}
        self.rings = Rings(name, cycle, sides, held, shared_spare)
        self.risk = f"cycle:{name}"
        self._block, self._topology = block, topology
        self._runs: list[_Run] = []
        starts = [at + 1 for at, link in enumerate(cycle.links) if link in topology.trunks]
        for start, end in zip(starts, [*starts[1:], starts[0] + len(cycle)], strict=True):
            arc = cycle.arc(start - 1, end - start + 1)
            gates = list(arc.nodes[1:-1])
            self._runs.append(
                _Run(topology.domain_of[gates[0]], arc.links[0], gates, arc.links[-1])
            )
        self._where = {
            gate: (number, at)
            for number, run in enumerate(self._runs)
            for at, gate in enumerate(run.gates)
        }
        self.way = cache(self._way)
        self.tap = cache(self._tap)
        self._onward = dict(zip(cycle.nodes, cycle.links, strict=True))
        self.domains = tuple(dict.fromkeys(run.domain for run in self._runs))

    def take(self, owner: str, trunk: str) -> CycleShare:
        if self._block is None:
            raise Stuck(Reason.LABELS, trunk)
        if not self.rings.has_slot(trunk):
            self.rings.grow()
        return self.rings.take(owner, trunk)

    def rides(self, ring: int) -> list[tuple[str, str]]:
        """The domain and key of each of a ring's rides."""
        return [(run.domain, self._key(ring, n)) for n, run in enumerate(self._runs)]

    def orders(self, ring: int) -> Iterator[tuple[str, BackupSegmentOrder]]:
        wavelengths = self.rings.copies[ring]
        for number, (domain, entry, gates, exit) in enumerate(self._runs):
            ends = (
                LabelledChannel(trunk, wavelengths[trunk], LabelSpace.GLOBAL, 0)
                for trunk in (entry, exit)
            )
            first, last = ends
            key, risks = self._key(ring, number), (self.risk,)
            yield (
                domain,
                BackupSegmentOrder(key, tuple(gates), first, last, risks, self._block, number == 0),
            )

    def _way(self, trunk: str, side: int) -> Path:
        graph = self._topology.gates
        return self.rings.way(trunk, side, graph, graph.ends[trunk][0])

    def _tap(self, trunk: str, position: int, gate: str) -> Attachment:
        """Where the detour of a slot gets on and off its ring, at one end of the trunk."""
        ring, side, label = self.rings.place(trunk, position)
        way, (run, at) = self.way(trunk, side), self._where[gate]
        first = way.links[0] if way.nodes[0] == gate else way.links[-1]
        assert self._block is not None
        onward = first == self._onward[gate]
        return Attachment(self._key(ring, run), at, onward, self._block.value + label)

    def relies_on(self, slot: CycleShare) -> Iterator[str | tuple[str, int]]:
        """The trunks of a slot's detour, and its stretches of rides."""
        ring, side, _ = self.rings.place(slot.link, slot.position)
        way = self.way(slot.link, side)
        for link, a, b in zip(way.links, way.nodes, way.nodes[1:], strict=False):
            if link in self._topology.trunks:
                yield link
            else:
                run, at = min(self._where[a], self._where[b])
                yield self._key(ring, run), at

    def _key(self, ring: int, run: int) -> str:
        return f"{self.name} ring {ring + 1} ride {run + 1}"


def global_cycles(
    layouts: Sequence[GlobalCycleLayout], topology: VirtualTopology, shared_spare: SharedSpare
) -> list[GlobalCycle]:
    """Each cycle gets a block of labels, so that a domain passes them all on with one rule."""
    cycles, start = [], 0
    largest_first = sorted(layouts, key=lambda layout: -len(layout.protected))
    for number, layout in enumerate(largest_first, 1):
        size = 1 << (2 * len(layout.protected) + 1).bit_length()
        block = LabelBlock(start, _LABEL_SPACE - size) if start + size <= _LABEL_SPACE else None
        start += size if block else 0
        cycles.append(GlobalCycle(f"global cycle {number}", layout, block, topology, shared_spare))
    return cycles
