"""Explain each of a switch's rules in a sentence about lightpaths, links and wavelengths.

For example: "Lightpath 1 (A1 to A2): light from A2 on A1-A2, wavelength 1, goes to the client."

The part before the colon comes from the plan. The rest is read from the rule itself, so a rule
that was changed by hand is described by what it really does.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from ...model.wiring import Wiring
from ...rules.clients import client_mac
from ...rules.control import PROBE_VLAN, is_control_flow
from ...rules.cross_connects import CrossConnects, LabelSpace
from ...rules.model import (
    BROADCAST,
    CONTROLLER,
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
from ...rules.numbering import UNCOUNTED, WORKING, Table, split_wavelength
from ...rules.syntax import ofctl
from ..plan import Plan
from .ownership import PlannedRule, PlannedRules, planned_rules
from .slots import spectrum_in_words, widths_at

_SPACE_NAMES: dict[int, str] = {
    LabelSpace.RING: "ring",
    LabelSpace.GLOBAL: "global",
    LabelSpace.BACKUP: "backup",
}


@dataclass(frozen=True, slots=True)
class ExplainedRule:
    """One rule of a switch, with a sentence in `text` that says what it does and for whom."""

    #: "flow", "group" or "meter".
    kind: str
    #: The rule in ovs-ofctl's syntax.
    raw: str
    text: str
    #: The lightpaths, circuits, backup segments and cycles that the rule serves.
    owners: tuple[str, ...]
    #: None for a foreign rule, which `rules.model` cannot express.
    rule: Rule | None
    #: False if the plan has no such rule, or has a different one in its place.
    planned: bool = True
    #: Of a group: the index of the bucket that takes frames now, if any does.
    live_bucket: int | None = None


def explain(
    plan: Plan,
    node: str,
    tables: Tables,
    wiring: Wiring,
    *,
    down: Collection[str] = (),
    planned: PlannedRules | None = None,
) -> list[ExplainedRule]:
    """Explain a node's flows, then its groups, then its meters, while these links are down.

    `planned` saves going through the plan again, if `planned_rules` has been asked for these rules.
    """
    explainer = _Explainer(plan, node, tables, wiring, down)
    planned = planned or planned_rules(plan, {node: tables}, wiring)
    rules: list[Rule] = [
        *sorted(tables.flows.values(), key=_flow_order),
        *sorted(tables.groups.values(), key=lambda group: group.id),
        *sorted(tables.meters.values(), key=lambda meter: meter.id),
    ]
    return [explainer.explain(rule, planned[node].get(rule_key(rule))) for rule in rules]


def kind_of(rule: Rule) -> str:
    """The word for a rule's type: flow, group or meter."""
    return type(rule).__name__.lower()


def _flow_order(flow: Flow) -> tuple[object, ...]:
    match = flow.match
    numbers = (number or 0 for number in (match.in_port, match.metadata, match.vlan))
    return flow.table, -flow.priority, *numbers, ofctl(flow)


