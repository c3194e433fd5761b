"""The base class of the parent's process and of a domain's.

All their threads are eventlet's green threads, so the process must have imported
`openflow.eventlet_patch` first.
"""

import fcntl
import gc
import logging
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Lock
from typing import Any, TypeVar

import eventlet

from halo_sdn.controller.errors import HaloError, Unreachable
from halo_sdn.controller.plugin_errors import log_and_survive
from halo_sdn.emulation.processes import Process

from ..schemas import prepare_codecs
from .addresses import parse_url
from .api import Endpoint
from .callers import make_callers, read_tokens
from .client import ApiClient
from .config import Config
from .events import EventLog
from .files import ProcessFiles
from .flask_app import make_app
from .http_server import listen, serve_forever
from .store import Store, StoreFailed

#: How long a process waits for another's answer.
PEER_SECONDS = 5.0
#: How long a change waits for the changes before it.
LOCK_SECONDS = 60.0
_CHECKPOINT_SECONDS = 1
_RETRY_SECONDS = 1
#: The garbage collector runs after this many net allocations.
_GC_THRESHOLD = 10_000

_log = logging.getLogger(__name__)

C = TypeVar("C", bound=ApiClient)


class ControllerService:
    """A controller's folder, event log, store, lock and HTTP server."""

    #: Whether a host's frame may wait for it. If so, it does at the start what can be done ahead.
    holds_frames = False

    def __init__(
        self, file: Path, config: Config, who: str, domains: Iterable[str], record_types: Any
    ) -> None:
        """Take over the folder of the configuration `file`, and start to listen.

        `who` names the process in messages. `domains` are those whose peer tokens it needs: all
        for the parent, and its own for a domain. `record_types` is the union of what it stores.
        """
        self.files = ProcessFiles(file.parent)
        self.who = who
        self.tls = config.tls
        self.events = EventLog(self.files.events, who)
        log_and_survive(lambda traceback: self.events.report("error", traceback))
        operator_token, self.peer_tokens = read_tokens(self.files, domains)
        self._callers = make_callers(operator_token, self.peer_tokens, config.rate)
        self._lock = Lock()
        self._url = config.url
        _lock_folder(self.files.folder)
        self._socket = listen(config.url, self.tls, self.files.folder)
        self.store: Store[Any] = Store(self.files.store, record_types)
        if parse_url(config.url).is_exposed:
            self.events.report("warning", f"tokens reach {config.url} in the clear; use https")

    def peer_client(self, who: str, url: str, domain: str, client_type: type[C]) -> C:
        """A client for another process, with the token that `domain` and the parent share."""
        authority = str(self.files.folder / self.tls.authority) if self.tls else None
        return client_type(who, url, self.peer_tokens[domain], PEER_SECONDS, authority)

    @contextmanager
    def exclusive(self) -> Iterator[None]:
        """Hold the lock that lets one change run at a time.

        Reading needs no lock, because a green thread is interrupted only where it waits.
        """
        if not self._lock.acquire(timeout=LOCK_SECONDS):
            raise Unreachable(f"{self.who} is too busy; try again")
        try:
            yield
        finally:
            self._lock.release()

    @contextmanager
    def noting_restorations(self, restored: Callable[[], set[str]]) -> Iterator[None]:
        """Log an event for each lightpath that gains or loses a restoration path within the block.

        `restored` gives the ids of the lightpaths that have one.
        """
        before = restored()
        try:
            yield
        finally:
            after = restored()
            for name in sorted(before ^ after):
                active = name in after
                text = f"lightpath {name} {'gets a' if active else 'gives up its'} restoration path"
                self.events.note("restoration", text, lightpath=name, active=active)

    def run_periodically(self, task: Callable[[], float]) -> None:
        """Call `task` for ever, in a thread of its own. It returns the seconds to the next call."""

        def loop() -> None:
            while True:
                try:
                    pause = task()
                except HaloError as error:
                    self.events.report("error", str(error))
                    pause = _RETRY_SECONDS
                except Exception:
                    _log.exception("a periodic task failed")
                    pause = _RETRY_SECONDS
                eventlet.sleep(pause)

        eventlet.spawn(loop)

    def serve(self, endpoints: Sequence[Endpoint]) -> None:
        """Answer HTTP requests until the process is killed."""
        log = Endpoint("POST", "events", "events", self.events_since)
        app = make_app(f"HALO {self.who}", [*endpoints, log], self._callers)
        self.run_periodically(self._checkpoint)
        if self.holds_frames:
            _ = [(each.body_codec, each.result_codec) for each in endpoints]
            prepare_codecs()
        # `__main__` turned the collector off for the start. Rules are many small objects that
        # last, and without these settings it would keep walking them.
        gc.freeze()
        gc.set_threshold(_GC_THRESHOLD)
        gc.enable()
        self._record_process()
        self.events.report("start", f"{self.who} is listening on {self._url}")
        serve_forever(self._socket, app)

    def events_since(self, since: float) -> list[str]:
        """The lines of the event log from a time on, in seconds since 1970, oldest first."""
        return self.events.lines_since(since)

    def _record_process(self) -> None:
        """Let `halo status`, `restart` and `down` find this process, whoever has started it."""
        with suppress(OSError):  # Only Linux has /proc.
            this = Process.of(os.getpid())
            if Process.recorded(self.files.process) != this:
                this.record(self.files.process)

    def _checkpoint(self) -> float:
        self.store.checkpoint()
        return _CHECKPOINT_SECONDS


def needs_reload(error: Exception) -> bool:
    """Whether the state in memory may differ from the store after this error.

    The controller's logic undoes a request that it refuses with a HaloError. It cannot undo one
    that a failed write or a bug has interrupted.
    """
    return isinstance(error, StoreFailed) or not isinstance(error, HaloError)


def _lock_folder(folder: Path) -> None:
    """Keep a second controller away from this one's store.

    The descriptor is never closed, so the lock lasts until the process ends, however it ends.
    """
    try:
        fcntl.flock(os.open(folder, os.O_RDONLY), fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise HaloError(f"a controller is already running in {folder}; stop it first") from None
    except OSError as error:
        raise HaloError(f"cannot lock {folder}: {error.strerror}") from None
