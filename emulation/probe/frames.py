"""The probe's frames, and the raw sockets that carry them."""

import ctypes
import os
import socket
import struct
from collections.abc import Iterator
from typing import NamedTuple

from halo_sdn.controller.rules.clients import Service, client_mac

from ..kernel import set_receive_queue

#: IEEE 802 keeps this EtherType for experiments.
_ETHERTYPE = b"\x88\xb5"
_VLAN = 0x8100
_IPV4 = 0x0800
_TAG = struct.Struct("!HH")
_NUMBERS = struct.Struct("!IQ")
_MAC_BYTES = 12

# From Linux's headers; the socket module lacks them.
_ETH_P_ALL = 3
_SOL_PACKET, _PACKET_AUXDATA, _PACKET_IGNORE_OUTGOING = 263, 8, 23
_SO_ATTACH_FILTER, _SO_TIMESTAMPNS = 26, 35
_TP_STATUS_VLAN_VALID = 0x10
_AUXDATA = struct.Struct("IIIHHHH")
_TIMESPEC = struct.Struct("ll")


class Frames:
    """Makes and recognises one probe's frames. Each names its stream and its place in it."""

    def __init__(self, size: int) -> None:
        self._signature = b"HALO" + os.urandom(4)
        self._padding = bytes(size - _MAC_BYTES - 2 - len(self._signature) - _NUMBERS.size)

    def make(self, header: bytes, stream: int, sequence: int) -> bytes:
        return header + self._signature + _NUMBERS.pack(stream, sequence) + self._padding

    def identify(self, frame: bytes) -> tuple[int, int] | None:
        """The stream and sequence number, whatever has been put before them."""
        numbers = frame.partition(self._signature)[2]
        return _NUMBERS.unpack_from(numbers) if len(numbers) >= _NUMBERS.size else None


def header(service: Service, *, to_target: bool) -> bytes:
    macs = (
        client_mac(service.id, at_target=to_target),
        client_mac(service.id, at_target=not to_target),
    )
    tag = b"" if service.vlan is None else _TAG.pack(_VLAN, service.vlan)
    return bytes.fromhex("".join(macs).replace(":", "")) + tag + _ETHERTYPE


class ReceivedFrame(NamedTuple):
    frame: bytes
    #: By the kernel's clock, so it does not matter how late the frame is read.
    time: float


def open_port(interface: str) -> socket.socket:
    """A socket that hears all that arrives, under any MAC or tag, but for the host's own IPv4."""
    port = socket.socket(socket.AF_PACKET, socket.SOCK_RAW)
    port.setblocking(False)
    port.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMPNS, 1)
    set_receive_queue(port, 16 << 20)
    port.setsockopt(_SOL_PACKET, _PACKET_AUXDATA, 1)
    port.setsockopt(_SOL_PACKET, _PACKET_IGNORE_OUTGOING, 1)
    _ignore_ipv4(port)
    port.bind((interface, _ETH_P_ALL))
    return port


def _ignore_ipv4(port: socket.socket) -> None:
    """Or a TCP transfer beside the probe would swamp it."""
    steps = [
        (0x28, 0, 0, _MAC_BYTES),  # Load the EtherType.
        (0x15, 0, 1, _IPV4),  # Unless it is IPv4, skip a step.
        (0x06, 0, 0, 0),  # Keep nothing.
        (0x06, 0, 0, 0xFFFF),  # Keep everything.
    ]
    code = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *step) for step in steps))
    program = struct.pack("HP", len(steps), ctypes.addressof(code))
    port.setsockopt(socket.SOL_SOCKET, _SO_ATTACH_FILTER, program)


def arrivals(port: socket.socket) -> Iterator[ReceivedFrame]:
    """The waiting frames as they were on the wire, with the outer tag that Linux takes off."""
    while True:
        try:
            frame, extras, _, _ = port.recvmsg(2048, 128)
        except BlockingIOError:
            return
        extra = {kind: data for _, kind, data in extras}
        seconds, nanoseconds = _TIMESPEC.unpack(extra[_SO_TIMESTAMPNS])
        status, *_, tag, tag_type = _AUXDATA.unpack(extra[_PACKET_AUXDATA])
        if status & _TP_STATUS_VLAN_VALID:
            frame = frame[:_MAC_BYTES] + _TAG.pack(tag_type, tag) + frame[_MAC_BYTES:]
        yield ReceivedFrame(frame, seconds + nanoseconds / 1e9)