class _Explainer:
    """Builds the sentences for the rules of one switch, phrase by phrase."""

    def __init__(
        self, plan: Plan, node: str, tables: Tables, wiring: Wiring, down: Collection[str]
    ) -> None:
        self._node, self._tables, self._graph = node, tables, plan.network.graph
        self._switch = wiring[node]
        self._link_at = {port: link for link, port in wiring[node].ports.items()}
        self._live_ports = {port for port, link in self._link_at.items() if link not in down}
        if self._switch.client_port:
            self._live_ports.add(self._switch.client_port)
        #: The source and the target of each lightpath and circuit, by id.
        paths = *plan.lightpaths, *plan.local_connections
        self._ends = {path.id: (path.nodes[0], path.nodes[-1]) for path in paths}
        self._ends |= {c.id: (c.nodes[0], c.nodes[-1]) for c in plan.circuits}
        self._is_flexible = plan.options.grid == "flex"
        #: By link and first slot, the widths of the channels of the rule that is being explained.
        self._widths: dict[tuple[str, int], int] = {}

    def explain(self, rule: Rule, planned: PlannedRule | None) -> ExplainedRule:
        """`planned` is the plan's rule with the same key, if it has one."""
        kind, raw = kind_of(rule), ofctl(rule)
        live = self._live_bucket(rule) if isinstance(rule, Group) else None
        if self._is_flexible:
            self._widths = widths_at(self._node, planned.sources if planned else ())
        if planned is None and isinstance(rule, Flow) and is_control_flow(rule):
            return ExplainedRule(kind, raw, self._control(rule), (), rule)
        if planned is None:
            text = f"Not in the plan: {self._effect(rule, '')}."
            return ExplainedRule(kind, raw, text, (), rule, planned=False, live_bucket=live)
        as_planned = planned.rule == rule
        heading = self._heading(planned) + ("" if as_planned else ", but altered")
        text = f"{heading}: {self._effect(rule, planned.sources[0].name)}."
        return ExplainedRule(kind, raw, text, planned.owners, rule, as_planned, live)

    def _control(self, flow: Flow) -> str:
        """The sentence for one of the flows that bring frames to the controller."""
        match, origin = flow.match, self._from(flow.match.in_port)
        if not flow.actions:
            what = "a broadcast" if match.eth_dst else "a frame that no lightpath takes"
            return f"Storm control: {what} {origin} is dropped, for now."
        if match.vlan == PROBE_VLAN:
            return f"Probe: a full-size test frame {origin} goes to the controller."
        if match.in_port:
            return f"Cabling check: LLDP {origin} goes to the controller."
        return "Discovery: an untagged frame that no lightpath takes goes to the controller."

    def _heading(self, planned: PlannedRule) -> str:
        """Whose the rule is, such as "Lightpath 1 (A1 to B3)"."""
        if isinstance(planned.rule, Flow) and not planned.rule.cookie:
            return "Shared by detours"
        connects = planned.sources[0]
        if connects.name not in self._ends:
            return _title(connects)
        source, target = self._ends[connects.name]
        return f"{_title(connects)} ({source} to {target})"

    def _effect(self, rule: Rule, owner: str) -> str:
        """What the rule does: all of the sentence after the colon."""
        if isinstance(rule, Meter):
            return f"drops what the client sends beyond {rule.kbps} kbit/s"
        if isinstance(rule, Group):
            return self._buckets(rule)
        metered = "" if rule.meter is None else f"passes meter {rule.meter} and "
        return f"{self._match(rule, owner)} {metered}{self._actions(rule)}".rstrip(",")

    def _match(self, flow: Flow, owner: str) -> str:
        """The frames that a flow takes, such as "light from A2 on A1-A2, wavelength 1,"."""
        match, origin = flow.match, self._from(flow.match.in_port)
        addressee = self._addressee(match.eth_dst, owner)
        if match.arp_target and match.eth_dst == BROADCAST:
            addressee = f" asking by ARP for {match.arp_target}"
        if match.eth_src:
            addressee = f", sent by {match.eth_src},{addressee}"
        if flow.table == Table.CIRCUITS and match.metadata:
            return f"a frame{addressee} off the lightpath {self._carrier(match.metadata)}"
        if flow.table == Table.CARRIERS and match.metadata:
            origin = f" {origin}" if match.in_port else ""
            return f"a circuit's frame{origin} for the lightpath {self._carrier(match.metadata)}"
        if self._switch.is_client_port(match.in_port):
            return f"a frame {origin}{addressee}{_selector(match)}"
        if flow.table == Table.LABELS and match.metadata:
            space, wavelength = split_wavelength(match.metadata)
            light = f"light {origin}, {self._spectrum(match.in_port, wavelength)},"
            if space == WORKING:
                return light
            return f"{light} with {_labels(match, space)},"
        if match.vlan is None or match.vlan == UNTAGGED or match.vlan_mask != WHOLE_ID:
            return f"a frame {origin}{addressee}"
        labelled = f" with {_labels(Match(), match.pcp)}," if match.pcp else ""
        return f"light {origin}, {self._spectrum(match.in_port, match.vlan)},{labelled}"

    def _actions(self, flow: Flow) -> str:
        """What a flow does with a frame, such as "goes to the client"."""
        phrases = []
        # The first id that a flow sets is a label, if it goes on to set a second or to a group.
        vlans = _vlans_set(flow.actions)
        for action in flow.actions:
            if isinstance(action, ToGroup):
                label = f" (label {vlans[0]} if detoured)" if vlans else ""
                choice = self._group_choice(action.id, flow)
                phrases.append(f"goes by group {action.id}{label}, {choice}")
            elif isinstance(action, Output):
                label = f", as label {vlans[0]}" if len(vlans) > 1 else ""
                phrases.append(f"goes {self._to(flow.actions, action, flow.match.in_port)}{label}")
        if flow.goto == Table.CARRIERS and flow.write_metadata:
            phrases.append(f"enters the lightpath {self._carrier(flow.write_metadata)}")
        elif flow.goto == Table.CIRCUITS:
            phrases.append("ends here, to be sorted into circuits")
        elif flow.goto == Table.LABELS and flow.match.in_port in self._link_at:
            is_working = flow.match.pcp == WORKING
            phrases.append("goes on to table 1" if is_working else "has its label read in table 1")
        elif flow.goto is not None:
            phrases.append(f"goes on to table {flow.goto}")
        return " and ".join(phrases) or "is dropped"

    def _group_choice(self, group_id: int, flow: Flow) -> str:
        """Where a group sends the flow's frames at present."""
        group = self._tables.groups.get(group_id)
        if group is None:
            return "which is missing"
        live = self._live_bucket(group)
        if live is None:
            return "which has no live bucket and drops it"
        destination = self._bucket_to(group.buckets[live].actions, flow.match.in_port)
        return f"now {destination}" if live == 0 else f"now on its detour {destination}"

    def _buckets(self, group: Group) -> str:
        """Each bucket of a group, with its state and where it sends."""
        live, phrases = self._live_bucket(group), []
        for index, bucket in enumerate(group.buckets):
            if index == live:
                state = "live"
            elif bucket.watch_port in self._live_ports:
                state = "standing by"
            else:
                state = "failed"
            role = "working" if index == 0 else "detour"
            # A bucket outputs to the port that it watches, so that is what its IN_PORT means.
            destination = self._bucket_to(bucket.actions, bucket.watch_port)
            phrases.append(f"the {role} bucket ({state}) sends {destination}")
        return "; ".join(phrases) or "it has no bucket"

    def _live_bucket(self, group: Group) -> int | None:
        for index, bucket in enumerate(group.buckets):
            if bucket.watch_port in self._live_ports:
                return index
        return None

    def _bucket_to(self, actions: Sequence[Action], in_port: int | None) -> str:
        # In an action set, only the last output counts.
        outputs = [action for action in actions if isinstance(action, Output)]
        return self._to(actions, outputs[-1], in_port) if outputs else "to no port"

    def _to(self, actions: Sequence[Action], output: Output, in_port: int | None) -> str:
        """Where an output leads, such as "to A2 on A1-A2, wavelength 1"."""
        port = in_port if output.port == IN_PORT else output.port
        if port is None:
            return "back"
        if self._switch.is_client_port(port):
            return f"to {self._client_at(port)}"
        if port == CONTROLLER:
            return "to the controller"
        if port not in self._link_at:
            return f"to port {port}"
        phrase = f"to {self._neighbour_on(port)}"
        if output.port == IN_PORT:
            phrase = f"back {phrase}"
        vlans = _vlans_set(actions)
        return f"{phrase}, {self._spectrum(port, vlans[-1])}" if vlans else phrase

    def _spectrum(self, port: int | None, vlan: int) -> str:
        """What an outer VLAN id stands for at a port, such as "wavelength 5" or "slots 5-8"."""
        width = self._widths.get((self._link_at.get(port or 0, ""), vlan))
        return spectrum_in_words(vlan, width, flexible=self._is_flexible)

    def _from(self, port: int | None) -> str:
        if port is None:
            return "from any port"
        if port in self._link_at:
            return f"from {self._neighbour_on(port)}"
        if self._switch.is_client_port(port):
            return f"from {self._client_at(port)}"
        return f"from port {port}"

    def _client_at(self, port: int) -> str:
        return "the client" if self._switch.client_port else f"the client at port {port}"

    def _neighbour_on(self, port: int) -> str:
        link = self._link_at[port]
        return f"{self._graph.across(link, self._node)} on {link}"

    def _carrier(self, metadata: int) -> str:
        """The channel by which metadata names a carrier, such as "on A1-A2, wavelength 1,"."""
        port, wavelength = split_wavelength(metadata)
        return f"on {self._link_at.get(port, f'port {port}')}, {self._spectrum(port, wavelength)},"

    def _addressee(self, mac: str | None, owner: str) -> str:
        """Such as " for B3", where the MAC address is that of one of the owner's ends."""
        if not mac:
            return ""
        if owner in self._ends:
            source, target = self._ends[owner]
            if mac == client_mac(owner, at_target=False):
                return f" for {source}"
            if mac == client_mac(owner, at_target=True):
                return f" for {target}"
        return f" for {mac}"


