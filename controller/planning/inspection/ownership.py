"""Find whom each of a node's rules serves, for `halo flows --lightpath`.

That is more than whom it was compiled for. A ring's pass-through flow is compiled for the cycle,
but it also serves each lightpath whose detour passes through it, and each circuit on those.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ...model.wiring import Wiring
from ...rules.compiler import compile_rules
from ...rules.cross_connects import CrossConnects, LabelledChannel
from ...rules.model import Flow, Rule, RuleKey, rule_key
from ...rules.numbering import Priority, Table, split_wavelength
from ..detours import detour_starts
from ..lightpaths import id_order
from ..plan import Plan


@dataclass(slots=True)
class PlannedRule:
    """A rule as the plan has it, and whom it serves."""

    rule: Rule
    #: The cross-connects that compile to this rule. There are several if it is shared.
    sources: list[CrossConnects] = field(default_factory=list)
    #: The sources' names, the lightpaths whose detours use the rule, and the circuits on either.
    owners: tuple[str, ...] = ()


class _DetourVisit(NamedTuple):
    """A lightpath's detour arriving at the node."""

    lightpath: str
    arrives: LabelledChannel
    ends_here: bool


#: An ingress port, a label space and a wavelength. A flow may leave any of them open.
_SpareInput = tuple[int | None, int | None, int | None]


def planned_rules(plan: Plan, node: str, wiring: Wiring) -> dict[RuleKey, PlannedRule]:
    """The rules that the plan has for one node, by key."""
    rules = _compile_node(plan, node, wiring)
    visits: dict[_SpareInput, list[_DetourVisit]] = defaultdict(list)
    for visit in _detour_visits(plan, node):
        link, wavelength, space, _ = visit.arrives
        visits[wiring[node].ports[link], space, wavelength].append(visit)
    circuits_on = defaultdict(list)
    for circuit in plan.circuits:
        for carrier in circuit.carriers:
            circuits_on[carrier.id].append(circuit.id)
    for planned in rules.values():
        names = {connects.name for connects in planned.sources}
        if isinstance(planned.rule, Flow):
            for visit in visits.get(_spare_input(planned.rule), ()):
                if _handles(planned.rule, visit):
                    names.add(visit.lightpath)
        names |= {circuit for name in names for circuit in circuits_on.get(name, ())}
        planned.owners = tuple(sorted(names, key=lambda name: (id_order(name), name)))
    return rules


def _compile_node(plan: Plan, node: str, wiring: Wiring) -> dict[RuleKey, PlannedRule]:
    rules: dict[RuleKey, PlannedRule] = {}
    for connects in plan.cross_connects:
        if not _involves(connects, node):  # This test is much quicker than compiling.
            continue
        for rule_node, rule in compile_rules(connects, wiring):
            if rule_node == node:
                rules.setdefault(rule_key(rule), PlannedRule(rule)).sources.append(connects)
    return rules


def _involves(connects: CrossConnects, node: str) -> bool:
    if connects.working_segment and node in connects.working_segment.nodes:
        return True
    if connects.grooming and any(relay.node == node for relay in connects.grooming.relays):
        return True
    if any(swap.node == node for swap in connects.swaps):
        return True
    return any(node in transit.nodes for transit in connects.transits)


def _detour_visits(plan: Plan, node: str) -> Iterator[_DetourVisit]:
    """Each arrival of a detour at the node. A detour's hops have no labels, so retrace those."""
    swaps = {}
    first_channels = {}
    for connects in plan.cross_connects:
        for swap in connects.swaps:
            swaps[swap.node, swap.arrives] = swap.leaves
        for key, first_channel in detour_starts(connects):
            first_channels[connects.name, key] = first_channel
    graph = plan.network.graph
    links_here = {link for link, _ in graph.around[node]}
    for lightpath in plan.lightpaths:
        for key, detour in lightpath.detours.items():
            if not any(channel.link in links_here for channel in detour.hops):
                continue
            here, labelled = detour.start, first_channels[lightpath.id, key]
            for index, channel in enumerate(detour.hops):
                if index > 0:
                    # Where no node swaps the label, a ring passes it on unchanged.
                    unchanged = LabelledChannel.on(channel, labelled.space, labelled.label)
                    labelled = swaps.get((here, labelled), unchanged)
                here = graph.across(channel.link, here)
                if here == node:
                    yield _DetourVisit(lightpath.id, labelled, index == len(detour.hops) - 1)


def _spare_input(flow: Flow) -> _SpareInput:
    """The port, label space and wavelength of the detoured frames that a flow can match."""
    match = flow.match
    if flow.table == Table.LABELS and match.metadata is not None:
        space, wavelength = split_wavelength(match.metadata)
        return match.in_port, space, wavelength
    return match.in_port, match.pcp, match.vlan


def _handles(flow: Flow, visit: _DetourVisit) -> bool:
    """Whether a flow for the visit's port, label space and wavelength takes the visit's label."""
    if flow.table == Table.WAVELENGTHS:
        return True  # It pops the outer tag, whatever the label.
    if visit.ends_here and flow.priority == Priority.GENERAL:
        return False  # The flow that ends the detour beats the ring's pass-through.
    return visit.arrives.label & flow.match.vlan_mask == flow.match.vlan
