"""What the parent's process and a domain's have in common. It needs eventlet's patches."""

import json
import logging
import socket
import ssl
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from threading import Lock
from typing import Any
from urllib.parse import urlsplit

import eventlet
import eventlet.wsgi

from apps.services.api import Endpoint, callers, make_app
from apps.services.client import Client
from apps.services.config import Tls
from apps.services.events import Events
from apps.services.home import Home, read_token
from controller.errors import BadInput, HaloError, Unreachable

#: How long one process waits for another's answer, and for its own turn to change something.
PEER_SECONDS, TURN_SECONDS = 5.0, 60.0
_IDLE_SECONDS = 120

_log = logging.getLogger(__name__)


class Service:
    def __init__(
        self, home: Home, who: str, url: str, tls: Tls | None, peers: Iterable[str]
    ) -> None:
        self.home, self.who, self.tls = home, who, tls
        self.events = Events(home.events, who)
        self.peer_tokens = _peer_tokens(home, peers)
        self._token = read_token(home.token)
        self._lock = Lock()
        # First, so that a second process on the same file stops before it touches the store.
        self._socket = self._listen(url)

    def peer(self, who: str, url: str, domain: str) -> Client:
        authority = str(self.home.folder / self.tls.authority) if self.tls else None
        return Client(who, url, self.peer_tokens[domain], PEER_SECONDS, authority)

    @contextmanager
    def turn(self) -> Iterator[None]:
        """One change at a time. Reading needs no turn: threads switch only while they wait."""
        if not self._lock.acquire(timeout=TURN_SECONDS):
            raise Unreachable(f"{self.who} is too busy; try again")
        try:
            yield
        finally:
            self._lock.release()

    def repeat(self, chore: Callable[[], float]) -> None:
        """Do a chore for ever. It returns the seconds until it is due again."""

        def loop() -> None:
            while True:
                try:
                    pause = chore()
                except HaloError as error:
                    self.events.note("error", str(error))
                    pause = 1
                except Exception:
                    _log.exception("a chore failed")
                    pause = 1
                eventlet.sleep(pause)

        eventlet.spawn(loop)

    def serve(self, endpoints: Sequence[Endpoint]) -> None:
        app = make_app(f"HALO {self.who}", endpoints, callers(self._token, self.peer_tokens))
        self.events.note("start", f"{self.who} is listening")
        eventlet.wsgi.server(
            self._socket, app, log=_log, log_output=False, debug=False, socket_timeout=_IDLE_SECONDS
        )

    def _listen(self, url: str) -> Any:
        try:
            place = urlsplit(url)
            if place.scheme not in ("http", "https") or not (place.hostname and place.port):
                raise ValueError
        except ValueError:
            raise BadInput(f"cannot read the url {url!r}; write http://HOST:PORT") from None
        try:
            family = socket.AF_INET6 if ":" in place.hostname else socket.AF_INET
            server = socket.create_server((place.hostname, place.port), family=family, backlog=512)
        except OSError as error:
            raise HaloError(f"cannot listen on {url}: {error.strerror}") from None
        server.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if place.scheme == "http":
            return server
        return self._context().wrap_socket(server, server_side=True, do_handshake_on_connect=False)

    def _context(self) -> ssl.SSLContext:
        if not self.tls:
            raise BadInput("an https url needs `tls`, with a certificate, a key and an authority")
        context, folder = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), self.home.folder
        try:
            context.load_cert_chain(folder / self.tls.certificate, folder / self.tls.key, "")
        except OSError as error:
            raise BadInput(f"cannot use the TLS certificate and key: {error}") from None
        return context


def _peer_tokens(home: Home, peers: Iterable[str]) -> dict[str, str]:
    try:
        stored = json.loads(read_token(home.peer_tokens))
        tokens = {peer: stored[peer].strip() for peer in peers}
    except (ValueError, KeyError, TypeError, AttributeError):
        tokens = {"": ""}
    if not all(tokens.values()):
        raise BadInput(f"{home.peer_tokens} lacks a domain's secret; `halo split` writes it")
    return tokens
