"""Translates a switch's OpenFlow 1.3 multipart replies into HALO's rules: the inverse of `encode`.

A switch may hold rules that HALO's model cannot express, such as one that was added by hand with
`ovs-ofctl`. Those become an `UndecodedRule`, so that the installer can still remove them.
"""

from collections.abc import Iterable
from typing import Any

from halo_sdn.controller.rules.model import (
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
    SetPcp,
    SetVlan,
    ToGroup,
)
from halo_sdn.controller.rules.numbering import FIRST_APP_GROUP, is_app_flow
from halo_sdn.controller.rules.syntax import VLAN_PRESENT

from .encode import METER_FLAGS, VLAN_ETHERTYPE, WHOLE_METADATA
from .framework import OPENFLOW_13, Message, ofp, parser
from .readback import GroupCount, MeterCount, RawFlowKey, Readback, TrafficCount, UndecodedRule

#: The attribute of `Match` for each OpenFlow match field whose value needs no conversion.
_PLAIN_FIELDS = {
    "in_port": "in_port",
    "vlan_pcp": "pcp",
    "eth_dst": "eth_dst",
    "eth_src": "eth_src",
    "eth_type": "eth_type",
    "arp_tpa": "arp_target",
    "metadata": "metadata",
}
#: No real cookie, port or rate is negative, so a placeholder with this equals no desired rule.
_IMPOSSIBLE = -1


class _Inexpressible(Exception):
    """The rule model cannot express part of a rule. That part is the argument, where known."""


def readback_requests(*, counters: bool) -> list[Message]:
    """The requests whose replies `decode` takes. The one for the flows comes first."""
    requests = [
        parser.OFPFlowStatsRequest,
        parser.OFPGroupDescStatsRequest,
        parser.OFPMeterConfigStatsRequest,
    ]
    if counters:
        requests += [parser.OFPGroupStatsRequest, parser.OFPMeterStatsRequest]
    return [request(OPENFLOW_13) for request in requests]


def decode(replies: Iterable[Message]) -> Readback:
    """The rules and counters in one switch's replies to `readback_requests`, less the apps'."""
    readback = Readback()
    for reply in replies:
        for entry in reply.body:
            if isinstance(entry, parser.OFPGroupStats):
                readback.group_counts[entry.group_id] = _group_count(entry)
            elif isinstance(entry, parser.OFPMeterStats):
                readback.meter_counts[entry.meter_id] = _meter_count(entry)
            elif not _is_an_apps(entry):
                _add_rule(readback, entry)
    return readback


def _is_an_apps(entry: Message) -> bool:
    """Whether a rule belongs to one of the user's own Ryu apps, and so is to be left alone."""
    if isinstance(entry, parser.OFPFlowStats):
        return is_app_flow(entry.cookie, entry.table_id)
    return isinstance(entry, parser.OFPGroupDescStats) and entry.group_id >= FIRST_APP_GROUP


def _count(stats: Message) -> TrafficCount:
    return TrafficCount(stats.packet_count, stats.byte_count)


def _group_count(entry: Message) -> GroupCount:
    return GroupCount(_count(entry), tuple(map(_count, entry.bucket_stats)))


def _meter_count(entry: Message) -> MeterCount:
    offered = TrafficCount(entry.packet_in_count, entry.byte_in_count)
    dropped = TrafficCount(
        sum(band.packet_band_count for band in entry.band_stats),
        sum(band.byte_band_count for band in entry.band_stats),
    )
    return MeterCount(offered, dropped)


def _add_rule(readback: Readback, entry: Message) -> None:
    rule = _rule(entry)
    if isinstance(rule, UndecodedRule):
        readback.undecoded.append(rule)
        return
    readback.tables.add(rule)
    if isinstance(rule, Flow):
        readback.flow_counts[rule.key] = _count(entry)


def _rule(entry: Message) -> Rule | UndecodedRule:
    if isinstance(entry, parser.OFPFlowStats):
        return _flow(entry)
    if isinstance(entry, parser.OFPGroupDescStats):
        return _group(entry)
    return _meter(entry)


def _flow(entry: Message) -> Flow | UndecodedRule:
    key = RawFlowKey(entry.table_id, entry.priority, dict(entry.match.items()))
    try:
        match = _match(key.fields)
    except _Inexpressible:
        return UndecodedRule(_flow_text(key), raw_key=key)
    try:
        _require(not entry.idle_timeout and not entry.hard_timeout)
        instructions = _instructions(entry.instructions)
    except _Inexpressible as error:
        text = _flow_text(key) + "".join(f" with {part}" for part in error.args)
        return UndecodedRule(text, Flow(key.table, key.priority, match, cookie=_IMPOSSIBLE))
    return Flow(key.table, key.priority, match, cookie=entry.cookie, **instructions)


