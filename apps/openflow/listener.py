"""The one socket on which switches call, and the start of each call."""

from __future__ import annotations

import socket
import ssl
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from halo_sdn.controller.errors import HaloError

from .framework import controller, hub
from .tls import SwitchTls

Address = Path | tuple[str, int]

#: A peer that has not said which switch it is by then is cut off.
_HANDSHAKE_SECONDS = 10
#: So is a switch that leaves this many echo requests unanswered.
_ECHOES, _ECHO_SECONDS = 2, 5


class Listener:
    """Takes the place of Ryu's own, which opens two ports on every address."""

    def __init__(
        self, address: Address, tls: SwitchTls | None, refused: Callable[[str], None]
    ) -> None:
        self._context = None if tls is None else tls.server_context()
        self._refused = refused
        self._streams: set[_Stream] = set()
        try:
            self._socket = _listen(address)
        except OSError as error:
            place = address if isinstance(address, Path) else f"{address[0]}:{address[1]}"
            raise HaloError(
                f"cannot listen for switches on {place}: {error.strerror or error}; "
                "choose another address, or stop what is using it"
            ) from None
        #: With the port that was chosen, where 0 was asked for.
        self.address = address if isinstance(address, Path) else self._socket.getsockname()[:2]
        self._thread = hub.spawn(self._accept)

    def close(self) -> None:
        hub.kill(self._thread)
        self._socket.close()
        for stream in list(self._streams):
            stream.hang_up()
        if isinstance(self.address, Path):
            self.address.unlink(missing_ok=True)

    def _accept(self) -> None:
        while True:
            try:
                hub.spawn(self._serve, *self._socket.accept())
            except OSError as error:  # Out of descriptors, most likely, which passes.
                self._refused(f"cannot take a call: {error}")
                hub.sleep(1)

    def _serve(self, peer: socket.socket, address: Any) -> None:
        stream = _Stream(peer)
        self._streams.add(stream)
        try:
            if self._context is not None:
                peer.settimeout(_HANDSHAKE_SECONDS)
                stream.socket = self._context.wrap_socket(peer, server_side=True)
            _converse(stream, address)
        except Exception as error:  # A peer may send anything, and Ryu's parsers raise anything.
            self._refused(f"a call from {address[0] if address else 'this host'} failed: {error}")
        finally:
            self._streams.discard(stream)
            stream.close()


def _converse(stream: _Stream, address: Any) -> None:
    datapath = controller.Datapath(stream, address)
    datapath.max_unreplied_echo_requests = _ECHOES
    datapath.echo_request_interval = _ECHO_SECONDS
    try:
        datapath.serve()
    finally:
        datapath.close()


class _Stream:
    """A socket as Ryu's Datapath needs it, whether it is TCP, TLS or Unix."""

    def __init__(self, peer: socket.socket) -> None:
        self.socket = peer
        #: The app has taken the peer for one of our switches.
        self.known = False
        self._deadline = time.monotonic() + _HANDSHAKE_SECONDS

    def __getattr__(self, name: str) -> Any:
        return getattr(self.socket, name)

    def setsockopt(self, level: int, option: int, value: int) -> None:
        """Ryu asks for TCP_NODELAY, which a Unix socket neither has nor needs."""
        if self.socket.family != socket.AF_UNIX:
            self.socket.setsockopt(level, option, value)

    def recv(self, size: int) -> bytes:
        """Ryu tries again after a time-out, and after any TLS error, however fatal."""
        if not self.known and time.monotonic() > self._deadline:
            return b""
        try:
            return self.socket.recv(size)
        except ssl.SSLError as error:
            if "timed out" in str(error):
                raise
            return b""

    def hang_up(self) -> None:
        """End the call both ways, which wakes its reader."""
        with suppress(OSError, ValueError):
            self.socket.shutdown(socket.SHUT_RDWR)


def _listen(address: Address) -> socket.socket:
    if not isinstance(address, Path):
        family = socket.AF_INET6 if ":" in address[0] else socket.AF_INET
        return socket.create_server(address, family=family, backlog=socket.SOMAXCONN)
    if address.is_socket():
        with socket.socket(socket.AF_UNIX) as probe:
            try:
                probe.connect(str(address))
            except ConnectionRefusedError:  # Left by a controller that was killed.
                address.unlink()
    server = socket.socket(socket.AF_UNIX)
    try:
        server.bind(str(address))
        address.chmod(0o600)
        server.listen(socket.SOMAXCONN)
    except OSError:
        server.close()
        raise
    return server
