"""Builds and parses the LLDP frames (IEEE 802.1AB) that show what each fibre is plugged into.

This module does no I/O; `cabling.py` sends and receives the frames.
"""

import re
import struct
from collections.abc import Mapping
from typing import NamedTuple

from halo_sdn.controller.model.wiring import Switch, Wiring
from halo_sdn.controller.rules.model import UNTAGGED, Flow, Match, Output
from halo_sdn.controller.rules.syntax import CONTROLLER

#: The cookie of the flows that send LLDP to the controller: "LLDP" in ASCII.
COOKIE = 0x4C4C4450

_HIGHEST_PRIORITY = 0xFFFF
_ETHERTYPE = 0x88CC
#: The multicast address that no bridge forwards, and a locally administered source address.
_NEAREST_BRIDGE, _SOURCE = "01:80:c2:00:00:0e", "02:00:00:00:00:00"
_HEADER = bytes.fromhex((_NEAREST_BRIDGE + _SOURCE).replace(":", "")) + _ETHERTYPE.to_bytes(2)
_SHORTEST_FRAME = 60
_TTL_SECONDS = 120
#: The types of the TLVs, and the subtypes "locally assigned" (chassis) and "port component".
_END, _CHASSIS_ID, _PORT_ID, _TTL = 0, 1, 2, 3
_LOCALLY_ASSIGNED, _PORT_COMPONENT = b"\x07", b"\x02"
#: The chassis and port TLVs of `lldp_frame`. Ryu's topology app writes the same, so each of the
#: two understands the other's frames.
_SENDER_TLVS = re.compile(rb"\x02\x16\x07dpid:([0-9a-f]{16})\x04\x05\x02(.{4})", re.DOTALL)


class DatapathPort(NamedTuple):
    """A port of any switch, of this domain or another."""

    dpid: int
    port: int


#: For each node and fibre port, the port whose LLDP arrives there, or None if none does.
LldpNeighbours = Mapping[tuple[str, int], DatapathPort | None]


def lldp_flows(switch: Switch) -> list[Flow]:
    """The flows that send LLDP from the fibre ports to the controller.

    They match untagged frames only. A client's own LLDP has a wavelength's tag on every fibre, so
    it passes through.
    """
    flows = []
    for port in switch.ports.values():
        match = Match(port, UNTAGGED, eth_dst=_NEAREST_BRIDGE, eth_type=_ETHERTYPE)
        flows.append(Flow(0, _HIGHEST_PRIORITY, match, (Output(CONTROLLER),), cookie=COOKIE))
    return flows


def lldp_frame(sender: DatapathPort) -> bytes:
    """The Ethernet frame with which a port announces itself."""
    tlvs = [
        _tlv(_CHASSIS_ID, _LOCALLY_ASSIGNED + b"dpid:%016x" % sender.dpid),
        _tlv(_PORT_ID, _PORT_COMPONENT + sender.port.to_bytes(4)),
        _tlv(_TTL, _TTL_SECONDS.to_bytes(2)),
        _tlv(_END, b""),
    ]
    return (_HEADER + b"".join(tlvs)).ljust(_SHORTEST_FRAME, b"\0")


def _tlv(tlv_type: int, value: bytes) -> bytes:
    """7 bits of type, 9 bits of length, and the value."""
    return struct.pack("!H", tlv_type << 9 | len(value)) + value


def sender_of(frame: bytes) -> DatapathPort | None:
    """The port that sent an `lldp_frame`, or None for any other frame."""
    ethertype = int.from_bytes(frame[12:14])
    found = _SENDER_TLVS.match(frame, len(_HEADER))
    if ethertype != _ETHERTYPE or found is None:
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