def _vlans_set(actions: Sequence[Action]) -> list[int]:
    return [action.id for action in actions if isinstance(action, SetVlan)]


def _title(connects: CrossConnects) -> str:
    name = connects.name
    if connects.working_segment:
        if connects.working_segment.restoration:
            return f"Restoration path of lightpath {name}"
        return f"Lightpath {name}"
    if connects.grooming:
        return f"Circuit {name}"
    if name.startswith(("cycle", "global")):  # Such a name says what it is.
        return name.capitalize()
    return f"Backup segment {name!r}"


def _selector(match: Match) -> str:
    """The client's tag that a match takes, such as " with its VLAN 7 and priority 5"."""
    if match.vlan is not None and not match.vlan_mask:
        return " with a VLAN tag of its own"
    # After the first table, that tag has been popped into the metadata.
    priority, vlan = split_wavelength(match.metadata) if match.metadata else (match.pcp, match.vlan)
    if not vlan:
        return ""
    return f" with its VLAN {vlan}" + ("" if priority is None else f" and priority {priority}")


def _labels(match: Match, space: int) -> str:
    """The labels that a match takes, such as "ring label 3" or "any global label"."""
    if space - UNCOUNTED in (LabelSpace.RING, LabelSpace.GLOBAL):
        return f"{_labels(match, space - UNCOUNTED)} and a client's priority, before the lap count"
    name = _SPACE_NAMES.get(space, f"space {space}")
    if match.vlan is None or not match.vlan_mask:
        labels = f"any {name} label"
    elif match.vlan_mask == WHOLE_ID:
        labels = f"{name} label {match.vlan}"
    else:
        labels = f"a {name} label in the block {match.vlan:#x}/{match.vlan_mask:#x}"
    return labels + (" on its first lap" if match.pcp == 0 else "")
