"""The queues in which frames wait for the switch daemon: a packet socket for each port.

Linux's usual size holds about 250 small frames, which a probe sends in a quarter of a second. A
busy machine may hold the daemon up for longer than that. Open vSwitch has no setting for the size.
"""

import os
import socket
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ..kernel import copy_descriptor, set_receive_queue

_DEEP_BYTES = 16 << 20


def resize(daemon: int, *, deep: bool) -> None:
    """Not deep for good: a TCP transfer would fill them, and delay every other frame."""
    with socket.socket(socket.AF_PACKET, socket.SOCK_RAW) as fresh:
        usual = fresh.getsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF)
    for port in _packet_sockets(daemon):
        set_receive_queue(port, _DEEP_BYTES if deep else usual)


def _packet_sockets(pid: int) -> Iterator[socket.socket]:
    """None before Linux 5.6, or where one process may not trace another."""
    for entry in Path(f"/proc/{pid}/fd").iterdir():
        with suppress(OSError):
            if os.readlink(entry).startswith("socket:"):
                with socket.socket(fileno=copy_descriptor(pid, int(entry.name))) as copy:
                    if copy.family == socket.AF_PACKET:
                        yield copy
