"""The probe's frames, and the raw sockets that send and receive them.

A frame is addressed as a client's own would be, so the switches treat it alike:

    destination MAC, source MAC     those of the service's two ends
    VLAN tag                        only if the service is selected by one
    EtherType                       0x88b5
    signature                       "HALO" and four random bytes
    stream, sequence number         4 and 8 bytes
    padding
"""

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
#: The stream's index and the sequence number.
_NUMBERS = struct.Struct("!IQ")
#: The two MAC addresses with which a frame begins.
_MAC_BYTES = 12
_RECEIVE_QUEUE_BYTES = 16 << 20

# From Linux's headers; the socket module lacks them.
_ETH_P_ALL = 3
_SOL_PACKET, _PACKET_AUXDATA, _PACKET_IGNORE_OUTGOING = 263, 8, 23
_SO_ATTACH_FILTER, _SO_TIMESTAMPNS = 26, 35
_TP_STATUS_VLAN_VALID = 0x10
#: struct tpacket_auxdata and struct timespec.
_AUXDATA = struct.Struct("IIIHHHH")
_TIMESPEC = struct.Struct("ll")


class FrameCodec:
    """Makes and recognises one probe's frames, which have `size` bytes without a VLAN tag."""

    def __init__(self, size: int) -> None:
        # The random part keeps two probes on one testbed from counting each other's frames.
        self._signature = b"HALO" + os.urandom(4)
        used = _MAC_BYTES + len(_ETHERTYPE) + len(self._signature) + _NUMBERS.size
        self._padding = bytes(size - used)

    def encode(self, header: bytes, stream: int, sequence: int) -> bytes:
        return header + self._signature + _NUMBERS.pack(stream, sequence) + self._padding

    def decode(self, frame: bytes) -> tuple[int, int] | None:
        """The frame's stream and sequence number, or None if it is not this probe's."""
        # The signature is searched for: a faulty rule may have left tags in front of it.
        numbers = frame.partition(self._signature)[2]
        return _NUMBERS.unpack_from(numbers) if len(numbers) >= _NUMBERS.size else None


def ethernet_header(service: Service, *, to_target: bool) -> bytes:
    """The header that puts a frame on this service, in one of its two directions."""
    destination = client_mac(service.id, at_target=to_target)
    source = client_mac(service.id, at_target=not to_target)
    tag = b"" if service.vlan is None else _TAG.pack(_VLAN, service.vlan)
    return bytes.fromhex((destination + source).replace(":", "")) + tag + _ETHERTYPE


class ReceivedFrame(NamedTuple):
    frame: bytes
    #: When it arrived, as stamped by the kernel, so it does not matter how late it is read.
    time: float


def open_port(interface: str) -> socket.socket:
    """A raw socket that receives every incoming frame but IPv4, whatever its MAC or tag."""
    port = socket.socket(socket.AF_PACKET, socket.SOCK_RAW)
    port.setblocking(False)
    port.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMPNS, 1)
    set_receive_queue(port, _RECEIVE_QUEUE_BYTES)
    port.setsockopt(_SOL_PACKET, _PACKET_AUXDATA, 1)
    port.setsockopt(_SOL_PACKET, _PACKET_IGNORE_OUTGOING, 1)
    _ignore_ipv4(port)
    port.bind((interface, _ETH_P_ALL))
    return port


def _ignore_ipv4(port: socket.socket) -> None:
    """Attach a classic BPF filter that drops IPv4, or a TCP transfer would swamp the probe."""
    instructions = [
        (0x28, 0, 0, _MAC_BYTES),  # Load the EtherType.
        (0x15, 0, 1, _IPV4),  # Unless it is IPv4, skip one instruction.
        (0x06, 0, 0, 0),  # Drop the frame.
        (0x06, 0, 0, 0xFFFF),  # Accept the whole frame.
    ]
    packed = b"".join(struct.pack("HBBI", *instruction) for instruction in instructions)
    code = ctypes.create_string_buffer(packed)
    program = struct.pack("HP", len(instructions), ctypes.addressof(code))  # struct sock_fprog
    port.setsockopt(socket.SOL_SOCKET, _SO_ATTACH_FILTER, program)


def received_frames(port: socket.socket) -> Iterator[ReceivedFrame]:
    """The frames that are waiting in the socket, as they were on the wire."""
    while True:
        try:
            frame, ancillary, _, _ = port.recvmsg(2048, 128)
        except BlockingIOError:
            return
        extra = {kind: data for _, kind, data in ancillary}
        seconds, nanoseconds = _TIMESPEC.unpack(extra[_SO_TIMESTAMPNS])
        status, *_, tag, tag_type = _AUXDATA.unpack(extra[_PACKET_AUXDATA])
        # Linux takes the outer VLAN tag off. Unless it is put back, a stray tag would go unseen.
        if status & _TP_STATUS_VLAN_VALID:
            frame = frame[:_MAC_BYTES] + _TAG.pack(tag_type, tag) + frame[_MAC_BYTES:]
        yield ReceivedFrame(frame, seconds + nanoseconds / 1e9)
