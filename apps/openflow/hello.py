"""Reads a switch's OpenFlow hello before Ryu does, to name a switch that lacks version 1.3.

Ryu would hang up on such a switch without learning which it is.
"""

import socket
import struct
from contextlib import suppress

from halo_sdn.controller.model.values import printable

#: An OpenFlow header: version, type, length and transaction id.
_HEADER = struct.Struct("!BBHI")
_OPENFLOW_10, _OPENFLOW_12, _OPENFLOW_13 = 1, 3, 4
_HELLO, _FEATURES_REQUEST, _FEATURES_REPLY = 0, 5, 6
#: The one element that a hello can have: its type, its length, and the first 32 bits of a bitmap.
_VERSIONS, _VERSION_BITMAP = struct.Struct("!HHI"), 1
#: A switch may send other messages before it lists its features.
_MOST_MESSAGES = 8


def read_message(peer: socket.socket) -> bytes:
    """The next OpenFlow message, or as much of it as comes before the peer hangs up."""
    message, length = b"", _HEADER.size
    while len(message) < length and (more := peer.recv(length - len(message))):
        message += more
        if len(message) == _HEADER.size and message[1] in (_HELLO, _FEATURES_REPLY):
            length = _HEADER.unpack(message)[2]
    return message


def lacks_openflow_13(hello: bytes) -> bool:
    """Whether this is the hello of a switch that offers other versions only."""
    if len(hello) < _HEADER.size or hello[1] != _HELLO or not hello[0]:
        return False
    if len(hello) >= _HEADER.size + _VERSIONS.size:
        element, _, bitmap = _VERSIONS.unpack_from(hello, _HEADER.size)
        if element == _VERSION_BITMAP:
            return not bitmap >> _OPENFLOW_13 & 1
    return hello[0] < _OPENFLOW_13


def name_of_old_switch(peer: socket.socket, hello: bytes) -> str | None:
    """Ask a switch for its features in its own version, and return its bridge's name from them."""
    version = hello[0]
    if version > _OPENFLOW_12:
        return None  # Later versions list the ports elsewhere.
    with suppress(OSError):
        peer.sendall(
            b"".join(_HEADER.pack(version, kind, 8, 0) for kind in (_HELLO, _FEATURES_REQUEST))
        )
        for _ in range(_MOST_MESSAGES):
            reply = read_message(peer)
            if reply[1:2] == bytes([_FEATURES_REPLY]):
                return _name_of_local_port(reply)
    return None


def _name_of_local_port(features: bytes) -> str | None:
    """In a features reply the ports follow 32 bytes. The local one has the bridge's name."""
    if features[0] == _OPENFLOW_10:
        local, port = 0xFFFE, struct.Struct("!H6x16s24x")
    else:
        local, port = 0xFFFFFFFE, struct.Struct("!I12x16s32x")
    for at in range(32, len(features) - port.size + 1, port.size):
        number, name = port.unpack_from(features, at)
        if number == local:
            return printable(name.partition(b"\0")[0].decode(errors="replace"))
    return None
