"""The parent's process: the `Parent`, its store, its line to each domain, and its API."""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import eventlet

from halo_sdn.controller.errors import BadInput, Blocked, HaloError, Unreachable
from halo_sdn.controller.parent.attempt import LightpathRecord
from halo_sdn.controller.parent.children import Children
from halo_sdn.controller.parent.parent import (
    SEQUENCES_PER_START,
    Parent,
    ParentCounters,
    ParentRecord,
    ParentTopology,
    learn_topology,
)
from halo_sdn.controller.planning.roles import make_parent
from halo_sdn.controller.protocol.calls import Call
from halo_sdn.controller.protocol.messages import Request
from halo_sdn.controller.resources.rings import RingsRecord

from .api import Endpoint, NotFound, Role
from .bodies import BatchResult, LightpathSummary, Notification, Readiness, lightpath_summary
from .config import ParentConfig, read_config
from .fail_fast import FailFastClient
from .proxy import RemoteDomain, route_of
from .serving import ControllerService, needs_reload
from .store import StoreFailed

#: How often the parent looks for domains that are away, and for ones that it has never met.
_RETRY_SECONDS, _FIRST_RETRY_SECONDS = 0.5, 0.1
#: How many requests of a batch are committed together. News of a cut waits for that many.
_TOGETHER = 25


def _all_at_once(calls: Sequence[Callable[[], Any]]) -> list[Any]:
    threads = [eventlet.spawn(call) for call in calls]
    return [thread.wait() for thread in threads]


