"""Accepts the switches' connections on one TCP, TLS or Unix socket, and hands them to Ryu.

It replaces Ryu's own listener, which opens two ports on every address of the machine.
"""

from __future__ import annotations

import shlex
import socket
import ssl
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from halo_sdn.controller.errors import HaloError

from .framework import controller, hub
from .hello import lacks_openflow_13, name_of_old_switch, read_message
from .tls import SwitchTls

#: The path of a Unix socket, or a host and a TCP port.
Address = Path | tuple[str, int]

#: A peer is disconnected if it has not been admitted as one of the domain's switches by then.
_HANDSHAKE_SECONDS = 10
#: A switch is disconnected once more echo requests than this are unanswered.
_MAX_UNANSWERED_ECHOES = 2
_ECHO_INTERVAL_SECONDS = 5
#: A switch that has lost its controller calls again within this time. Open vSwitch takes up to 8 s.
LONGEST_BACKOFF_SECONDS = 9


class Listener:
    """Listens from the moment it is made. `on_failure` is told why a connection has failed."""

    def __init__(
        self, address: Address, tls: SwitchTls | None, on_failure: Callable[[str], None]
    ) -> None:
        self._context = None if tls is None else tls.server_context()
        self._on_failure = on_failure
        self._streams: set[_SwitchSocket] = set()
        #: By name, when each switch that lacks OpenFlow 1.3 last called, and what to do about it.
        self._too_old: dict[str, tuple[float, str]] = {}
        try:
            self._socket = _listen(address)
        except OSError as error:
            where = address if isinstance(address, Path) else f"{address[0]}:{address[1]}"
            raise HaloError(
                f"cannot listen for switches on {where}: {error.strerror or error}; "
                "choose another address, or stop what is using it"
            ) from None
        #: Where it listens. If port 0 was asked for, this has the port that the system chose.
        self.address = address if isinstance(address, Path) else self._socket.getsockname()[:2]
        self._thread = hub.spawn(self._accept)

    def close(self) -> None:
        hub.kill(self._thread)
        self._socket.close()
        for stream in list(self._streams):
            stream.disconnect()
        if isinstance(self.address, Path):
            self.address.unlink(missing_ok=True)

    def without_openflow_13(self) -> dict[str, str]:
        """By name, the switches that keep calling and lack OpenFlow 1.3, each with the remedy."""
        recently = time.monotonic() - LONGEST_BACKOFF_SECONDS
        self._too_old = {name: call for name, call in self._too_old.items() if call[0] > recently}
        return {name: why for name, (_, why) in self._too_old.items()}

    def _accept(self) -> None:
        while True:
            try:
                hub.spawn(self._serve, *self._socket.accept())
            except OSError as error:  # Most likely out of file descriptors, for a while.
                self._on_failure(f"cannot accept a connection: {error}")
                hub.sleep(1)

    def _serve(self, peer: socket.socket, address: Any) -> None:
        stream = _SwitchSocket(peer)
        self._streams.add(stream)
        try:
            if self._context is not None:
                peer.settimeout(_HANDSHAKE_SECONDS)
                stream.socket = self._context.wrap_socket(peer, server_side=True)
            stream.socket.settimeout(_HANDSHAKE_SECONDS)
            stream.unread = read_message(stream.socket)
            if lacks_openflow_13(stream.unread):
                self._turn_away(name_of_old_switch(stream.socket, stream.unread))
            elif stream.unread:  # Mininet looks for a controller by connecting and hanging up.
                _run_session(stream, address)
        except Exception as error:  # A peer may send anything, and Ryu's parsers raise anything.
            host = address[0] if address else "this host"  # A Unix socket's peer has no address.
            self._on_failure(f"a connection from {host} failed: {error}")
        finally:
            self._streams.discard(stream)
            stream.close()

    def _turn_away(self, name: str | None) -> None:
        switch = f"switch {name}" if name else "a switch"
        why = (
            f"{switch} does not speak OpenFlow 1.3, and is not driven; run `sudo ovs-vsctl set "
            f"Bridge {shlex.quote(name) if name else 'NAME'} protocols=OpenFlow13`"
        )
        if (name or switch) not in self.without_openflow_13():
            self._on_failure(why)
        self._too_old[name or switch] = time.monotonic(), why


def _run_session(stream: _SwitchSocket, address: Any) -> None:
    """Let Ryu speak OpenFlow on a connection, from the hello until either side closes it."""
    datapath = controller.Datapath(stream, address)
    datapath.max_unreplied_echo_requests = _MAX_UNANSWERED_ECHOES
    datapath.echo_request_interval = _ECHO_INTERVAL_SECONDS
    try:
        datapath.serve()
    finally:
        datapath.close()


class _SwitchSocket:
    """Wraps a TCP, TLS or Unix socket for Ryu's Datapath. The app sees it as `datapath.socket`."""

    def __init__(self, peer: socket.socket) -> None:
        self.socket = peer
        #: The app sets this once it has recognised the peer's datapath id.
        self.admitted = False
        #: The app notes this from the switch's features. It is 0 on a switch's main connection.
        self.auxiliary_id = 0
        #: The peer's hello, which the listener has read, and Ryu has yet to.
        self.unread = b""
        self._deadline = time.monotonic() + _HANDSHAKE_SECONDS

    def __getattr__(self, name: str) -> Any:
        return getattr(self.socket, name)

    def setsockopt(self, level: int, option: int, value: int) -> None:
        """Ryu asks for TCP_NODELAY, which a Unix socket neither has nor needs."""
        if self.socket.family != socket.AF_UNIX:
            self.socket.setsockopt(level, option, value)

    def recv(self, size: int) -> bytes:
        """Read as a socket does, but report the end of the stream where the session must end.

        Ryu retries after a time-out and after any TLS error, however fatal. Only an empty read
        stops its loop.
        """
        if self.unread:
            data, self.unread = self.unread[:size], self.unread[size:]
            return data
        if not self.admitted and time.monotonic() > self._deadline:
            return b""
        try:
            return self.socket.recv(size)
        except ssl.SSLError as error:
            if "timed out" in str(error):  # Eventlet raises a time-out under TLS as an SSLError.
                raise
            return b""

    def disconnect(self) -> None:
        """Shut the socket down in both directions, which also wakes the thread that reads it."""
        with suppress(OSError, ValueError):
            self.socket.shutdown(socket.SHUT_RDWR)


def _listen(address: Address) -> socket.socket:
    if not isinstance(address, Path):
        family = socket.AF_INET6 if ":" in address[0] else socket.AF_INET
        return socket.create_server(address, family=family, backlog=socket.SOMAXCONN)
    _remove_if_stale(address)
    server = socket.socket(socket.AF_UNIX)
    try:
        server.bind(str(address))
        address.chmod(0o600)
        server.listen(socket.SOMAXCONN)
    except OSError:
        server.close()
        raise
    return server


def _remove_if_stale(path: Path) -> None:
    """Remove a Unix socket on which nobody listens: a killed controller leaves its own behind."""
    if path.is_socket():
        with socket.socket(socket.AF_UNIX) as probe:
            try:
                probe.connect(str(path))
            except ConnectionRefusedError:
                path.unlink()
