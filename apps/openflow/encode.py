"""Translates changes to HALO's rules into OpenFlow 1.3 messages.

Ryu is slow at serialising, and most parts of a message recur from one rule to the next. So match
fields, actions and instructions are serialised once and cached, as `_Packed` bytes.
"""

import struct
from functools import lru_cache
from typing import Any, Self

from halo_sdn.controller.rules.diff import Change
from halo_sdn.controller.rules.model import (
    CONTROLLER,
    UNTAGGED,
    WHOLE_ID,
    Action,
    Flow,
    Group,
    Match,
    Meter,
    Output,
    PopVlan,
    PushVlan,
    SetPcp,
    SetVlan,
    ToGroup,
)
from halo_sdn.controller.rules.numbering import APP_COOKIE
from halo_sdn.controller.rules.syntax import VLAN_PRESENT

from .framework import OPENFLOW_13, Message, ofp, parser

VLAN_ETHERTYPE = 0x8100
METER_FLAGS = ofp.OFPMF_KBPS | ofp.OFPMF_BURST | ofp.OFPMF_STATS
#: The mask that writes all 64 bits of the metadata.
WHOLE_METADATA = 2**64 - 1

_EMPTY_MATCH = parser.OFPMatch()
_CACHE_SIZE = 2048


def encode(change: Change) -> Message:
    """The one message that makes this change.

    A group or meter that exists is modified in place. Adding it again would be an error, and
    deleting it first would also delete the flows that use it.
    """
    rule = change.rule
    if isinstance(rule, Flow):
        if change.new is None:
            return delete_flow(rule.table, rule.priority, encode_match(rule.match))
        return _add_flow(rule)
    if isinstance(rule, Group):
        if change.new is None:
            return parser.OFPGroupMod(OPENFLOW_13, ofp.OFPGC_DELETE, group_id=rule.id)
        return _set_group(rule, ofp.OFPGC_MODIFY if change.old else ofp.OFPGC_ADD)
    if change.new is None:
        return parser.OFPMeterMod(OPENFLOW_13, ofp.OFPMC_DELETE, meter_id=rule.id)
    return _set_meter(rule, ofp.OFPMC_MODIFY if change.old else ofp.OFPMC_ADD)


def delete_flow(table: int, priority: int, match: Message, *, strict: bool = True) -> Message:
    """Delete one flow or, unless `strict`, every flow in the table whose match lies within this."""
    return parser.OFPFlowMod(
        OPENFLOW_13,
        cookie_mask=APP_COOKIE,  # With the cookie 0, this spares the flows of the user's apps.
        command=ofp.OFPFC_DELETE_STRICT if strict else ofp.OFPFC_DELETE,
        table_id=table,
        priority=priority,
        match=match,
        out_port=ofp.OFPP_ANY,
        out_group=ofp.OFPG_ANY,
    )


def packet_out(frame: bytes, *actions: Action, in_port: int = CONTROLLER) -> Message:
    """The message that has a switch apply actions to a frame, as if it came in on a port."""
    parts = list(map(_packed_action, actions))
    return parser.OFPPacketOut(OPENFLOW_13, ofp.OFP_NO_BUFFER, in_port, parts, frame)


def encode_match(match: Match) -> Message:
    return parser.OFPMatch(**dict(_fields(match)))


def _fields(match: Match) -> list[tuple[str, Any]]:
    """The match's OpenFlow fields, in numeric order, which puts each after its prerequisites."""
    fields = (
        ("in_port", match.in_port),
        ("metadata", match.metadata),
        ("eth_dst", match.eth_dst),
        ("eth_src", match.eth_src),
        ("eth_type", match.eth_type),
        ("vlan_vid", _vlan_vid(match)),
        ("vlan_pcp", match.pcp),
        ("arp_tpa", match.arp_target),
    )
    return [field for field in fields if field[1] is not None]


def _vlan_vid(match: Match) -> int | tuple[int, int] | None:
    """The `vlan_vid` field, or its (value, mask). OpenFlow sets a bit in it for a tagged frame."""
    if match.vlan is None:
        return None
    if match.vlan_mask != WHOLE_ID:
        return VLAN_PRESENT | match.vlan, VLAN_PRESENT | match.vlan_mask
    return UNTAGGED if match.vlan == UNTAGGED else VLAN_PRESENT | match.vlan


