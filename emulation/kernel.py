"""What the testbed and the probe ask of Linux itself."""

import ctypes
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_CLONE_NEWNET = 0x40000000
_NICE = -15
_PIDFD_SEND_SIGNAL, _PIDFD_OPEN, _PIDFD_GETFD = 424, 434, 438
_SO_RCVBUFFORCE = 33


@contextmanager
def in_network_of(process: Path) -> Iterator[None]:
    """Move this thread to the network namespace of a process, given by its folder in /proc.

    Sockets opened and commands started meanwhile stay there.
    """
    with open("/proc/thread-self/ns/net") as home, open(process / "ns/net") as away:
        _enter(away.fileno())
        try:
            yield
        finally:
            _enter(home.fileno())


def _enter(namespace: int) -> None:
    # os.setns arrives with Python 3.12.
    if ctypes.CDLL(None, use_errno=True).setns(namespace, _CLONE_NEWNET):
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))


def open_process(pid: int) -> int:
    """A descriptor that stays with this process, and becomes readable when it ends."""
    return _call(_PIDFD_OPEN, pid, 0)


def signal_process(handle: int, number: int) -> None:
    _call(_PIDFD_SEND_SIGNAL, handle, number, 0, 0)


def copy_descriptor(pid: int, descriptor: int) -> int:
    """A descriptor of our own for what another process has open."""
    handle = open_process(pid)
    try:
        return _call(_PIDFD_GETFD, handle, descriptor, 0)
    finally:
        os.close(handle)


def _call(*arguments: int) -> int:
    # A Python built against an old Linux, as conda's is, has no os.pidfd_open.
    result: int = ctypes.CDLL(None, use_errno=True).syscall(*map(ctypes.c_long, arguments))
    if result < 0:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
    return result


def set_receive_queue(port: socket.socket, size: int) -> None:
    """In bytes, whatever the machine's limit. Linux doubles what it is given."""
    port.setsockopt(socket.SOL_SOCKET, _SO_RCVBUFFORCE, size // 2)


def favour(pid: int) -> None:
    """Let a session's leader run ahead of the machine's other work, where that is allowed."""
    with suppress(OSError):
        os.setpriority(os.PRIO_PROCESS, pid, _NICE)
    # Where Linux shares the processor among sessions, a nice level counts only within one.
    with suppress(OSError):
        Path(f"/proc/{pid}/autogroup").write_text(str(_NICE))
