"""Builds and parses the LLDP frames (IEEE 802.1AB) that show what each fibre is plugged into.

This module does no I/O; `neighbours.py` sends and receives the frames.
"""

import re
import struct
from collections.abc import Mapping
from typing import NamedTuple

from halo_sdn.controller.model.wiring import Wiring
from halo_sdn.controller.rules.control import NEAREST_BRIDGE, PROBE_VLAN
from halo_sdn.controller.rules.model import LLDP

#: A locally administered source address.
_SOURCE = "02:00:00:00:00:00"
_HEADER = bytes.fromhex((NEAREST_BRIDGE + _SOURCE).replace(":", "")) + LLDP.to_bytes(2)
_SHORTEST_FRAME = 60
_TTL_SECONDS = 120
#: The types of the TLVs, and the subtypes "locally assigned" (chassis) and "port component".
_END, _CHASSIS_ID, _PORT_ID, _TTL, _VENDOR = 0, 1, 2, 3, 127
_LOCALLY_ASSIGNED, _PORT_COMPONENT = b"\x07", b"\x02"
#: What HALO's own TLVs start with: a locally administered identifier, and a subtype.
_OURS = b"\x02HL\x01"
_PAYLOAD_BYTES = 500
_PROBE_TAG = struct.pack("!HH", 0x8100, PROBE_VLAN)
#: The most that a client is taken to send after the Ethernet header. OpenFlow cannot tell.
CLIENT_MTU = 1500
#: The chassis and port TLVs of `lldp_frame`. Ryu's topology app writes the same, so each of the
#: two understands the other's frames.
_SENDER_TLVS = re.compile(rb"\x02\x16\x07dpid:([0-9a-f]{16})\x04\x05\x02(.{4})", re.DOTALL)


class DatapathPort(NamedTuple):
    """A port of any switch, of this domain or another."""

    dpid: int
    port: int


#: For each node and fibre port, the port whose LLDP arrives there, or None if none does.
LldpNeighbours = Mapping[tuple[str, int], DatapathPort | None]


def lldp_frame(sender: DatapathPort, payload: bytes = b"") -> bytes:
    """The Ethernet frame with which a port announces itself. A payload goes in HALO's own TLVs."""
    starts = range(0, len(payload), _PAYLOAD_BYTES)
    tlvs = [
        _tlv(_CHASSIS_ID, _LOCALLY_ASSIGNED + b"dpid:%016x" % sender.dpid),
        _tlv(_PORT_ID, _PORT_COMPONENT + sender.port.to_bytes(4)),
        _tlv(_TTL, _TTL_SECONDS.to_bytes(2)),
        *(_tlv(_VENDOR, _OURS + payload[at : at + _PAYLOAD_BYTES]) for at in starts),
        _tlv(_END, b""),
    ]
    return (_HEADER + b"".join(tlvs)).ljust(_SHORTEST_FRAME, b"\0")


def payload_of(frame: bytes) -> bytes:
    """What `lldp_frame` was given as the payload. Any other LLDP frame has none."""
    payload, at = b"", len(_HEADER)
    while head := int.from_bytes(frame[at : at + 2]):
        tlv_type, length = divmod(head, 1 << 9)
        value = frame[at + 2 : at + 2 + length]
        if tlv_type == _VENDOR and value.startswith(_OURS):
            payload += value.removeprefix(_OURS)
        at += 2 + length
    return payload


def with_tags(frame: bytes, count: int, *, full_size: bool = False) -> bytes:
    """A frame under so many probe tags, and if asked as long as a client's longest."""
    if full_size:
        frame = frame.ljust(len(_HEADER) + CLIENT_MTU, b"\0")
    return frame[:12] + _PROBE_TAG * count + frame[12:]


def without_tags(frame: bytes) -> tuple[bytes, int]:
    """A frame less its probe tags, and how many it had."""
    count = 0
    while frame.startswith(_PROBE_TAG, 12):
        frame, count = frame[:12] + frame[16:], count + 1
    return frame, count


def is_lldp(frame: bytes) -> bool:
    return int.from_bytes(frame[12:14]) == LLDP


def _tlv(tlv_type: int, value: bytes) -> bytes:
    """7 bits of type, 9 bits of length, and the value."""
    return struct.pack("!H", tlv_type << 9 | len(value)) + value


def sender_of(frame: bytes) -> DatapathPort | None:
    """The port that sent an `lldp_frame`, or None for any other frame."""
    found = _SENDER_TLVS.match(frame, len(_HEADER))
    if not is_lldp(frame) or found is None:
        return None
    return DatapathPort(int(found[1], 16), int.from_bytes(found[2]))


def miswiring(wiring: Wiring, node: str, port: int, heard: DatapathPort) -> str | None:
    """Describe the fault if a fibre port hears another neighbour than the wiring says, else None.

    The wiring does not give the far end of an inter-domain link. There, any switch outside this
    domain passes.
    """
    link = next(link for link, number in wiring[node].ports.items() if number == port)
    far_node = next((name for name in wiring if name != node and link in wiring[name].ports), None)
    heard_node = next((name for name in wiring if wiring[name].dpid == heard.dpid), None)
    if far_node is None:
        is_right = heard_node is None
        expected = "another domain"
    else:
        far_port = wiring[far_node].ports[link]
        is_right = heard == (wiring[far_node].dpid, far_port)
        expected = f"port {far_port} of {far_node}"
    if is_right:
        return None
    heard_switch = f"datapath {heard.dpid:#x}" if heard_node is None else heard_node
    return (
        f"port {port} of {node} (link {link}) should lead to {expected}, "
        f"but leads to port {heard.port} of {heard_switch}"
    )
