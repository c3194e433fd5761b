"""A switch's rules in optical words.

The plan says whose a rule is. What it does is read from the rule itself, so one that was changed
by hand is told as it now is.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from ...model.wiring import Wiring
from ...rules.clients import client_mac
from ...rules.compiler import Table
from ...rules.cross_connects import CrossConnects, LabelSpace
from ...rules.model import (
    IN_PORT,
    UNTAGGED,
    WHOLE_ID,
    Action,
    Flow,
    Group,
    Match,
    Meter,
    Output,
    Rule,
    SetVlan,
    Tables,
    ToGroup,
    rule_key,
)
from ...rules.syntax import CONTROLLER, ofctl
from ..plan import Plan
from .ownership import Claim, claims_at

_SPACES = {LabelSpace.RING: "ring", LabelSpace.GLOBAL: "global", LabelSpace.BACKUP: "lane"}
_LLDP = 0x88CC


@dataclass(frozen=True, slots=True)
class ExplainedRule:
    #: "flow", "group" or "meter".
    kind: str
    #: In ovs-ofctl's syntax.
    raw: str
    text: str
    #: The lightpaths, circuits, rides and cycles that ask for it, or whose light it may carry.
    owners: tuple[str, ...]
    #: None where our model has no words for it.
    rule: Rule | None
    #: False if the plan has no such rule, or has it otherwise.
    planned: bool = True
    #: Of a group: the index of the bucket that takes frames now, if any does.
    live_bucket: int | None = None


def explain(
    plan: Plan, node: str, tables: Tables, wiring: Wiring, *, down: Collection[str] = ()
) -> list[ExplainedRule]:
    """Each rule in a node's tables, while these links are down: flows, groups, then meters."""
    teller, claims = _Teller(plan, node, tables, wiring, down), claims_at(plan, node, wiring)
    flows = sorted(tables.flows.values(), key=_flow_order)
    numbered = (held[number] for held in (tables.groups, tables.meters) for number in sorted(held))
    return [teller.tell(rule, claims.get(rule_key(rule))) for rule in (*flows, *numbered)]


def kind_of(rule: Rule) -> str:
    return type(rule).__name__.lower()


def _flow_order(flow: Flow) -> tuple[object, ...]:
    match = flow.match
    numbers = (number or 0 for number in (match.in_port, match.metadata, match.vlan))
    return flow.table, -flow.priority, *numbers, ofctl(flow)