def _flow_text(key: RawFlowKey) -> str:
    fields = "".join(f",{name}={value}" for name, value in key.fields.items())
    return f"flow table={key.table},priority={key.priority}{fields}"


def _match(fields: dict[str, Any]) -> Match:
    """Ryu gives a masked field as a tuple (value, mask). The model masks the VLAN id alone."""
    arguments: dict[str, Any] = {}
    for name, value in fields.items():
        if name == "vlan_vid":
            arguments["vlan"], arguments["vlan_mask"] = _vlan_match(value)
        else:
            _require(name in _PLAIN_FIELDS and not isinstance(value, tuple))
            arguments[_PLAIN_FIELDS[name]] = value
    return Match(**arguments)


def _vlan_match(field: int | tuple[int, int]) -> tuple[int, int]:
    """The VLAN id and mask of a `vlan_vid` field, without OpenFlow's bit for "a tag is present"."""
    value, mask = field if isinstance(field, tuple) else (field, VLAN_PRESENT | WHOLE_ID)
    vlan, vlan_mask = value & WHOLE_ID, mask & WHOLE_ID
    # The model has no such bit: it implies a tag, except in the exact match on UNTAGGED.
    implies_tag = (vlan, vlan_mask) != (UNTAGGED, WHOLE_ID)
    _require(mask & VLAN_PRESENT)
    _require(bool(value & VLAN_PRESENT) == implies_tag)
    return vlan, vlan_mask


def _instructions(instructions: Iterable[Message]) -> dict[str, Any]:
    """A flow's instructions, as keyword arguments of `Flow`."""
    arguments: dict[str, Any] = {}
    for instruction in instructions:
        match instruction.type:
            case ofp.OFPIT_APPLY_ACTIONS:
                arguments["actions"] = _actions(instruction.actions)
            case ofp.OFPIT_GOTO_TABLE:
                arguments["goto"] = instruction.table_id
            case ofp.OFPIT_METER:
                arguments["meter"] = instruction.meter_id
            case ofp.OFPIT_WRITE_METADATA if instruction.metadata_mask == WHOLE_METADATA:
                arguments["write_metadata"] = instruction.metadata
            case _:
                raise _Inexpressible(instruction)
    return arguments


def _actions(actions: Iterable[Message]) -> tuple[Action, ...]:
    return tuple(map(_action, actions))


def _action(action: Message) -> Action:
    match action:
        case parser.OFPActionPushVlan() if action.ethertype == VLAN_ETHERTYPE:
            return PushVlan()
        case parser.OFPActionPopVlan():
            return PopVlan()
        case parser.OFPActionSetField(key="vlan_vid", value=int(vlan)) if vlan & VLAN_PRESENT:
            return SetVlan(vlan & WHOLE_ID)
        case parser.OFPActionSetField(key="vlan_pcp", value=int(pcp)):
            return SetPcp(pcp)
        case parser.OFPActionOutput():
            return Output(action.port)
        case parser.OFPActionGroup():
            return ToGroup(action.group_id)
    raise _Inexpressible(action)


def _group(entry: Message) -> Group | UndecodedRule:
    """The model has only fast-failover groups whose buckets watch ports."""
    try:
        _require(entry.type == ofp.OFPGT_FF)
        _require(all(bucket.watch_group == ofp.OFPG_ANY for bucket in entry.buckets))
        buckets = (Bucket(bucket.watch_port, _actions(bucket.actions)) for bucket in entry.buckets)
        return Group(entry.group_id, tuple(buckets))
    except _Inexpressible:
        placeholder = Group(entry.group_id, (Bucket(_IMPOSSIBLE, ()),))
        return UndecodedRule(f"group {entry.group_id}", placeholder)


def _meter(entry: Message) -> Meter | UndecodedRule:
    """The model has only meters in kbit/s with one band, which drops."""
    if entry.flags == METER_FLAGS and [band.type for band in entry.bands] == [ofp.OFPMBT_DROP]:
        return Meter(entry.meter_id, entry.bands[0].rate, entry.bands[0].burst_size)
    placeholder = Meter(entry.meter_id, _IMPOSSIBLE, _IMPOSSIBLE)
    return UndecodedRule(f"meter {entry.meter_id}", placeholder)


def _require(expressible: object) -> None:
    if not expressible:
        raise _Inexpressible
