"""Loose routes: which trunks to take, and so where to enter and leave each zone."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import NamedTuple

from ..protocol.messages import ToGates
from .virtual_topology import VirtualTopology


class LooseHop(NamedTuple):
    """A route's part in one zone. What lies between the two nodes is the domain's business."""

    domain: str
    zone: str
    entry: str
    exit: str


class LooseRoute(NamedTuple):
    loose_hops: tuple[LooseHop, ...]
    #: `trunks[i]` leads from `stays[i]` to the next.
    trunks: tuple[str, ...]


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
    #: The cost of crossing a zone from this gate to each other.
    across: Callable[[str], ToGates]
    trunk_costs: Mapping[str, float]
    #: Stays, as entry and exit, that a domain has already refused.
    refused: Collection[tuple[str, str]] = ()
    #: Whether each zone may be visited once only, which keeps a working path from crossing itself.
    simple: bool = True


Router = Callable[[Query], LooseRoute | None]
#: The way so far, from its end: an earlier trail, a stay's entry and exit, and the trunk out.
_Trail = tuple["_Trail", str, str, str] | None


def cheapest(query: Query) -> LooseRoute | None:
    """Dijkstra's algorithm over the gates by which a route enters a zone."""
    topology, source, target = query.topology, query.source, query.target
    zone_of, trunks_at, trunk_costs = topology.zone_of, topology.gates.around, query.trunk_costs
    order, refused = count(), query.refused
    best: dict[str, float] = {}
    # A gate of None is the target itself.
    queue: list[tuple[float, int, str | None, tuple[str, ...], _Trail]] = []

    def leave(
        cost: float, entry: str, exits: ToGates, seen: tuple[str, ...], trail: _Trail
    ) -> None:
        for gate, inside in exits.items():
            if refused and (entry, gate) in refused:
                continue
            for trunk, other in trunks_at[gate]:
                further = cost + inside + trunk_costs[trunk]
                if further < best.get(other, inf) and not (query.simple and zone_of[other] in seen):
                    best[other] = further
                    heappush(
                        queue, (further, next(order), other, seen, (trail, entry, gate, trunk))
                    )

    leave(0.0, source.node, source.costs, (source.zone,), None)
    while queue:
        cost, _, gate, seen, trail = heappop(queue)
        if gate is None:
            return _route(query, trail)
        if cost > best[gate]:
            continue
        arrived = zone_of[gate] == target.zone
        if arrived and target.costs.get(gate, inf) < inf and (gate, target.node) not in refused:
            heappush(queue, (cost + target.costs[gate], next(order), None, seen, trail))
        if not (arrived and query.simple):
            leave(cost, gate, query.across(gate), (*seen, zone_of[gate]), trail)
    return None


def _route(query: Query, trail: _Trail) -> LooseRoute:
    topology, target = query.topology, query.target
    assert trail is not None
    last = topology.gates.across(trail[3], trail[2])
    loose_hops, trunks = [LooseHop(target.domain, target.zone, last, target.node)], []
    while trail:
        trail, entry, gate, trunk = trail
        loose_hops.append(LooseHop(topology.domain_of[gate], topology.zone_of[gate], entry, gate))
        trunks.append(trunk)
    return LooseRoute(tuple(loose_hops[::-1]), tuple(trunks[::-1]))
