"""Sizes the queues in which frames wait for the switch daemon: a packet socket for each port.

Linux's usual size holds about 250 small frames, which a probe sends in a quarter of a second. A
busy machine may hold the daemon up for longer than that, and the probe would report the dropped
frames as an outage. Open vSwitch has no setting for the size, so it is set on the daemon's sockets.

With the kernel's datapath the ports have no such sockets, and need none: the kernel goes on
forwarding the flows that it knows while the daemon is held up.
"""

import os
import socket
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ..kernel import copy_descriptor, set_receive_queue

_DEEP_BYTES = 16 << 20


def resize(daemon_pid: int, *, deep: bool) -> None:
    """Make the queues deep, or give them Linux's usual size again.

    They are deep only while a probe runs: a TCP transfer would fill them, and delay other frames.
    """
    with socket.socket(socket.AF_PACKET, socket.SOCK_RAW) as fresh:
        usual = fresh.getsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF)
    for port in _packet_sockets(daemon_pid):
        set_receive_queue(port, _DEEP_BYTES if deep else usual)


def _packet_sockets(pid: int) -> Iterator[socket.socket]:
    """Duplicates of a process's packet sockets.

    It finds none before Linux 5.6, or where one process may not trace another. The queues then
    keep their usual size.
    """
    for entry in Path(f"/proc/{pid}/fd").iterdir():
        with suppress(OSError):
            if not os.readlink(entry).startswith("socket:"):
                continue
            with socket.socket(fileno=copy_descriptor(pid, int(entry.name))) as copy:
                if copy.family == socket.AF_PACKET:
                    yield copy
