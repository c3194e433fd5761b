"""A switch's OpenFlow 1.3 replies as our rules."""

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
from halo_sdn.controller.rules.syntax import VLAN_PRESENT

from .encode import METER_FLAGS, VLAN_ETHERTYPE
from .framework import OPENFLOW_13, Message, ofp, parser
from .readback import Count, GroupCount, MeterCount, Readback, UndecodedRule

_PLAIN_FIELDS = {
    "in_port": "in_port",
    "vlan_pcp": "pcp",
    "eth_dst": "eth_dst",
    "eth_type": "eth_type",
    "metadata": "metadata",
}


class _Inexpressible(Exception):
    """Our model has no words for this."""


def questions(*, counters: bool) -> list[Message]:
    """The requests whose replies `decode` takes."""
    kinds = [
        parser.OFPFlowStatsRequest,
        parser.OFPGroupDescStatsRequest,
        parser.OFPMeterConfigStatsRequest,
    ]
    if counters:
        kinds += [parser.OFPGroupStatsRequest, parser.OFPMeterStatsRequest]
    return [kind(OPENFLOW_13) for kind in kinds]


def decode(replies: Iterable[Message]) -> Readback:
    reading = Readback()
    for entry in (entry for reply in replies for entry in reply.body):
        if isinstance(entry, parser.OFPGroupStats):
            buckets = tuple(Count(b.packet_count, b.byte_count) for b in entry.bucket_stats)
            total = Count(entry.packet_count, entry.byte_count)
            reading.group_counts[entry.group_id] = GroupCount(total, buckets)
        elif isinstance(entry, parser.OFPMeterStats):
            dropped = Count(
                sum(band.packet_band_count for band in entry.band_stats),
                sum(band.byte_band_count for band in entry.band_stats),
            )
            offered = Count(entry.packet_in_count, entry.byte_in_count)
            reading.meter_counts[entry.meter_id] = MeterCount(offered, dropped)
        elif isinstance(rule := _rule(entry), UndecodedRule):
            reading.foreign.append(rule)
        else:
            reading.tables.add(rule)
            if isinstance(rule, Flow):
                reading.flow_counts[rule.key] = Count(entry.packet_count, entry.byte_count)
    return reading


def _rule(entry: Message) -> Rule | UndecodedRule:
    if isinstance(entry, parser.OFPFlowStats):
        return _flow(entry)
    if isinstance(entry, parser.OFPGroupDescStats):
        return _group(entry)
    return _meter(entry)


def _flow(entry: Message) -> Flow | UndecodedRule:
    table, priority, fields = entry.table_id, entry.priority, dict(entry.match.items())
    match = None
    try:
        match = _match(fields)
        _require(not entry.idle_timeout and not entry.hard_timeout)
        return Flow(table, priority, match, cookie=entry.cookie, **_steps(entry.instructions))
    except _Inexpressible as error:
        shown = "".join(f",{name}={value}" for name, value in fields.items())
        text = f"flow table={table},priority={priority}{shown}" + "".join(
            f" with {part}" for part in error.args
        )
        if match is None:
            return UndecodedRule(text, address=(table, priority, fields))
        return UndecodedRule(text, Flow(table, priority, match, cookie=-1))


def _match(fields: dict[str, Any]) -> Match:
    ours: dict[str, Any] = {}
    for name, value in fields.items():
        if name == "vlan_vid":
            vlan, mask = value if isinstance(value, tuple) else (value, VLAN_PRESENT | WHOLE_ID)
            ours |= {"vlan": vlan & WHOLE_ID, "vlan_mask": mask & WHOLE_ID}
            untagged = (ours["vlan"], ours["vlan_mask"]) == (UNTAGGED, WHOLE_ID)
            _require(mask & VLAN_PRESENT and bool(vlan & VLAN_PRESENT) != untagged)
        else:
            _require(name in _PLAIN_FIELDS and not isinstance(value, tuple))
            ours[_PLAIN_FIELDS[name]] = value
    return Match(**ours)


def _steps(instructions: Iterable[Message]) -> dict[str, Any]:
    steps: dict[str, Any] = {}
    for step in instructions:
        if step.type == ofp.OFPIT_APPLY_ACTIONS:
            steps["actions"] = tuple(map(_action, step.actions))
        elif step.type == ofp.OFPIT_GOTO_TABLE:
            steps["goto"] = step.table_id
        elif step.type == ofp.OFPIT_METER:
            steps["meter"] = step.meter_id
        elif step.type == ofp.OFPIT_WRITE_METADATA and step.metadata_mask == 2**64 - 1:
            steps["write_metadata"] = step.metadata
        else:
            raise _Inexpressible(step)
    return steps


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
    try:
        _require(entry.type == ofp.OFPGT_FF)
        _require(all(bucket.watch_group == ofp.OFPG_ANY for bucket in entry.buckets))
        buckets = (Bucket(b.watch_port, tuple(map(_action, b.actions))) for b in entry.buckets)
        return Group(entry.group_id, tuple(buckets))
    except _Inexpressible:
        return UndecodedRule(f"group {entry.group_id}", Group(entry.group_id, (Bucket(-1, ()),)))


def _meter(entry: Message) -> Meter | UndecodedRule:
    if entry.flags == METER_FLAGS and [band.type for band in entry.bands] == [ofp.OFPMBT_DROP]:
        return Meter(entry.meter_id, entry.bands[0].rate, entry.bands[0].burst_size)
    return UndecodedRule(f"meter {entry.meter_id}", Meter(entry.meter_id, -1, -1))


def _require(expressible: object) -> None:
    if not expressible:
        raise _Inexpressible
