"""Whose each of a node's rules is: who asks for it, and whose light it carries."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from controller.network.wiring import Wiring
from controller.planning.lightpaths import id_order
from controller.planning.plan import Plan
from controller.rules.compiler import Priority, Table, compile_rules
from controller.rules.model import Flow, Rule
from controller.rules.switching import Mark, Switching

Key = tuple[type, Hashable]


def key_of(rule: Rule) -> Key:
    """What makes two rules the same entry to a switch."""
    return type(rule), rule.key if isinstance(rule, Flow) else rule.id


@dataclass(slots=True)
class Claim:
    """A rule as the plan has it."""

    rule: Rule
    askers: list[Switching] = field(default_factory=list)
    #: The askers' names, the lightpaths whose detours use it, and the circuits that ride either.
    owners: tuple[str, ...] = ()


class _Arrival(NamedTuple):
    lightpath: str
    mark: Mark
    #: The detour ends here.
    is_last: bool


def claims_at(plan: Plan, node: str, wiring: Wiring) -> dict[Key, Claim]:
    switchings = [switching for view in plan.views for switching in view.switchings]
    claims: dict[Key, Claim] = {}
    for switching in switchings:
        for place, rule in compile_rules(switching, wiring) if _touches(switching, node) else ():
            if place == node:
                claims.setdefault(key_of(rule), Claim(rule)).askers.append(switching)
    arrivals: dict[Hashable, list[_Arrival]] = defaultdict(list)
    for arrival in _detoured_through(plan, switchings, node):
        link, wavelength, space, _ = arrival.mark
        arrivals[wiring[node].ports[link], space, wavelength].append(arrival)
    riders = defaultdict(list)
    for circuit in plan.circuits:
        for carrier in circuit.carriers:
            riders[carrier.id].append(circuit.id)
    for claim in claims.values():
        names = {switching.name for switching in claim.askers}
        if isinstance(flow := claim.rule, Flow):
            here = arrivals.get(_detour_channel(flow), ())
            names.update(arrival.lightpath for arrival in here if _takes(flow, arrival))
        names.update([circuit for name in names for circuit in riders.get(name, ())])
        claim.owners = tuple(sorted(names, key=lambda name: (id_order(name), name)))
    return claims


def _touches(switching: Switching, node: str) -> bool:
    relays = switching.grooming.relays if switching.grooming else ()
    parts = (*switching.swaps, *switching.passages(), *relays)
    on_track = switching.track is not None and node in switching.track.nodes
    return on_track or any(part[0] == node for part in parts)


def _detoured_through(plan: Plan, switchings: list[Switching], node: str) -> Iterator[_Arrival]:
    """Each lightpath that a detour brings to the node, and how it arrives."""
    swaps = {(at, arrives): leaves for s in switchings for at, arrives, leaves in s.swaps}
    first = {
        (s.name, ahead.link, s.track.nodes[at]): mark
        for s in switchings
        for at, onward, mark in s.triggers
        if s.track and (ahead := s.track.ahead(at, onward))
    }
    graph = plan.network.graph
    near = {link for link, _ in graph.around[node]}
    for path in plan.lightpaths:
        for link, at, _, hops in path.detours.values():
            if not any(hop.link in near for hop in hops):
                continue
            mark = first[path.id, link, at]
            for number, hop in enumerate(hops):
                if number:
                    mark = swaps.get((at, mark)) or Mark(*hop, mark.space, mark.label)
                if (at := graph.across(hop.link, at)) == node:
                    yield _Arrival(path.id, mark, number == len(hops) - 1)


def _detour_channel(flow: Flow) -> tuple[int | None, int | None, int | None]:
    """The port, label space and wavelength that a flow listens to."""
    match = flow.match
    if flow.table == Table.LABELS and match.metadata is not None:
        return match.in_port, *divmod(match.metadata, 1 << 12)
    return match.in_port, match.pcp, match.vlan


def _takes(flow: Flow, arrival: _Arrival) -> bool:
    if flow.table == Table.WAVELENGTHS:
        return True
    overruled = arrival.is_last and flow.priority == Priority.GENERAL
    return not overruled and arrival.mark.label & flow.match.vlan_mask == flow.match.vlan
