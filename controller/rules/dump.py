"""Parse what `ovs-ofctl -O OpenFlow13` prints of a switch's rules, counters and ports.

A rule is parsed only if `model` can express all of it. Any other is kept as text, as a foreign
rule: to ignore one of its fields would make the tracer wrong about what it does. The private
parsers raise ValueError for such a rule.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .model import (
    CONTROLLER,
    IN_PORT,
    UNTAGGED,
    WHOLE_ID,
    Action,
    Bucket,
    Flow,
    Group,
    Match,
    Meter,
    Output,
    PopVlan,
    PushVlan,
    Rule,
    RuleKey,
    SetPcp,
    SetVlan,
    Tables,
    ToGroup,
    rule_key,
)
from .numbering import FIRST_APP_GROUP, is_app_flow
from .syntax import VLAN_PRESENT

_FLOW = re.compile(
    r"^ (cookie=\w+), duration=\S+ (table=\d+), n_packets=(\d+), n_bytes=(\d+), (.*)$", re.M
)
_GROUP = re.compile(r"^ (group_id=\d+,type=.*)$", re.M)
_GROUP_COUNTS = re.compile(r"^ group_id=(\d+),duration=(.*)$", re.M)
_METER = re.compile(r"^meter=\d+ .*(?:\ntype=.*)*", re.M)
_METER_COUNTS = re.compile(
    r"^meter:(\d+) .*packet_in_count:(\d+) byte_in_count:(\d+).*((?:\n\d+: .*)*)", re.M
)
_PORT = re.compile(r"^ (\d+)\(.*\n +config: .*\n +state: (.*)$", re.M)
_DEFAULT_PRIORITY = 0x8000
#: A flow's flags. They can be ignored, as none affects forwarding.
_FLAGS = {"send_flow_rem", "check_overlap", "reset_counts", "no_packet_counts", "no_byte_counts"}
_ETHERTYPES = {"ip": 0x0800, "arp": 0x0806, "ipv6": 0x86DD}
#: The field of `Match` that holds each address.
_ADDRESS_FIELDS = {"dl_src": "eth_src", "dl_dst": "eth_dst", "arp_tpa": "arp_target"}
_PLAIN_ACTIONS: dict[str, Action] = {
    "push_vlan:0x8100": PushVlan(),
    "pop_vlan": PopVlan(),
    "IN_PORT": Output(IN_PORT),
}
#: The field of `Flow` that holds each instruction.
_INSTRUCTIONS = {"meter": "meter", "write_metadata": "write_metadata", "goto_table": "goto"}


class RuleCounters(NamedTuple):
    """The traffic that a switch has counted for one rule."""

    packets: int
    bytes: int
    #: Of a group: the packets that each bucket took.
    buckets: tuple[int, ...] = ()
    #: Of a meter: the packets that it dropped.
    dropped: int = 0


class ForeignRule(NamedTuple):
    """A rule that HALO did not write: one that `model` cannot express, or a Ryu app's."""

    #: "flow", "group" or "meter".
    kind: str
    #: As ovs-ofctl printed it, without the counters.
    raw: str
    counters: RuleCounters | None


@dataclass(slots=True)
class Dump:
    """The rules, counters and port states that were read from one switch."""

    tables: Tables = field(default_factory=Tables)
    foreign_rules: list[ForeignRule] = field(default_factory=list)
    counters: dict[RuleKey, RuleCounters] = field(default_factory=dict)
    #: The ports that are not live, and that fast-failover groups therefore avoid.
    failed_ports: frozenset[int] = frozenset()
    #: All the ports that were listed.
    ports: frozenset[int] = frozenset()
    #: The rules of the user's own Ryu apps, which are in neither `tables` nor `foreign_rules`.
    app_rules: list[ForeignRule] = field(default_factory=list)


def read_dump(text: str) -> Dump:
    """Parse the output of these ovs-ofctl commands, or of some of them, joined in any order:

    dump-flows, dump-groups, dump-group-stats, dump-meters, meter-stats and dump-ports-desc.
    """
    # A BFD failure clears LIVE and does not set LINK_DOWN.
    states = {int(port): state for port, state in _PORT.findall(text)}
    failed = (port for port, state in states.items() if "LIVE" not in state)
    dump = Dump(failed_ports=frozenset(failed), ports=frozenset(states))

    def record(
        kind: str, raw: str, parse: Callable[[str], Rule], counters: RuleCounters | None
    ) -> None:
        if _is_an_apps(kind, raw):
            dump.app_rules.append(ForeignRule(kind, raw, counters))
            return
        try:
            rule = parse(raw)
        except ValueError:
            dump.foreign_rules.append(ForeignRule(kind, raw, counters))
            return
        dump.tables.add(rule)
        if counters:
            dump.counters[rule_key(rule)] = counters

    for cookie, table, packets, octets, rest in _FLOW.findall(text):
        record("flow", f"{cookie}, {table}, {rest}", _flow, RuleCounters(int(packets), int(octets)))
    group_counters = {id_: _group_counters(rest) for id_, rest in _GROUP_COUNTS.findall(text)}
    for raw in _GROUP.findall(text):
        record("group", raw, _group, group_counters.get(_leading_id(raw)))
    meter_counters = {id_: _meter_counters(*rest) for id_, *rest in _METER_COUNTS.findall(text)}
    for raw in _METER.findall(text):
        record("meter", raw.replace("\n", " "), _meter, meter_counters.get(_leading_id(raw)))
    return dump


