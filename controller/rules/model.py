"""The part of OpenFlow 1.3 that HALO uses, as values that can be compared."""

from __future__ import annotations

from dataclasses import dataclass, field

#: As a port: back where the frame came from. Output to that port's own number is skipped.
IN_PORT = 0xFFFFFFF8
#: As a VLAN id to match: the frame has no tag.
UNTAGGED = 0
WHOLE_ID = 0xFFF


@dataclass(frozen=True, slots=True)
class Match:
    """None matches anything. `vlan` and `pcp` look at the outer tag."""

    in_port: int | None = None
    vlan: int | None = None
    #: With fewer bits than WHOLE_ID, any tag whose id agrees in those bits, 0 included.
    vlan_mask: int = WHOLE_ID
    pcp: int | None = None
    eth_dst: str | None = None
    eth_type: int | None = None
    metadata: int | None = None


@dataclass(frozen=True, slots=True)
class PushVlan:
    pass


@dataclass(frozen=True, slots=True)
class PopVlan:
    pass


@dataclass(frozen=True, slots=True)
class SetVlan:
    id: int


@dataclass(frozen=True, slots=True)
class SetPcp:
    pcp: int


@dataclass(frozen=True, slots=True)
class Output:
    port: int


@dataclass(frozen=True, slots=True)
class ToGroup:
    id: int


Action = PushVlan | PopVlan | SetVlan | SetPcp | Output | ToGroup
FlowKey = tuple[int, int, Match]


@dataclass(frozen=True, slots=True)
class Flow:
    """Meter, apply the actions in order, write the metadata, go to a table. With none: drop."""

    table: int
    priority: int
    match: Match
    actions: tuple[Action, ...] = ()
    goto: int | None = None
    write_metadata: int | None = None
    meter: int | None = None
    cookie: int = 0

    @property
    def key(self) -> FlowKey:
        """What makes two flows the same entry to a switch."""
        return self.table, self.priority, self.match


@dataclass(frozen=True, slots=True)
class Bucket:
    """Live while its port is. Its actions are an action set: one of each kind, in a fixed order."""

    watch_port: int
    actions: tuple[Action, ...]


@dataclass(frozen=True, slots=True)
class Group:
    """A fast-failover group: the first live bucket takes the frame."""

    id: int
    buckets: tuple[Bucket, ...]


@dataclass(frozen=True, slots=True)
class Meter:
    """Drops what exceeds the rate."""

    id: int
    kbps: int
    burst_kbit: int


Rule = Flow | Group | Meter


@dataclass(slots=True)
class Tables:
    """All that one switch holds. A frame that matches no flow is dropped."""

    flows: dict[FlowKey, Flow] = field(default_factory=dict)
    groups: dict[int, Group] = field(default_factory=dict)
    meters: dict[int, Meter] = field(default_factory=dict)

    def add(self, rule: Rule) -> None:
        """Add the rule, in place of any with its key."""
        if isinstance(rule, Flow):
            self.flows[rule.key] = rule
        elif isinstance(rule, Group):
            self.groups[rule.id] = rule
        else:
            self.meters[rule.id] = rule

    def discard(self, rule: Rule) -> None:
        if isinstance(rule, Flow):
            self.flows.pop(rule.key, None)
        elif isinstance(rule, Group):
            self.groups.pop(rule.id, None)
        else:
            self.meters.pop(rule.id, None)

    def rules(self) -> list[Rule]:
        """Every rule, each after those that it uses."""
        return [*self.meters.values(), *self.groups.values(), *self.flows.values()]


RuleKey = FlowKey | tuple[type, int]


def rule_key(rule: Rule) -> RuleKey:
    """What makes two rules the same entry to a switch."""
    return rule.key if isinstance(rule, Flow) else (type(rule), rule.id)
