"""The part of OpenFlow 1.3 that HALO uses, as immutable values that can be compared."""

from __future__ import annotations

from dataclasses import dataclass, field

#: The reserved port that sends a frame back where it came from (OFPP_IN_PORT). A switch skips an
#: output to the ingress port's own number.
IN_PORT = 0xFFFFFFF8
#: The VLAN id that matches a frame with no tag (OFPVID_NONE).
UNTAGGED = 0
#: The mask of all 12 bits of a VLAN id.
WHOLE_ID = 0xFFF
#: The reserved port that sends a frame to the controller in a packet-in (OFPP_CONTROLLER).
CONTROLLER = 0xFFFFFFFD
#: EtherTypes.
IPV4, ARP, LLDP = 0x0800, 0x0806, 0x88CC
BROADCAST = "ff:ff:ff:ff:ff:ff"


@dataclass(frozen=True, slots=True)
class Match:
    """The frames that a flow takes. None is a wildcard. `vlan` and `pcp` test the outer tag."""

    in_port: int | None = None
    vlan: int | None = None
    #: The bits of `vlan` that must agree. Under a partial mask, 0 is an id and not UNTAGGED.
    vlan_mask: int = WHOLE_ID
    #: The tag's 3-bit priority field (priority code point).
    pcp: int | None = None
    eth_dst: str | None = None
    eth_type: int | None = None
    metadata: int | None = None
    eth_src: str | None = None
    #: The IPv4 address that an ARP request asks for.
    arp_target: str | None = None

    @property
    def wants_no_tag(self) -> bool:
        """Whether only untagged frames match."""
        return self.vlan == UNTAGGED and self.vlan_mask == WHOLE_ID


@dataclass(frozen=True, slots=True)
class PushVlan:
    """Add an outer 802.1Q tag."""


@dataclass(frozen=True, slots=True)
class PopVlan:
    """Remove the outer tag."""


@dataclass(frozen=True, slots=True)
class SetVlan:
    """Set the outer tag's VLAN id."""

    id: int


@dataclass(frozen=True, slots=True)
class SetPcp:
    """Set the outer tag's priority field."""

    pcp: int


@dataclass(frozen=True, slots=True)
class Output:
    """Send the frame out of a port."""

    port: int


@dataclass(frozen=True, slots=True)
class ToGroup:
    """Hand the frame to a group."""

    id: int


Action = PushVlan | PopVlan | SetVlan | SetPcp | Output | ToGroup
FlowKey = tuple[int, int, Match]


@dataclass(frozen=True, slots=True)
class Flow:
    """A flow entry.

    A frame that matches passes the meter, has the actions applied in order, has its metadata
    written, and goes on to table `goto`. With no actions and no `goto`, it is dropped.
    """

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
        """The flow's identity in a switch: adding a flow replaces one with the same key."""
        return self.table, self.priority, self.match


@dataclass(frozen=True, slots=True)
class Bucket:
    """One choice of a fast-failover group, which is live while `watch_port` is up.

    Its actions are an OpenFlow action set: at most one of each type runs, in a fixed order.
    """

    watch_port: int
    actions: tuple[Action, ...]


@dataclass(frozen=True, slots=True)
class Group:
    """A fast-failover group: the first live bucket takes the frame."""

    id: int
    buckets: tuple[Bucket, ...]


@dataclass(frozen=True, slots=True)
class Meter:
    """A rate limit: frames beyond `kbps` and the burst are dropped."""

    id: int
    kbps: int
    burst_kbit: int


Rule = Flow | Group | Meter


@dataclass(slots=True)
class Tables:
    """All the rules of one switch. A frame that matches no flow is dropped."""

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
        """Every rule: meters, then groups, then the flows that use them."""
        return [*self.meters.values(), *self.groups.values(), *self.flows.values()]


RuleKey = FlowKey | tuple[type, int]


def rule_key(rule: Rule) -> RuleKey:
    """A rule's identity in a switch, which holds one rule at most for each key."""
    return rule.key if isinstance(rule, Flow) else (type(rule), rule.id)