def flow_place(raw: str) -> tuple[int, int, int]:
    """The cookie, table and priority of a flow as `read_dump` keeps its text."""
    cookie, table = _captures(r"cookie=(\w+), table=(\d+),.*", raw)
    priority = re.search(r"\bpriority=(\d+)", raw)
    return int(cookie, 0), int(table), int(priority[1]) if priority else _DEFAULT_PRIORITY


def _is_an_apps(kind: str, raw: str) -> bool:
    if kind == "flow":
        cookie, table, _ = flow_place(raw)
        return is_app_flow(cookie, table)
    return kind == "group" and int(_leading_id(raw)) >= FIRST_APP_GROUP


def _leading_id(raw: str) -> str:
    """The 7 of `group_id=7,...` or of `meter=7 ...`."""
    return re.split("[=, ]", raw)[1]


def _group_counters(text: str) -> RuleCounters:
    (packets, octets), *buckets = re.findall(r"packet_count=(\d+),byte_count=(\d+)", text)
    return RuleCounters(int(packets), int(octets), tuple(int(count) for count, _ in buckets))


def _meter_counters(packets: str, octets: str, bands: str) -> RuleCounters:
    dropped = sum(map(int, re.findall(r"packet_count:(\d+)", bands)))
    return RuleCounters(int(packets), int(octets), dropped=dropped)


def _flow(raw: str) -> Flow:
    head, _, tail = raw.partition(" actions=")
    words = (word.partition("=") for word in head.replace(",", " ").split() if word not in _FLAGS)
    fields = {name: value for name, _, value in words}
    cookie, table = int(fields.pop("cookie"), 0), int(fields.pop("table"))
    priority = int(fields.pop("priority", _DEFAULT_PRIORITY))
    actions, instructions = [], {}
    for step in _split_actions(tail):
        name, _, value = step.partition(":")
        if name in _INSTRUCTIONS:
            instructions[_INSTRUCTIONS[name]] = int(value, 0)
        else:
            actions.append(_action(step))
    return Flow(table, priority, _match(fields), tuple(actions), cookie=cookie, **instructions)


def _match(fields: dict[str, str]) -> Match:
    parsed: dict[str, Any] = {}
    for name, value in fields.items():
        if name in ("in_port", "metadata"):
            parsed[name] = int(value, 0)
        elif name == "dl_type" or name in _ETHERTYPES:
            parsed["eth_type"] = _ETHERTYPES.get(name) or int(value, 0)
        elif name in _ADDRESS_FIELDS and "/" not in value:
            parsed[_ADDRESS_FIELDS[name]] = value
        elif name == "dl_vlan" and int(value) != UNTAGGED:
            parsed |= {"vlan": int(value), "vlan_mask": WHOLE_ID}
        elif name == "dl_vlan_pcp":
            # With no VLAN id beside it, this matches any tag that has the priority.
            parsed = {"vlan": 0, "vlan_mask": 0} | parsed | {"pcp": int(value)}
        elif name == "vlan_tci":
            parsed |= _vlan_tci(*(int(part, 0) for part in value.split("/")))
        else:
            raise ValueError(name)
    return Match(**parsed)


def _vlan_tci(bits: int, mask: int = 0xFFFF) -> dict[str, int]:
    """The fields of `Match` for `vlan_tci=bits/mask`.

    From the top, the 16 bits are 3 of priority, 1 that says that there is a tag, and 12 of id.
    """
    vlan, vlan_mask = bits & WHOLE_ID, mask & WHOLE_ID
    pcp, pcp_mask = bits >> 13, mask >> 13
    if not mask & VLAN_PRESENT:
        raise ValueError("matches both tagged and untagged frames")
    tagged = bool(bits & VLAN_PRESENT)
    reads_as_untagged = (vlan, vlan_mask) == (UNTAGGED, WHOLE_ID)
    if tagged == reads_as_untagged:
        raise ValueError("`Match` has one form for no tag, and none for a tag whose id is 0")
    if pcp_mask not in (0, 0b111):
        raise ValueError("matches only part of the priority")
    fields = {"vlan": vlan, "vlan_mask": vlan_mask}
    if tagged and pcp_mask:
        fields["pcp"] = pcp
    return fields


def _split_actions(text: str) -> list[str]:
    return [] if text in ("drop", "") else text.split(",")


def _action(text: str) -> Action:
    if text in _PLAIN_ACTIONS:
        return _PLAIN_ACTIONS[text]
    match re.split(":|->", text):
        case ["set_field", vlan, "vlan_vid"] if int(vlan) & VLAN_PRESENT:
            return SetVlan(int(vlan) & WHOLE_ID)
        case ["set_field", pcp, "vlan_pcp"]:
            return SetPcp(int(pcp))
        case ["output", port]:
            return Output(int(port))
        case ["CONTROLLER", _]:
            return Output(CONTROLLER)
        case ["group", number]:
            return ToGroup(int(number))
    raise ValueError(text)


def _group(raw: str) -> Group:
    head, *buckets = raw.split(",bucket=")
    (group_id,) = _captures(r"group_id=(\d+),type=ff", head)
    return Group(int(group_id), tuple(map(_bucket, buckets)))


def _bucket(raw: str) -> Bucket:
    port, actions = _captures(r"watch_port:(\d+),actions=(.*)", raw)
    return Bucket(int(port), tuple(map(_action, _split_actions(actions))))


def _meter(raw: str) -> Meter:
    pattern = r"meter=(\d+) kbps burst stats bands= type=drop rate=(\d+) burst_size=(\d+)"
    return Meter(*map(int, _captures(pattern, raw)))


def _captures(pattern: str, text: str) -> tuple[str, ...]:
    if not (found := re.fullmatch(pattern, text)):
        raise ValueError(text)
    return found.groups()