class _Teller:
    def __init__(
        self, plan: Plan, node: str, tables: Tables, wiring: Wiring, down: Collection[str]
    ) -> None:
        self._node, self._tables, self._graph = node, tables, plan.network.graph
        self._client = wiring[node].client_port
        self._links = {port: link for link, port in wiring[node].ports.items()}
        self._live = {self._client, *(p for p, link in self._links.items() if link not in down)}
        self._ends = {x.id: (x.nodes[0], x.nodes[-1]) for x in plan.lightpaths}
        self._ends |= {x.id: (x.nodes[0], x.nodes[-1]) for x in plan.circuits}

    def tell(self, rule: Rule, claim: Claim | None) -> ExplainedRule:
        kind, raw = kind_of(rule), ofctl(rule)
        live = self._live_bucket(rule) if isinstance(rule, Group) else None
        if claim is None and isinstance(rule, Flow) and catches_lldp(rule):
            text = f"Cabling check: LLDP {self._source(rule.match.in_port)} goes to the controller."
            return ExplainedRule(kind, raw, text, (), rule)
        if claim is None:
            text = f"Not in the plan: {self._deed(rule, '')}."
            return ExplainedRule(kind, raw, text, (), rule, False, live)
        planned = claim.rule == rule
        whose = self._whose(claim) + ("" if planned else ", but altered")
        text = f"{whose}: {self._deed(rule, claim.askers[0].name)}."
        return ExplainedRule(kind, raw, text, claim.owners, rule, planned, live)

    def _whose(self, claim: Claim) -> str:
        if isinstance(claim.rule, Flow) and not claim.rule.cookie:
            return "Shared by detours"
        asker = claim.askers[0]
        ends = self._ends.get(asker.name)
        return _title(asker) + (f" ({ends[0]} to {ends[1]})" if ends else "")

    def _deed(self, rule: Rule, owner: str) -> str:
        if isinstance(rule, Meter):
            return f"drops what the client sends beyond {rule.kbps} kbit/s"
        if isinstance(rule, Group):
            return self._buckets(rule)
        metered = "" if rule.meter is None else f"passes meter {rule.meter} and "
        return f"{self._arrival(rule, owner)} {metered}{self._departure(rule)}".rstrip(",")

    def _arrival(self, flow: Flow, owner: str) -> str:
        match, source = flow.match, self._source(flow.match.in_port)
        bound = self._bound_for(match.eth_dst, owner)
        if flow.table == Table.CIRCUITS and match.metadata:
            return f"a frame{bound} off the lightpath {self._channel(match.metadata)}"
        if flow.table == Table.CARRIERS and match.metadata:
            source = f" {source}" if match.in_port else ""
            return f"a circuit's frame{source} for the lightpath {self._channel(match.metadata)}"
        if match.in_port == self._client:
            tag = match.metadata or match.vlan
            return f"a frame {source}{bound}" + (f" with its VLAN {tag}" if tag else "")
        if flow.table == Table.LABELS and match.metadata:
            space, wavelength = divmod(match.metadata, 1 << 12)
            return f"light {source}, wavelength {wavelength}, with {_labels(match, space)},"
        if match.vlan in (None, UNTAGGED) or match.vlan_mask != WHOLE_ID:
            return f"a frame {source}{bound}"
        labelled = f" with {_labels(Match(), match.pcp)}," if match.pcp else ""
        return f"light {source}, wavelength {match.vlan},{labelled}"

    def _departure(self, flow: Flow) -> str:
        deeds = []
        tags = [action.id for action in flow.actions if isinstance(action, SetVlan)]
        for action in flow.actions:
            if isinstance(action, ToGroup):
                label = f" (label {tags[0]} if detoured)" if tags else ""
                deeds.append(f"goes by group {action.id}{label}, {self._outcome(action.id, flow)}")
            elif isinstance(action, Output):
                label = f", as label {tags[0]}" if tags[1:] else ""
                deeds.append(f"goes {self._way(flow.actions, action, flow.match.in_port)}{label}")
        if flow.goto == Table.CARRIERS and flow.write_metadata:
            deeds.append(f"boards the lightpath {self._channel(flow.write_metadata)}")
        elif flow.goto == Table.CIRCUITS:
            deeds.append("ends here, to be sorted into circuits")
        elif flow.goto == Table.LABELS and flow.match.in_port in self._links:
            deeds.append("has its label read in table 1")
        elif flow.goto is not None:
            deeds.append(f"goes on to table {flow.goto}")
        return " and ".join(deeds) or "is dropped"

    def _outcome(self, number: int, flow: Flow) -> str:
        if (group := self._tables.groups.get(number)) is None:
            return "which is missing"
        if (live := self._live_bucket(group)) is None:
            return "which has no live bucket and drops it"
        way = self._bucket_way(group.buckets[live].actions, flow.match.in_port)
        return f"now {'on its detour ' if live else ''}{way}"

    def _buckets(self, group: Group) -> str:
        live, told = self._live_bucket(group), []
        for index, bucket in enumerate(group.buckets):
            dark = bucket.watch_port not in self._live
            state = "live" if index == live else "dark" if dark else "standing by"
            way = self._bucket_way(bucket.actions, bucket.watch_port)
            told.append(f"the {'detour' if index else 'working'} bucket ({state}) sends {way}")
        return "; ".join(told) or "it has no bucket"

    def _live_bucket(self, group: Group) -> int | None:
        return next((n for n, b in enumerate(group.buckets) if b.watch_port in self._live), None)

    def _bucket_way(self, actions: Sequence[Action], in_port: int | None) -> str:
        outputs = [action for action in actions if isinstance(action, Output)]
        return self._way(actions, outputs[-1], in_port) if outputs else "to no port"

    def _way(self, actions: Sequence[Action], output: Output, in_port: int | None) -> str:
        port = in_port if output.port == IN_PORT else output.port
        if port is None or port not in self._links:
            names = {self._client: "the client", CONTROLLER: "the controller"}
            return "back" if port is None else f"to {names.get(port, f'port {port}')}"
        link = self._links[port]
        way = f"{'back ' * (output.port == IN_PORT)}to {self._far(link)} on {link}"
        tags = [action.id for action in actions if isinstance(action, SetVlan)]
        return f"{way}, wavelength {tags[-1]}" if tags else way

    def _source(self, port: int | None) -> str:
        if port in self._links:
            return f"from {self._far(self._links[port])} on {self._links[port]}"
        if port == self._client:
            return "from the client"
        return "from any port" if port is None else f"from port {port}"

    def _channel(self, number: int) -> str:
        port, wavelength = divmod(number, 1 << 12)
        return f"on {self._links.get(port, f'port {port}')}, wavelength {wavelength},"

    def _bound_for(self, mac: str | None, owner: str) -> str:
        ends = zip((False, True), self._ends.get(owner, ()), strict=False)
        named = {client_mac(owner, at_target=at_target): end for at_target, end in ends}
        return f" for {named.get(mac, mac)}" if mac else ""

    def _far(self, link: str) -> str:
        return self._graph.across(link, self._node)


def _title(switching: CrossConnects) -> str:
    """The names of cycles and rides say what they are."""
    name = switching.name
    if switching.working_segment:
        if switching.working_segment.restoration:
            return f"Stand-in for lightpath {name}"
        return f"Lightpath {name}"
    if switching.grooming:
        return f"Circuit {name}"
    return name.capitalize() if name.startswith(("cycle", "global")) else f"Ride {name!r}"


def _labels(match: Match, space: int) -> str:
    name = _SPACES[LabelSpace(space)] if space in _SPACES else f"space {space}"
    if match.vlan is None or not match.vlan_mask:
        labels = f"any {name} label"
    elif match.vlan_mask == WHOLE_ID:
        labels = f"{name} label {match.vlan}"
    else:
        labels = f"a {name} label in the block {match.vlan:#x}/{match.vlan_mask:#x}"
    return labels + (" on its first lap" if match.pcp == 0 else "")


def catches_lldp(flow: Flow) -> bool:
    """Such a flow is no part of any plan, and takes no frame from a fibre's wavelengths."""
    untagged = (flow.match.vlan, flow.match.vlan_mask) == (UNTAGGED, WHOLE_ID)
    return untagged and (flow.match.eth_type, flow.actions) == (_LLDP, (Output(CONTROLLER),))
