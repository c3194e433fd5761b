"""What the parent's process and a domain's have in common. It needs eventlet's patches."""

import fcntl
import gc
import json
import logging
import os
import re
import socket
import ssl
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Lock
from typing import Any, TypeVar

import eventlet
import eventlet.wsgi

from halo_sdn.controller.errors import BadInput, HaloError, Unreachable

from . import limits
from .addresses import parse_url
from .api import Endpoint, callers, make_app
from .client import ApiClient
from .config import Config, TlsConfig
from .events import EventLog
from .files import ProcessFiles, read_secret
from .store import Store, StoreFailed

#: How long one process waits for another's answer, and for its own turn to change something.
PEER_SECONDS, TURN_SECONDS = 5.0, 60.0
_FOLD_SECONDS = 1
_GARBAGE = 10_000

_log = logging.getLogger(__name__)

C = TypeVar("C", bound=ApiClient)


class _Protocol(eventlet.wsgi.HttpProtocol):  # type: ignore[misc]
    def __init__(self, *arguments: object) -> None:
        """This serves a whole connection. A caller may hang up, or fail at TLS, at any point."""
        with suppress(OSError):
            super().__init__(*arguments)

    def log_message(self, *_words: object) -> None:
        """A malformed request has had its answer."""


class ControllerService:
    def __init__(
        self, file: Path, config: Config, who: str, peers: Iterable[str], kinds: Any
    ) -> None:
        self.files, self.who, self.tls = ProcessFiles(file.parent), who, config.tls
        self.events = EventLog(self.files.events, who)
        token, self.peer_tokens = _tokens(self.files, peers)
        self._callers = callers(token, self.peer_tokens, config.rate)
        self._lock, self._url = Lock(), config.url
        _claim(self.files)
        self._socket = _listen(config.url, _context(self.files, self.tls) if self.tls else None)
        self.store: Store[Any] = Store(self.files.store, kinds)
        if parse_url(config.url).is_exposed:
            self.events.report("warning", f"tokens reach {config.url} in the clear; use https")

    def peer_client(self, who: str, url: str, domain: str, kind: type[C]) -> C:
        authority = str(self.files.folder / self.tls.authority) if self.tls else None
        return kind(who, url, self.peer_tokens[domain], PEER_SECONDS, authority)

    @contextmanager
    def exclusive(self) -> Iterator[None]:
        """One change at a time. Reading needs no turn: threads switch only while they wait."""
        if not self._lock.acquire(timeout=TURN_SECONDS):
            raise Unreachable(f"{self.who} is too busy; try again")
        try:
            yield
        finally:
            self._lock.release()

    def run_periodically(self, chore: Callable[[], float]) -> None:
        """Do a chore for ever. It returns the seconds until it is due again."""

        def loop() -> None:
            while True:
                try:
                    pause = chore()
                except HaloError as error:
                    self.events.report("error", str(error))
                    pause = 1
                except Exception:
                    _log.exception("a chore failed")
                    pause = 1
                eventlet.sleep(pause)

        eventlet.spawn(loop)

    def serve(self, endpoints: Sequence[Endpoint]) -> None:
        app = make_app(f"HALO {self.who}", endpoints, self._callers)
        self.run_periodically(self._checkpoint)
        # Rules are many small objects that last, and the collector would keep walking them.
        gc.freeze()
        gc.set_threshold(_GARBAGE)
        gc.enable()
        self.events.report("start", f"{self.who} is listening on {self._url}")
        eventlet.wsgi.server(
            self._socket,
            app,
            log=_log,
            # Eventlet finds the end of a chunked body, but Flask reads none unless it is told so.
            environ={"wsgi.input_terminated": True},
            max_size=limits.CONNECTIONS,
            protocol=_Protocol,
            log_output=False,
            debug=False,
            socket_timeout=limits.IDLE_SECONDS,
        )

    def _checkpoint(self) -> float:
        self.store.checkpoint()
        return _FOLD_SECONDS


def needs_reload(error: Exception) -> bool:
    """The logic undoes what it refuses. It cannot undo a failed write, or a fault of its own."""
    return isinstance(error, StoreFailed) or not isinstance(error, HaloError)


def _claim(home: ProcessFiles) -> None:
    """The lock lasts as long as the process, and keeps a second one away from its store."""
    try:
        fcntl.flock(os.open(home.folder, os.O_RDONLY), fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise HaloError(
            f"a controller is already running in {home.folder}; stop it first"
        ) from None
    except OSError as error:
        raise HaloError(f"cannot lock {home.folder}: {error.strerror}") from None


def _listen(url: str, context: ssl.SSLContext | None) -> Any:
    host, port, secure = parse_url(url)
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        server = socket.create_server((host, port), family=family, backlog=limits.CONNECTIONS)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
        raise HaloError(f"cannot listen on {url}: {cause}; choose another `url`") from None
    server.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    if not (secure and context):
        return server
    return context.wrap_socket(server, server_side=True, do_handshake_on_connect=False)


def _context(home: ProcessFiles, tls: TlsConfig) -> ssl.SSLContext:
    """The authority is of use only later, but a fault in it should be found now."""
    context, files = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), f"{tls.certificate} and {tls.key}"
    try:
        context.load_cert_chain(home.folder / tls.certificate, home.folder / tls.key, "")
        files = tls.authority
        context.load_verify_locations(home.folder / tls.authority)
    except (OSError, ValueError) as error:
        raise BadInput(
            f"cannot use {files}, from {home.folder}, for TLS: {error}; "
            "give PEM files, and the certificate's own key, without a password"
        ) from None
    return context


def _tokens(home: ProcessFiles, peers: Iterable[str]) -> tuple[str, dict[str, str]]:
    """The operator's, and each peer's."""
    token, tokens = _usable(read_secret(home.token), home.token), {}
    try:
        stored = json.loads(read_secret(home.peer_tokens))
    except ValueError as error:
        raise BadInput(f"{home.peer_tokens} is broken JSON: {error}") from None
    for peer in peers:
        if not (isinstance(stored, dict) and isinstance(stored.get(peer), str)):
            raise BadInput(f"{home.peer_tokens} lacks the secret of domain {peer!r}; add it")
        tokens[peer] = _usable(stored[peer].strip(), home.peer_tokens)
    if len({token, *tokens.values()}) <= len(tokens):
        raise BadInput(f"{home.peer_tokens} repeats a secret; give every caller its own")
    return token, tokens


def _usable(token: str, file: Path) -> str:
    if not re.fullmatch(r"[!-~]{16,1000}", token):
        raise BadInput(f"{file}: a secret is 16 to 1,000 ASCII characters, with no blanks")
    return token
