"""Read what `ovs-ofctl` prints of a switch's OpenFlow 1.3 replies.

A rule is taken only if our model holds all of it. Any other is kept as the text that it is.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .model import (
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
from .syntax import CONTROLLER, VLAN_PRESENT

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
#: A flow's flags, none of which bears on forwarding.
_FLAGS = {"send_flow_rem", "check_overlap", "reset_counts", "no_packet_counts", "no_byte_counts"}
_ETHERTYPES = {"ip": 0x0800, "arp": 0x0806, "ipv6": 0x86DD}
_PLAIN_ACTIONS: dict[str, Action] = {
    "push_vlan:0x8100": PushVlan(),
    "pop_vlan": PopVlan(),
    "IN_PORT": Output(IN_PORT),
}
_INSTRUCTIONS = {"meter": "meter", "write_metadata": "write_metadata", "goto_table": "goto"}


class RuleCounters(NamedTuple):
    packets: int
    bytes: int
    #: Of a group: the packets that each bucket took.
    buckets: tuple[int, ...] = ()
    #: Of a meter: the packets that it dropped.
    dropped: int = 0


class ForeignRule(NamedTuple):
    """A rule that our model has no words for, so HALO did not write it."""

    kind: str
    raw: str
    counters: RuleCounters | None


@dataclass(slots=True)
class Dump:
    """What one switch holds."""

    tables: Tables = field(default_factory=Tables)
    foreign_rules: list[ForeignRule] = field(default_factory=list)
    counters: dict[RuleKey, RuleCounters] = field(default_factory=dict)
    #: The ports that its groups take for dead.
    failed_ports: frozenset[int] = frozenset()


def read_dump(text: str) -> Dump:
    """From any of dump-flows, -groups, -group-stats, -meters, meter-stats and -ports-desc."""
    dark = (int(port) for port, state in _PORT.findall(text) if "LIVE" not in state)
    dump = Dump(failed_ports=frozenset(dark))

    def keep(
        kind: str, raw: str, parse: Callable[[str], Rule], counters: RuleCounters | None
    ) -> None:
        try:
            rule = parse(raw)
        except ValueError:
            dump.foreign_rules.append(ForeignRule(kind, raw, counters))
            return
        dump.tables.add(rule)
        if counters:
            dump.counters[rule_key(rule)] = counters

    for cookie, table, packets, octets, rest in _FLOW.findall(text):
        keep("flow", f"{cookie}, {table}, {rest}", _flow, RuleCounters(int(packets), int(octets)))
    groups = {number: _group_counters(rest) for number, rest in _GROUP_COUNTS.findall(text)}
    for raw in _GROUP.findall(text):
        keep("group", raw, _group, groups.get(re.split("[=,]", raw)[1]))
    meters = {number: _meter_counters(*rest) for number, *rest in _METER_COUNTS.findall(text)}
    for raw in _METER.findall(text):
        keep("meter", raw.replace("\n", " "), _meter, meters.get(re.split("[= ]", raw)[1]))
    return dump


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
    for step in _steps(tail):
        name, _, value = step.partition(":")
        if name in _INSTRUCTIONS:
            instructions[_INSTRUCTIONS[name]] = int(value, 0)
        else:
            actions.append(_action(step))
    return Flow(table, priority, _match(fields), tuple(actions), cookie=cookie, **instructions)


def _match(fields: dict[str, str]) -> Match:
    ours: dict[str, Any] = {}
    for name, value in fields.items():
        if name in ("in_port", "metadata"):
            ours[name] = int(value, 0)
        elif name == "dl_type" or name in _ETHERTYPES:
            ours["eth_type"] = _ETHERTYPES.get(name) or int(value, 0)
        elif name == "dl_dst" and "/" not in value:
            ours["eth_dst"] = value
        elif name == "dl_vlan" and int(value) != UNTAGGED:
            ours |= {"vlan": int(value), "vlan_mask": WHOLE_ID}
        elif name == "dl_vlan_pcp":
            # Alone, it stands for any tag with that priority.
            ours = {"vlan": 0, "vlan_mask": 0} | ours | {"pcp": int(value)}
        elif name == "vlan_tci":
            ours |= _tag(*(int(part, 0) for part in value.split("/")))
        else:
            raise ValueError(name)
    return Match(**ours)


def _tag(bits: int, mask: int = 0xFFFF) -> dict[str, int]:
    """A tag's 16 bits are its priority, whether it is there, and its id."""
    vlan, vlan_mask, pcp_mask = bits & WHOLE_ID, mask & WHOLE_ID, mask >> 13
    untagged = (vlan, vlan_mask) == (UNTAGGED, WHOLE_ID)
    if not mask & VLAN_PRESENT or bool(bits & VLAN_PRESENT) == untagged or pcp_mask not in (0, 7):
        raise ValueError(bits)
    pcp = {"pcp": bits >> 13} if pcp_mask and not untagged else {}
    return {"vlan": vlan, "vlan_mask": vlan_mask, **pcp}


def _steps(text: str) -> list[str]:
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
    head, *rest = raw.split(",bucket=")
    (number,) = _parts(r"group_id=(\d+),type=ff", head)
    watched = (_parts(r"watch_port:(\d+),actions=(.*)", bucket) for bucket in rest)
    buckets = (Bucket(int(port), tuple(map(_action, _steps(steps)))) for port, steps in watched)
    return Group(int(number), tuple(buckets))


def _meter(raw: str) -> Meter:
    shape = r"meter=(\d+) kbps burst stats bands= type=drop rate=(\d+) burst_size=(\d+)"
    return Meter(*map(int, _parts(shape, raw)))


def _parts(shape: str, text: str) -> tuple[str, ...]:
    if not (found := re.fullmatch(shape, text)):
        raise ValueError(text)
    return found.groups()
