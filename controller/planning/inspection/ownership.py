"""Whose each of a node's rules is: who asks for it, and whose light it carries."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ...model.wiring import Wiring
from ...rules.compiler import Priority, Table, compile_rules
from ...rules.cross_connects import CrossConnects, LabelledChannel
from ...rules.model import Flow, Rule, RuleKey, rule_key
from ..lightpaths import id_order
from ..plan import Plan


@dataclass(slots=True)
class Claim:
    """A rule as the plan has it."""

    rule: Rule
    askers: list[CrossConnects] = field(default_factory=list)
    #: The askers' names, the lightpaths whose detours use it, and the circuits that ride either.
    owners: tuple[str, ...] = ()


class _Arrival(NamedTuple):
    lightpath: str
    mark: LabelledChannel
    #: The detour ends here.
    is_last: bool


def claims_at(plan: Plan, node: str, wiring: Wiring) -> dict[RuleKey, Claim]:
    switchings = [switching for view in plan.views for switching in view.cross_connects]
    claims: dict[RuleKey, Claim] = {}
    for switching in switchings:
        for place, rule in compile_rules(switching, wiring) if _touches(switching, node) else ():
            if place == node:
                claims.setdefault(rule_key(rule), Claim(rule)).askers.append(switching)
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


def _touches(switching: CrossConnects, node: str) -> bool:
    relays = switching.grooming.relays if switching.grooming else ()
    parts = (*switching.swaps, *switching.pass_throughs(), *relays)
    on_track = switching.working_segment is not None and node in switching.working_segment.nodes
    return on_track or any(part[0] == node for part in parts)


def _detoured_through(plan: Plan, switchings: list[CrossConnects], node: str) -> Iterator[_Arrival]:
    """Each lightpath that a detour brings to the node, and how it arrives."""
    swaps = {(at, arrives): leaves for s in switchings for at, arrives, leaves in s.swaps}
    first = {
        (s.name, ahead.link, s.working_segment.nodes[at]): mark
        for s in switchings
        for at, onward, mark in s.branches
        if s.working_segment and (ahead := s.working_segment.ahead(at, onward))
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
                    mark = swaps.get((at, mark)) or LabelledChannel.on(hop, mark.space, mark.label)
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
