"""The parent's process: the `Parent`, its store, its line to each domain, and its API."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import eventlet

from apps.services.answers import Listed, News, Outcome, Status
from apps.services.api import Endpoint, NotFound, Role
from apps.services.config import ParentConfig, read_config
from apps.services.home import Home
from apps.services.proxy import remote_domain
from apps.services.serving import Service
from apps.services.store import Store, StoreFailed
from controller.errors import BadInput, Blocked, Unreachable
from controller.hierarchy.children import Children
from controller.hierarchy.messages import Request
from controller.hierarchy.parent import Atlas, Parent, ParentRecord, survey
from controller.planning.roles import make_parent

#: How often the parent looks for domains that are away, and for ones that it has never met.
_RETRY_SECONDS, _FIRST_RETRY_SECONDS = 0.5, 0.1


def _all_at_once(calls: Sequence[Callable[[], Any]]) -> list[Any]:
    threads = [eventlet.spawn(call) for call in calls]
    return [thread.wait() for thread in threads]


class ParentService(Service):
    def __init__(self, path: Path) -> None:
        self.config = config = read_config(path, ParentConfig)
        super().__init__(Home(path.parent), "parent", config.url, config.tls, config.domains)
        self._store: Store[ParentRecord] = Store(self.home.store, ParentRecord)
        self._clients = {d: self.peer(f"domain {d}", url, d) for d, url in config.domains.items()}
        self._domains = {
            d: remote_domain(client, self.events) for d, client in self._clients.items()
        }
        self._parent: Parent | None = None

    def run(self) -> None:
        self.repeat(self._mend)
        self.serve(
            [
                Endpoint("GET", "status", self.status),
                Endpoint("GET", "topology", self.topology),
                Endpoint("GET", "lightpaths", self.lightpaths),
                Endpoint("POST", "lightpaths", self.connect, status=201),
                Endpoint("POST", "batches", self.connect_all),
                Endpoint("DELETE", "lightpaths/{name}", self.disconnect, status=204),
                Endpoint("POST", "news", self.news, Role.PEER, status=204),
            ]
        )

    @property
    def parent(self) -> Parent:
        if self._parent is None:
            raise Unreachable("the parent has not yet heard from every domain; start them all")
        return self._parent

    def status(self) -> Status:
        """Whether every domain is in step with the parent."""
        if self._parent is None:
            return Status(False, dict.fromkeys(self._domains, "not all have answered yet"))
        waiting = dict(self._parent.children.unsettled)
        return Status(not waiting, waiting)

    def topology(self) -> Atlas:
        """The virtual topology and the global cycles: all that the parent knows of the network."""
        return self.parent.atlas

    def lightpaths(self) -> list[Listed]:
        """The lightpaths that the parent set up."""
        paths = self.parent.services().values()
        return [Listed(path.id, path.request.source, path.request.target) for path in paths]

    def connect(self, request: Request) -> Listed:
        """Set up a lightpath. It is stored, and the switches have confirmed it, on return."""
        about = f"connect {request.source} to {request.target}"
        with self._changing():
            try:
                name = self.parent.connect(request)
            except Blocked as blocked:
                self.events.note("request", f"{about}: blocked, {blocked}")
                raise
        self.events.note("request", f"{about}: lightpath {name}")
        return Listed(name, request.source, request.target)

    def connect_all(self, requests: list[Request]) -> list[Outcome]:
        """Set up many lightpaths, in order. One that fails does not stop the rest."""
        outcomes = []
        for request in requests:
            try:
                outcomes.append(Outcome(self.connect(request).id))
            except (Blocked, BadInput) as error:
                outcomes.append(Outcome(None, str(error), getattr(error, "reason", None)))
        return outcomes

    def disconnect(self, name: str) -> None:
        """Release a lightpath."""
        with self._changing():
            try:
                self.parent.disconnect(name)
            except BadInput as error:
                raise NotFound(str(error)) from None
            if self.parent.knows_of_outages:  # Room may have come free for a stand-in.
                self.parent.restore()
        self.events.note("request", f"disconnect {name}")

    def news(self, news: News, caller: str) -> None:
        """A domain says that something of its own has changed."""
        self.events.note("message", f"news from domain {caller}")
        if self._parent is None:
            return
        with self._changing():
            children = self.parent.children
            children.forget_offer(caller)
            if news.settle:
                children.unsettled[caller] = f"domain {caller} is settling"
            self.parent.recover([caller])
            if news.cuts:
                self.parent.restore()

    @contextmanager
    def _changing(self) -> Iterator[None]:
        """If the store fails, memory goes back to it, and the domains after it."""
        with self.turn():
            try:
                yield
            except StoreFailed as error:
                self.events.note("error", str(error))
                ticket = self.parent.children.last_ticket
                parent = self._load(self.parent.atlas, writing=False)
                parent.children.last_ticket, parent.store = ticket, self._store.write
                parent.recover()
                raise

    def _load(self, atlas: Atlas, *, writing: bool) -> Parent:
        parent = make_parent(Children(self._domains, _all_at_once), atlas, self.config.options)
        parent.store = self._store.write if writing else None
        parent.resume(self._store.read())
        self._parent = parent
        return parent

    def _mend(self) -> float:
        """Settle the domains that are back. One that hangs is waited for without the turn."""
        if self._parent is None:
            if not (atlas := self._atlas()):
                return _FIRST_RETRY_SECONDS
            self._load(atlas, writing=True)
        if back := self._answering(list(self.parent.children.unsettled)):
            with self._changing():
                self.parent.recover(back)
                self.parent.restore()
        return _RETRY_SECONDS

    def _atlas(self) -> Atlas | None:
        """The stored one while anything rests on it, or while a domain is away."""
        records = self._store.read()
        stored = next((record for record in records.values() if isinstance(record, Atlas)), None)
        if len(records) > 2 or len(self._answering(list(self._domains))) < len(self._domains):
            return stored
        return survey(Children(self._domains), self.config.options)

    def _answering(self, domains: Sequence[str]) -> list[str]:
        def answers(domain: str) -> bool:
            try:
                return bool(self._clients[domain].call("POST", "abstract/health"))
            except Unreachable:
                return False

        replies = _all_at_once([partial(answers, domain) for domain in domains])
        return [domain for domain, reply in zip(domains, replies, strict=True) if reply]
