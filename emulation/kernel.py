"""The Linux system calls that the testbed and the probe need, and Python 3.11 may not offer.

They concern network namespaces, process descriptors (pidfds), socket queues and scheduling.
"""

import ctypes
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

#: The nice level of the switch daemon and the probe, whose delays would look like outages.
_NICE = -15

# From Linux's headers. The numbers of these three system calls are the same on x86 and ARM.
_PIDFD_SEND_SIGNAL, _PIDFD_OPEN, _PIDFD_GETFD = 424, 434, 438
_CLONE_NEWNET = 0x40000000
_SO_RCVBUFFORCE = 33


@contextmanager
def in_network_of(process: Path) -> Iterator[None]:
    """Move this thread to the network namespace of a process, given by its folder in /proc.

    Sockets that are opened and commands that are started in the block stay in that namespace.
    """
    with open("/proc/thread-self/ns/net") as ours, open(process / "ns/net") as theirs:
        _set_namespace(theirs.fileno())
        try:
            yield
        finally:
            _set_namespace(ours.fileno())


def _set_namespace(namespace: int) -> None:
    # os.setns arrives with Python 3.12.
    if ctypes.CDLL(None, use_errno=True).setns(namespace, _CLONE_NEWNET):
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))


def open_process(pid: int) -> int:
    """A pidfd: it names this process even if its pid is reused, and is readable once it ends."""
    return _syscall(_PIDFD_OPEN, pid, 0)


def signal_process(pidfd: int, number: int) -> None:
    """Send a signal to the process that a descriptor from `open_process` names."""
    _syscall(_PIDFD_SEND_SIGNAL, pidfd, number, 0, 0)


def copy_descriptor(pid: int, descriptor: int) -> int:
    """Duplicate another process's file descriptor into this one. It needs Linux 5.6."""
    pidfd = open_process(pid)
    try:
        return _syscall(_PIDFD_GETFD, pidfd, descriptor, 0)
    finally:
        os.close(pidfd)


def _syscall(*arguments: int) -> int:
    # A Python built against an old Linux, as conda's is, has no os.pidfd_open.
    result: int = ctypes.CDLL(None, use_errno=True).syscall(*map(ctypes.c_long, arguments))
    if result < 0:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
    return result


def set_receive_queue(port: socket.socket, size: int) -> None:
    """Size a socket's receive queue, in bytes, even beyond the machine's net.core.rmem_max."""
    # Linux doubles the number that it is given.
    port.setsockopt(socket.SOL_SOCKET, _SO_RCVBUFFORCE, size // 2)


def raise_priority(pid: int) -> None:
    """Schedule a process that leads its own session ahead of other work, if that is allowed."""
    with suppress(OSError):
        os.setpriority(os.PRIO_PROCESS, pid, _NICE)
    # With autogroups Linux shares the processor among sessions, and a process's nice level counts
    # only within its own. So the session gets that level too.
    with suppress(OSError):
        Path(f"/proc/{pid}/autogroup").write_text(str(_NICE))
