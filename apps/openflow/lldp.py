"""Learn by LLDP (IEEE 802.1AB) what is at the far end of each fibre. Bytes in, bytes out."""

import re
import struct
from collections.abc import Mapping
from typing import NamedTuple

from halo_sdn.controller.model.wiring import Switch, Wiring
from halo_sdn.controller.rules.model import UNTAGGED, Flow, Match, Output
from halo_sdn.controller.rules.syntax import CONTROLLER

#: Marks the flows that catch LLDP: its ASCII letters.
COOKIE = 0x4C4C4450

_ETHERTYPE = 0x88CC
_NEAREST_BRIDGE = "01:80:c2:00:00:0e"
_HEADER = bytes.fromhex(_NEAREST_BRIDGE.replace(":", "") + "020000000000") + _ETHERTYPE.to_bytes(2)
#: The chassis and the port are named as by Ryu's topology app, so either understands the other.
_NAMES = re.compile(rb"\x02\x16\x07dpid:([0-9a-f]{16})\x04\x05\x02(.{4})", re.DOTALL)


class Peer(NamedTuple):
    dpid: int
    port: int


#: For each node and fibre port, who was heard there, if anyone.
Cabling = Mapping[tuple[str, int], Peer | None]


def catching_flows(switch: Switch) -> list[Flow]:
    """A client's frames are tagged on every fibre, so none of them can match these."""
    matches = (
        Match(port, UNTAGGED, eth_dst=_NEAREST_BRIDGE, eth_type=_ETHERTYPE)
        for port in switch.ports.values()
    )
    return [Flow(0, 0xFFFF, match, (Output(CONTROLLER),), cookie=COOKIE) for match in matches]


def announcement(sender: Peer) -> bytes:
    chassis, port = b"\x07dpid:%016x" % sender.dpid, b"\x02" + sender.port.to_bytes(4)
    fields = [(1, chassis), (2, port), (3, (120).to_bytes(2)), (0, b"")]
    body = b"".join(struct.pack("!H", kind << 9 | len(value)) + value for kind, value in fields)
    return (_HEADER + body).ljust(60, b"\0")


def sender_of(frame: bytes) -> Peer | None:
    """None for anything but an announcement."""
    names = _NAMES.match(frame, len(_HEADER))
    if names is None or frame[12:14] != _HEADER[12:]:
        return None
    return Peer(int(names[1], 16), int.from_bytes(names[2]))


def miswiring(wiring: Wiring, node: str, port: int, heard: Peer) -> str | None:
    """What is wrong, if the wiring says that someone else should be heard on this fibre port.

    Of a link to another domain it says only that the far end is none of our own switches.
    """
    link = next(link for link, number in wiring[node].ports.items() if number == port)
    far = [(name, s) for name, s in wiring.items() if name != node and link in s.ports]
    ours = next((name for name, switch in wiring.items() if switch.dpid == heard.dpid), None)
    if far:
        name, switch = far[0]
        if heard == (switch.dpid, switch.ports[link]):
            return None
        expected = f"port {switch.ports[link]} of {name}"
    elif ours is None:
        return None
    else:
        expected = "another domain"
    found = f"port {heard.port} of {f'datapath {heard.dpid:#x}' if ours is None else ours}"
    return f"port {port} of {node} (link {link}) should lead to {expected}, but leads to {found}"
