"""Reads the frames that hosts send, as far as discovery needs them, and writes ARP (RFC 826)."""

import struct
from ipaddress import IPv4Address
from typing import NamedTuple

from halo_sdn.controller.rules.model import ARP, BROADCAST, IPV4

#: The source of the controller's ARP probes: a locally administered address that spells "HALO".
PROBE_MAC = "02:48:41:4c:4f:00"
NO_MAC = "00:00:00:00:00:00"

_ETHERNET = struct.Struct("!6s6sH")
#: What ARP for IPv4 on Ethernet starts with: hardware type, protocol, and their addresses' sizes.
_ARP_START = struct.pack("!HHBB", 1, IPV4, 6, 4)
#: The operation, and the MAC and IPv4 addresses of the sender and of the target.
_ARP_BODY = struct.Struct("!H6s4s6s4s")
_REQUEST, _REPLY = 1, 2
_SHORTEST_FRAME = 60
_NO_IP = "0.0.0.0"


class HostFrame(NamedTuple):
    """The addresses in an untagged frame."""

    source: str
    destination: str
    #: Of ARP: the sender's IPv4 address, unless it has none yet.
    sender_ip: str | None = None
    #: Of an ARP request: the address that it asks for.
    asks_for: str | None = None
    #: Of IPv4: the packet's addresses. They are not those of the two hosts if either is a router.
    source_ip: str | None = None
    destination_ip: str | None = None


def is_multicast(mac: str) -> bool:
    return bool(int(mac[:2], 16) & 1)


def read_frame(frame: bytes) -> HostFrame | None:
    """A frame's addresses, or None if no host can have sent it."""
    if len(frame) < _ETHERNET.size:
        return None
    destination, source, ethertype = _ETHERNET.unpack_from(frame)
    read, body = HostFrame(source.hex(":"), destination.hex(":")), frame[_ETHERNET.size :]
    if is_multicast(read.source) or read.source in (PROBE_MAC, NO_MAC):
        return None
    if ethertype == IPV4 and len(body) >= 20:
        return read._replace(source_ip=_ip(body[12:16]), destination_ip=_ip(body[16:20]))
    if ethertype == ARP and body.startswith(_ARP_START) and len(body) >= 6 + _ARP_BODY.size:
        operation, _, sender, _, target = _ARP_BODY.unpack_from(body, len(_ARP_START))
        asks_for = _ip(target) if operation == _REQUEST else None
        return read._replace(sender_ip=_ip(sender), asks_for=asks_for)
    return read


def addressed_to(mac: str, frame: bytes) -> bytes:
    """The frame with another destination."""
    return _mac(mac) + frame[6:]


def arp_probe(ip: str) -> bytes:
    """An ARP request with no sender's address, as in RFC 5227, so that it tells a host nothing."""
    return _arp(_REQUEST, BROADCAST, (PROBE_MAC, _NO_IP), (NO_MAC, ip))


def arp_reply(mac: str, ip: str, asker_mac: str, asker_ip: str) -> bytes:
    """The reply that the host with these addresses would give."""
    return _arp(_REPLY, asker_mac, (mac, ip), (asker_mac, asker_ip))


def _arp(
    operation: int, destination: str, sender: tuple[str, str], target: tuple[str, str]
) -> bytes:
    addresses = [
        part for mac, ip in (sender, target) for part in (_mac(mac), IPv4Address(ip).packed)
    ]
    header = _ETHERNET.pack(_mac(destination), _mac(sender[0]), ARP)
    frame = header + _ARP_START + _ARP_BODY.pack(operation, *addresses)
    return frame.ljust(_SHORTEST_FRAME, b"\0")


def _mac(text: str) -> bytes:
    return bytes.fromhex(text.replace(":", ""))


def _ip(packed: bytes) -> str | None:
    return str(IPv4Address(packed)) if any(packed) else None
