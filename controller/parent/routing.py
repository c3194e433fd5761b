"""Loose routes: which trunks to take, and so where to enter and leave each zone.

    s .. a2 ====== b1 .. b2 ====== c1 .. t

This route has the trunks a2=b1 and b2=c1, and three loose hops: s..a2, b1..b2 and c1..t. The path
within a loose hop is the domain's choice, and the parent knows only what the domain says it costs.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count, pairwise
from math import inf
from typing import NamedTuple

from ..model.graph import Path
from ..protocol.messages import ToGates
from .virtual_topology import VirtualTopology


class LooseHop(NamedTuple):
    """A route's part in one zone. If the route only touches the zone, `entry` is `exit`."""

    domain: str
    zone: str
    entry: str
    exit: str


class LooseRoute(NamedTuple):
    """A route as the parent knows it: `trunks[i]` leads from `loose_hops[i]` to the next."""

    loose_hops: tuple[LooseHop, ...]
    trunks: tuple[str, ...]

    @property
    def stays(self) -> tuple[LooseHop, ...]:
        """`loose_hops`, under the name that routing plug-ins for HALO 0.1 use."""
        return self.loose_hops

    def trunk_ends(self, at: int) -> tuple[str, str]:
        """The gates at which `trunks[at]` starts and ends."""
        return self.loose_hops[at].exit, self.loose_hops[at + 1].entry

    def trunk_paths(self) -> Iterator[Path]:
        """Each trunk as a path of one link, in the route's direction."""
        for trunk, (before, after) in zip(self.trunks, pairwise(self.loose_hops), strict=True):
            yield Path((before.exit, after.entry), (trunk,))


class Terminal(NamedTuple):
    """One end of a route, and what it costs to reach the gates of its zone."""

    domain: str
    zone: str
    node: str
    costs: ToGates


@dataclass(frozen=True, slots=True)
class Query:
    """All that a routing policy may know. Whatever costs `inf`, or has no cost, is barred."""

    topology: VirtualTopology
    source: Terminal
    target: Terminal
    #: Given a gate, the cost of crossing its zone to each other gate.
    across: Callable[[str], ToGates]
    trunk_costs: Mapping[str, float]
    #: The entry and exit of each loose hop that a domain has already refused.
    refused: Collection[tuple[str, str]] = ()
    #: Whether each zone may be visited once only, which keeps a working path from crossing itself.
    simple: bool = True


Router = Callable[[Query], LooseRoute | None]


#: The route so far, as a linked list from its end: the rest, a loose hop's entry and exit, and the
#: trunk that follows it.
_Trail = tuple["_Trail", str, str, str] | None


def cheapest(query: Query) -> LooseRoute | None:
    """The cheapest loose route, or None: Dijkstra's algorithm over the gates that enter zones."""
    topology, source, target = query.topology, query.source, query.target
    zone_of, trunks_at, trunk_costs = topology.zone_of, topology.gates.around, query.trunk_costs
    order, refused = count(), query.refused
    best: dict[str, float] = {}
    # Cost, order of arrival, the gate entered (None for the target itself), zones visited, trail.
    queue: list[tuple[float, int, str | None, tuple[str, ...], _Trail]] = []

    def leave_zone(
        cost: float, entry: str, exits: ToGates, visited: tuple[str, ...], trail: _Trail
    ) -> None:
        for gate, inside in exits.items():
            if refused and (entry, gate) in refused:
                continue
            for trunk, other in trunks_at[gate]:
                further = cost + inside + trunk_costs[trunk]
                if further >= best.get(other, inf) or (query.simple and zone_of[other] in visited):
                    continue
                best[other] = further
                longer = trail, entry, gate, trunk
                heappush(queue, (further, next(order), other, visited, longer))

    leave_zone(0.0, source.node, source.costs, (source.zone,), None)
    while queue:
        cost, _, gate, visited, trail = heappop(queue)
        if gate is None:
            return _route(query, trail)
        if cost > best[gate]:
            continue
        arrived = zone_of[gate] == target.zone
        if arrived and target.costs.get(gate, inf) < inf and (gate, target.node) not in refused:
            heappush(queue, (cost + target.costs[gate], next(order), None, visited, trail))
        if not (arrived and query.simple):
            leave_zone(cost, gate, query.across(gate), (*visited, zone_of[gate]), trail)
    return None


def _route(query: Query, trail: _Trail) -> LooseRoute:
    """The route of a trail that has reached the target's zone."""
    topology, target = query.topology, query.target
    assert trail is not None
    _, _, gate, trunk = trail
    last_entry = topology.gates.across(trunk, gate)
    loose_hops, trunks = [LooseHop(target.domain, target.zone, last_entry, target.node)], []
    while trail:
        trail, entry, gate, trunk = trail
        loose_hops.append(LooseHop(topology.domain_of[gate], topology.zone_of[gate], entry, gate))
        trunks.append(trunk)
    return LooseRoute(tuple(loose_hops[::-1]), tuple(trunks[::-1]))
