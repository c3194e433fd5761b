"""The parent's map: gates, the trunks between them, and a full mesh within each zone."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import combinations
from math import inf

from ..model.graph import Graph
from ..model.service import TrunkProtection
from ..protocol.messages import AbstractTopology, ToGates


class VirtualTopology:
    def __init__(self, abstract_topologies: Sequence[AbstractTopology]) -> None:
        zones = [
            (abstract_topology.domain, zone)
            for abstract_topology in abstract_topologies
            for zone in abstract_topology.zones
        ]
        self.zone_of = {gate: zone.name for _, zone in zones for gate in zone.hops}
        self.domain_of = {gate: domain for domain, zone in zones for gate in zone.hops}
        self.hops: dict[str, ToGates] = {g: to for _, zone in zones for g, to in zone.hops.items()}
        self.us: dict[str, ToGates] = {g: to for _, zone in zones for g, to in zone.us.items()}
        self.trunks = {
            trunk.id: trunk
            for abstract_topology in abstract_topologies
            for trunk in abstract_topology.trunks
            if all(end in self.zone_of for end in trunk.ends)
        }
        #: Gates and trunks.
        self.gates = Graph({name: t.ends for name, t in self.trunks.items()}, self.zone_of)
        #: Zones and trunks. Its bridges are bridges of the whole network.
        self.zones = Graph(
            {name: (self.zone_of[a], self.zone_of[b]) for name, (a, b) in self.gates.ends.items()},
            self.zone_of.values(),
        )
        self.mortal = {
            gate for abstract_topology in abstract_topologies for gate in abstract_topology.mortal
        }
        # Where domains differ, each scheme covers its own links and the global cycle the rest.
        first, mixed = (
            abstract_topologies[0],
            len(Counter(abstract_topology.scheme for abstract_topology in abstract_topologies)) > 1,
        )
        self.guard = TrunkProtection.CYCLE if mixed else first.guard
        self.bound = inf if mixed or first.bound_us is None else first.bound_us
        self.shares = mixed or first.shares

    @cached_property
    def mesh(self) -> tuple[Graph, dict[str, float]]:
        """What the global cycle goes round, and each link's hops.

        It has the trunks that can be protected, and a virtual link between each two of their ends
        that share a zone.
        """
        ends = {t: pair for t, pair in self.gates.ends.items() if t not in self.zones.bridges}
        hops = dict.fromkeys(ends, 1.0)
        members: dict[str, list[str]] = {}
        for gate in dict.fromkeys(end for pair in ends.values() for end in pair):
            members.setdefault(self.zone_of[gate], []).append(gate)
        for zone, gates in members.items():
            for number, (a, b) in enumerate(combinations(gates, 2), 1):
                ends[f"{zone}#virtual{number}"] = a, b
                hops[f"{zone}#virtual{number}"] = self.hops[a][b]
        return Graph(ends), hops

    def joins(self, zone: str, other: str) -> bool:
        return self._component.get(zone, zone) == self._component.get(other, other)

    @cached_property
    def _component(self) -> dict[str, str]:
        return {zone: part[0] for part in self.zones.components() for zone in part}