def _add_flow(flow: Flow) -> Message:
    """Add a flow. One with the same key is replaced atomically, and its counters are kept."""
    message = parser.OFPFlowMod(
        OPENFLOW_13,
        cookie=flow.cookie,
        table_id=flow.table,
        priority=flow.priority,
        match=_EMPTY_MATCH,
    )
    # The constructor accepts only Ryu's own types, so the packed parts are put in afterwards.
    message.match = _packed_match(flow.match)
    message.instructions = [
        _packed_instructions(flow.meter, flow.actions, flow.write_metadata, flow.goto)
    ]
    return message


class _Packed:
    """Serialised parts of a message, with the `len` and `serialize` that Ryu expects of a part."""

    def __init__(self, data: bytes) -> None:
        self._bytes, self.len = data, len(data)

    @classmethod
    def of(cls, *parts: Message) -> Self:
        data = bytearray()
        for part in parts:
            part.serialize(data, len(data))
        return cls(bytes(data))

    def serialize(self, buffer: bytearray, offset: int) -> int:
        # Ryu may leave a gap before the offset, for a header that it writes later.
        gap = bytes(max(offset - len(buffer), 0))
        buffer[offset:] = gap + self._bytes
        return self.len


def _packed_match(match: Match) -> _Packed:
    """An `ofp_match`: a 4-byte header, the fields, and padding to a multiple of 8 bytes."""
    fields = b"".join(map(_packed_field, _fields(match)))
    length = 4 + len(fields)
    return _Packed(struct.pack("!HH", ofp.OFPMT_OXM, length) + fields + bytes(-length % 8))


@lru_cache(_CACHE_SIZE)
def _packed_field(field: tuple[str, Any]) -> bytes:
    data = bytearray()
    ofp.oxm_serialize(*ofp.oxm_from_user(*field), data, 0)
    return bytes(data)


@lru_cache(_CACHE_SIZE)
def _packed_instructions(
    meter: int | None, actions: tuple[Action, ...], metadata: int | None, goto: int | None
) -> _Packed:
    instructions = []
    if meter is not None:
        instructions.append(parser.OFPInstructionMeter(meter))
    if actions:
        apply_actions = parser.OFPInstructionActions(ofp.OFPIT_APPLY_ACTIONS, [])
        apply_actions.actions = list(map(_packed_action, actions))
        instructions.append(apply_actions)
    if metadata is not None:
        instructions.append(parser.OFPInstructionWriteMetadata(metadata, WHOLE_METADATA))
    if goto is not None:
        instructions.append(parser.OFPInstructionGotoTable(goto))
    return _Packed.of(*instructions)


@lru_cache(_CACHE_SIZE)
def _packed_action(action: Action) -> _Packed:
    return _Packed.of(_action(action))


def _set_group(group: Group, command: int) -> Message:
    buckets = [
        parser.OFPBucket(
            watch_port=bucket.watch_port, actions=[*map(_packed_action, bucket.actions)]
        )
        for bucket in group.buckets
    ]
    return parser.OFPGroupMod(OPENFLOW_13, command, ofp.OFPGT_FF, group.id, buckets)


def _set_meter(meter: Meter, command: int) -> Message:
    band = parser.OFPMeterBandDrop(meter.kbps, meter.burst_kbit)
    return parser.OFPMeterMod(OPENFLOW_13, command, METER_FLAGS, meter.id, [band])


def _action(action: Action) -> Message:
    match action:
        case PushVlan():
            return parser.OFPActionPushVlan(VLAN_ETHERTYPE)
        case PopVlan():
            return parser.OFPActionPopVlan()
        case SetVlan(vlan):
            return parser.OFPActionSetField(vlan_vid=VLAN_PRESENT | vlan)
        case SetPcp(pcp):
            return parser.OFPActionSetField(vlan_pcp=pcp)
        case Output(port):
            return parser.OFPActionOutput(port, ofp.OFPCML_NO_BUFFER)
        case ToGroup(group):
            return parser.OFPActionGroup(group)
