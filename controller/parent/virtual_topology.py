"""The parent's map: gates, the trunks between them, and a full mesh within each zone.

protocol/messages.py defines those words. A routing plug-in gets this map as `query.topology`.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import combinations
from math import inf

from ..model.failures import FailureModel
from ..model.graph import Graph
from ..model.network import Link
from ..model.service import ServiceClass, TrunkProtection
from ..protocol.messages import AbstractTopology, ToGates
from ..schemes.registry import GROOMING


class VirtualTopology:
    """The abstract topologies of all domains, joined at their trunks."""

    def __init__(self, domains: Sequence[AbstractTopology]) -> None:
        #: The zone and the domain of each gate.
        self.zone_of: dict[str, str] = {}
        self.domain_of: dict[str, str] = {}
        #: From each gate to each other of its zone, the fewest links between them.
        self.hops: dict[str, ToGates] = {}
        #: Likewise, the least microseconds that a backup between them adds to a switching time.
        self.us: dict[str, ToGates] = {}
        for domain in domains:
            for zone in domain.zones:
                self.zone_of.update(dict.fromkeys(zone.hops, zone.name))
                self.domain_of.update(dict.fromkeys(zone.hops, domain.domain))
                self.hops.update(zone.hops)
                self.us.update(zone.us)
        #: By id. A link is left out unless the domains at both its ends show it.
        self.trunks = _joined_trunks(domains, self.domain_of)
        #: The trunks that are longer than any signal reaches.
        self.too_long = frozenset(trunk for domain in domains for trunk in domain.too_long)
        #: The graph of gates and trunks.
        self.gates = Graph({name: trunk.ends for name, trunk in self.trunks.items()}, self.zone_of)
        #: The graph of zones and trunks. Its bridges are bridges of the whole network.
        self.zones = Graph(
            {name: (self.zone_of[a], self.zone_of[b]) for name, (a, b) in self.gates.ends.items()},
            self.zone_of.values(),
        )
        protected = frozenset(gate for domain in domains for gate in domain.protected_gates)
        self.failure_model = FailureModel(protected)
        #: How the trunks are protected; and whether spare is shared, and the switching-time bound.
        self.trunk_protection, self.service = _agreed_protection(domains)
        #: Whether the domains run different schemes.
        self.is_mixed = _is_mixed(domains)
        #: Whether they groom circuits. Either all do, or none.
        self.grooms = domains[0].scheme in GROOMING
        with_bound = {domain.domain for domain in domains if domain.bound_us is not None}
        #: The trunks that must switch within the bound: those with an end in a domain that has one.
        self.bounded_trunks = frozenset(
            name
            for name, ends in self.gates.ends.items()
            if any(self.domain_of[end] in with_bound for end in ends)
        )

    @cached_property
    def mesh(self) -> tuple[Graph, dict[str, float]]:
        """The graph that a global cycle goes round, and the hops of each of its links.

        It has the trunks that can be protected, and a virtual link between each two of their ends
        that share a zone. A trunk counts one hop, and a virtual link the fewest that it stands for.
        """
        left_out = self.zones.bridges | self.too_long
        ends = {trunk: pair for trunk, pair in self.gates.ends.items() if trunk not in left_out}
        hops = dict.fromkeys(ends, 1.0)
        gates_by_zone: dict[str, list[str]] = {}
        for gate in dict.fromkeys(end for pair in ends.values() for end in pair):
            gates_by_zone.setdefault(self.zone_of[gate], []).append(gate)
        for zone, gates in gates_by_zone.items():
            for number, (a, b) in enumerate(combinations(gates, 2), 1):
                if b not in self.hops[a]:
                    continue  # It is out of reach.
                virtual_link = f"{zone}#virtual{number}"
                ends[virtual_link], hops[virtual_link] = (a, b), self.hops[a][b]
        return Graph(ends), hops

    @cached_property
    def without_detours(self) -> frozenset[str]:
        """The trunks that are no bridges, and yet have no way round them that is within reach."""
        return frozenset(self.mesh[0].bridges.intersection(self.trunks))

    def joins(self, zone: str, other: str) -> bool:
        """Whether any route at all leads from one zone to the other."""
        return self._component.get(zone, zone) == self._component.get(other, other)

    @cached_property
    def _component(self) -> dict[str, str]:
        return {zone: zones[0] for zones in self.zones.components() for zone in zones}

    # The names under which routing plug-ins for HALO 0.1 read the same facts.

    guard = property(lambda self: self.trunk_protection)
    bound = property(lambda self: self.service.bound_us)
    shares = property(lambda self: self.service.shared)
    mortal = property(lambda self: set(self.failure_model.protected_nodes))


def _joined_trunks(
    domains: Sequence[AbstractTopology], domain_of: dict[str, str]
) -> dict[str, Link]:
    """The trunks by id, with each end under the name that its own domain gives that gate."""
    shown: dict[str, Link] = {}
    ends: dict[str, dict[int, str]] = {}
    for domain in domains:
        for trunk in domain.trunks:
            shown[trunk.id] = trunk
            own = {
                at: end for at, end in enumerate(trunk.ends) if domain_of.get(end) == domain.domain
            }
            ends.setdefault(trunk.id, {}).update(own)
    joined = {}
    for name, trunk in shown.items():
        if len(ends[name]) == 2:
            joined[name] = replace(trunk, ends=(ends[name][0], ends[name][1]))
    return joined


def _is_mixed(domains: Sequence[AbstractTopology]) -> bool:
    return len({domain.scheme for domain in domains}) > 1


def _agreed_protection(domains: Sequence[AbstractTopology]) -> tuple[TrunkProtection, ServiceClass]:
    """What the domains' scheme asks for, or the global cycle where schemes differ.

    The bound is the tightest of any domain. protection/mixed.py says how a mix keeps it.
    """
    bound_us = min((each.bound_us for each in domains if each.bound_us is not None), default=inf)
    if _is_mixed(domains):
        return TrunkProtection.CYCLE, ServiceClass(bound_us=bound_us)
    first = domains[0]
    return first.trunk_protection, ServiceClass(first.shares_spare, bound_us)