class ParentService(ControllerService):
    def __init__(self, path: Path) -> None:
        self.config = config = read_config(path, ParentConfig, logging.warning)
        super().__init__(path, config, "parent", config.domains, ParentRecord)
        self._clients = {
            d: self.peer_client(f"domain {d}", url, d, FailFastClient)
            for d, url in config.domains.items()
        }
        self._domains = {
            d: RemoteDomain(d, client, self.events) for d, client in self._clients.items()
        }
        self._parent: Parent | None = None
        #: Why it cannot begin yet, by domain.
        self._lacks = dict.fromkeys(config.domains, "it has not answered yet")
        #: The highest ticket that each domain had honoured when this process first heard from it.
        self._sequences: dict[str, int] = {}
        self._stored_topology, self._in_use = _stored_topology(self.store.read().values())
        if self._stored_topology:
            known = [
                abstract_topology.domain
                for abstract_topology in self._stored_topology.abstract_topologies
            ]
            if self._in_use and set(known) != set(config.domains):
                raise BadInput(
                    f"{self.files.store} holds lightpaths of the domains {', '.join(known)}; put "
                    "back the old file and release them, or move the store away"
                )
            if set(known) != set(config.domains):
                self._stored_topology = None

    def run(self) -> None:
        self.run_periodically(self._mend)
        self.serve(
            [
                Endpoint("GET", "status", "status", self.status),
                Endpoint("GET", "topology", "topology", self.topology),
                Endpoint("GET", "lightpaths", "lightpaths", self.lightpaths),
                Endpoint("POST", "lightpaths", "connect", self.connect, status=201),
                Endpoint("POST", "batches", "connect_all", self.connect_all),
                Endpoint("DELETE", "lightpaths/{name}", "disconnect", self.disconnect, status=204),
                Endpoint("POST", "news", "news", self.news, Role.PEER, status=204),
            ]
        )

    @property
    def parent(self) -> Parent:
        if self._parent is None:
            raise Unreachable("the parent has not yet heard from every domain; start them all")
        return self._parent

    def status(self) -> Readiness:
        """Whether every domain is in step with the parent."""
        if self._parent is None:
            return Readiness(False, dict(self._lacks))
        waiting = dict(self._parent.children.out_of_sync)
        return Readiness(not waiting, waiting)

    def topology(self) -> ParentTopology:
        """The virtual topology and the global cycles: all that the parent knows of the network."""
        return self.parent.parent_topology

    def lightpaths(self) -> list[LightpathSummary]:
        """The lightpaths that the parent set up."""
        requests = ((path.id, path.request) for path in self.parent.services().values())
        return [lightpath_summary(name, r.source, r.target, r.vlan) for name, r in requests]

    def connect(self, request: Request) -> LightpathSummary:
        """Set up a lightpath. It is stored, and the switches have confirmed it, on return."""
        (outcome,) = self._connect([request])
        if isinstance(outcome, HaloError):
            raise outcome
        return lightpath_summary(outcome, request.source, request.target, request.vlan)

    def connect_all(self, requests: list[Request]) -> list[BatchResult]:
        """Set up many lightpaths, in order. One that fails does not stop the rest."""
        outcomes: list[str | HaloError] = []
        for start in range(0, len(requests), _TOGETHER):
            outcomes += self._connect(requests[start : start + _TOGETHER])
        return [
            BatchResult(one)
            if isinstance(one, str)
            else BatchResult(None, str(one), getattr(one, "reason", None))
            for one in outcomes
        ]

    def disconnect(self, name: str) -> None:
        """Release a lightpath."""
        with self._changing():
            try:
                self.parent.disconnect(name)
            except BadInput as error:
                raise NotFound(str(error)) from None
        self.events.note("request", f"disconnect {name}")
        if self.parent.knows_of_outages:  # Room may have come free for a stand-in.
            with suppress(HaloError), self._changing():
                self.parent.restore()

    def news(self, news: Notification, caller: str) -> None:
        """A domain says that something of its own has changed."""
        self.events.note("message", f"news from domain {caller}")
        if self._parent is None:
            return
        with self._changing():
            children = self.parent.children
            children.forget_costs(caller)
            if news.resync:
                children.out_of_sync[caller] = f"domain {caller} is settling"
            self.parent.recover([caller])
            if news.cuts:
                self.parent.restore()

    def _connect(self, requests: Sequence[Request]) -> list[str | HaloError]:
        outcomes: list[str | HaloError] = []
        try:
            with self._changing():
                for outcome in self.parent.connect_together(requests):
                    outcomes.append(outcome)
        except HaloError as error:
            outcomes += [error] * (len(requests) - len(outcomes))
        for request, outcome in zip(requests, outcomes, strict=True):
            about = f"connect {request.source} to {request.target}"
            if isinstance(outcome, str):
                self.events.note("request", f"{about}: lightpath {outcome}")
            elif isinstance(outcome, Blocked):
                self.events.note("request", f"{about}: blocked, {outcome}")
        return outcomes

    @contextmanager
    def _changing(self) -> Iterator[None]:
        """If the store fails, memory goes back to it, and the domains after it."""
        with self.exclusive():
            try:
                yield
            except Exception as error:
                if needs_reload(error):
                    self.events.report("error", str(error))
                    try:
                        self._reload().recover()
                    except StoreFailed:
                        self._reload()
                raise

    def _load(self, parent_topology: ParentTopology) -> None:
        """Begin a run of tickets. A store that is new, or an old copy, is behind the domains."""
        records = self.store.read()
        serials = next(
            (r for r in records.values() if isinstance(r, ParentCounters)), ParentCounters()
        )
        highest = max(self._sequences.values(), default=0)
        serials.starts = max(serials.starts, highest // SEQUENCES_PER_START)
        parent = make_parent(
            Children(self._domains, _all_at_once), parent_topology, self.config.options
        )
        parent.store = self.store.write
        parent.resume(records | {"serials": serials})
        self._parent = parent

    def _reload(self) -> Parent:
        """Go back to the store without writing to it, and on with the same run of tickets."""
        children = Children(self._domains, _all_at_once)
        parent = make_parent(children, self.parent.parent_topology, self.config.options)
        parent.resume(self.store.read())
        children.last_sequence, parent.store = self.parent.children.last_sequence, self.store.write
        self._parent = parent
        return parent

    def _mend(self) -> float:
        """Settle the domains that are back. One that hangs is waited for without the turn."""
        if self._parent is None and not self._begin():
            return _FIRST_RETRY_SECONDS
        if back := self._answering(list(self.parent.children.out_of_sync)):
            with self._changing():
                if max(self._sequences.values()) > self.parent.children.last_sequence:
                    self._load(self.parent.parent_topology)
                self.parent.recover(back)
                self.parent.restore()
        return _RETRY_SECONDS

    def _begin(self) -> bool:
        """With the stored atlas while anything rests on it, or while a domain is away."""
        parent_topology, everyone = self._stored_topology, list(self._domains)
        try:
            if not self._in_use and self._answering(everyone) == everyone:
                parent_topology = learn_topology(Children(self._domains), self.config.options)
            if parent_topology:
                self._load(parent_topology)
        except HaloError as error:
            self._lacks = dict.fromkeys(everyone, str(error))
            raise
        return parent_topology is not None

    def _answering(self, domains: Sequence[str]) -> list[str]:
        def answers(domain: str) -> bool:
            try:
                sequence = int(self._clients[domain].probe("POST", route_of(Call.LAST_SEQUENCE)))
            except (HaloError, ValueError) as error:
                self._lacks[domain] = str(error)
                self.events.say("waiting", str(error))
                return False
            self._sequences.setdefault(domain, sequence)
            self._lacks[domain] = "it waits for the others"
            return True

        replies = _all_at_once([partial(answers, domain) for domain in domains])
        return [domain for domain, reply in zip(domains, replies, strict=True) if reply]


def _stored_topology(records: Iterable[ParentRecord]) -> tuple[ParentTopology | None, bool]:
    """And whether anything rests on it."""
    parent_topology, in_use = None, False
    for record in records:
        if isinstance(record, ParentTopology):
            parent_topology = record
        elif isinstance(record, LightpathRecord) or (
            isinstance(record, RingsRecord) and record.copies
        ):
            in_use = True
    return parent_topology, in_use
