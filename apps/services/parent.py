"""The parent's process: the `Parent`, its store, a client for each domain, and its HTTP API.

It answers as soon as it starts, but has no `Parent` until it knows the topology. At the first start
that takes an answer from every domain. Later the stored one will do. A background task then resyncs
each domain that is out of sync, as soon as it answers.

The docstrings of the endpoints are their summaries in the OpenAPI document.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import eventlet

from halo_sdn.controller.errors import BadInput, Blocked, HaloError, Unreachable
from halo_sdn.controller.parent.children import Children
from halo_sdn.controller.parent.parent import SEQUENCES_PER_START, Parent, learn_topology
from halo_sdn.controller.parent.records import (
    COUNTERS_KEY,
    LightpathRecord,
    ParentCounters,
    ParentRecord,
    ParentTopology,
)
from halo_sdn.controller.protocol.calls import Call
from halo_sdn.controller.protocol.clients import ClientDemand
from halo_sdn.controller.protocol.requests import Request
from halo_sdn.controller.resources.rings import RingsRecord
from halo_sdn.controller.rules.meters import check_rate

from .api import Endpoint, NotFound, Role
from .bodies import BatchResult, LightpathSummary, Notification, Readiness, lightpath_summary
from .config import ParentConfig
from .fail_fast import FailFastClient
from .proxy import RemoteDomain, route_of
from .serving import ControllerService, needs_reload
from .store import StoreFailed

#: How often the parent tries the domains that are out of sync.
_RETRY_SECONDS = 0.5
#: How often it tries them while it does not yet know the topology.
_FIRST_RETRY_SECONDS = 0.1
#: How many requests of a batch are committed together. News of a cut waits for that many.
_BATCH_SIZE = 25


def _all_at_once(calls: Sequence[Callable[[], Any]]) -> list[Any]:
    threads = [eventlet.spawn(call) for call in calls]
    return [thread.wait() for thread in threads]


class ParentService(ControllerService):
    """The parent controller as a process, made from its configuration file."""

    def __init__(self, path: Path, config: ParentConfig) -> None:
        self.config = config
        super().__init__(path, config, "parent", config.domains, ParentRecord)
        self._clients = {
            d: self.peer_client(f"domain {d}", url, d, FailFastClient)
            for d, url in config.domains.items()
        }
        self._domains = {
            d: RemoteDomain(d, client, self.events) for d, client in self._clients.items()
        }
        self._parent: Parent | None = None
        #: By domain, why there is no `Parent` yet.
        self._waiting_for = dict.fromkeys(config.domains, "it has not answered yet")
        #: The highest sequence number that each domain had accepted when it first answered.
        self._sequences: dict[str, int] = {}
        records = self.store.read().values()
        #: Whether any stored lightpath or ring rests on the stored topology.
        self._in_use = any(map(_holds_channels, records))
        self._stored_topology = self._usable_topology(records)

    def run(self) -> None:
        """Serve until the process is killed."""
        self.run_periodically(self._resync_domains)
        self.serve(self._endpoints())

    def _endpoints(self) -> list[Endpoint]:
        return [
            Endpoint("GET", "status", "status", self.status),
            Endpoint("GET", "topology", "topology", self.topology),
            Endpoint("GET", "lightpaths", "lightpaths", self.lightpaths),
            Endpoint("POST", "lightpaths", "connect", self.connect, status=201),
            Endpoint("POST", "batches", "connect_all", self.connect_all),
            Endpoint("DELETE", "lightpaths/{name}", "disconnect", self.disconnect, status=204),
            Endpoint("POST", "news", "news", self.news, Role.PEER, status=204),
            Endpoint("POST", "demands", "demand", self.demand, Role.PEER, status=201),
            Endpoint("DELETE", "demands/{name}", "withdraw", self.withdraw, Role.PEER, 204),
        ]

    @property
    def parent(self) -> Parent:
        if self._parent is None:
            raise Unreachable("the parent has not yet heard from every domain; start them all")
        return self._parent

    def status(self) -> Readiness:
        """Whether every domain is in sync with the parent."""
        if self._parent is None:
            return Readiness(False, dict(self._waiting_for))
        waiting = dict(self._parent.children.out_of_sync)
        return Readiness(not waiting, waiting)

    def topology(self) -> ParentTopology:
        """The virtual topology and the global cycles: all that the parent knows of the network."""
        return self.parent.parent_topology

    def lightpaths(self) -> list[LightpathSummary]:
        """The lightpaths that the parent set up."""
        requests = ((path.id, path.request) for path in self.parent.services().values())
        return [
            lightpath_summary(name, r.source, r.target, r.vlan, r.clients) for name, r in requests
        ]

    def connect(self, request: Request) -> LightpathSummary:
        """Set up a lightpath. It is stored, and the switches have confirmed it, on return."""
        (outcome,) = self._connect([request])
        if isinstance(outcome, HaloError):
            raise outcome
        made = self.parent.services()[outcome].request
        return lightpath_summary(outcome, made.source, made.target, made.vlan, made.clients)

    def connect_all(self, requests: list[Request]) -> list[BatchResult]:
        """Set up many lightpaths, in order. One that fails does not stop the rest."""
        outcomes: list[str | HaloError] = []
        for start in range(0, len(requests), _BATCH_SIZE):
            outcomes += self._connect(requests[start : start + _BATCH_SIZE])
        return [_batch_result(outcome) for outcome in outcomes]

    def disconnect(self, name: str) -> None:
        """Release a lightpath."""
        with self._changing():
            try:
                self.parent.disconnect(name)
            except BadInput as error:
                raise NotFound(str(error)) from None
        self.events.note("request", f"disconnect {name}")
        if self.parent.knows_of_outages:  # Room may have come free for a restoration path.
            with suppress(HaloError), self._changing():
                self._restore()

    def news(self, news: Notification, caller: str) -> None:
        """A domain says that something of its own has changed."""
        self.events.note("message", f"news from domain {caller}")
        if self._parent is None:
            return
        with self._changing():
            children = self.parent.children
            children.forget_costs(caller)
            if news.resync:
                children.out_of_sync[caller] = f"domain {caller} is being resynchronised"
            self.parent.recover([caller])
            if news.cuts:
                self._restore()

    def demand(self, demand: ClientDemand, caller: str) -> str:
        """A domain asks for a lightpath that starts in it, and gets its id."""
        if self.parent.children.locate(demand.request.source).domain != caller:
            raise BadInput(f"the source must be in domain {caller}, which asks")
        return self.connect(demand.request).id

    def withdraw(self, name: str, caller: str) -> None:
        """A domain asks to release a lightpath that has an end in it."""
        lightpath = self.parent.services().get(name)
        hops = lightpath.route.loose_hops if lightpath else ()
        if not hops or caller not in (hops[0].domain, hops[-1].domain):
            raise NotFound(f"no lightpath {name!r} has an end in domain {caller}")
        self.disconnect(name)

    def _connect(self, requests: Sequence[Request]) -> list[str | HaloError]:
        checked: list[Request | HaloError] = []
        for request in requests:
            try:
                checked.append(self._checked(request))
            except HaloError as error:
                checked.append(error)
        answers = iter(self._connect_together([r for r in checked if isinstance(r, Request)]))
        outcomes = [each if isinstance(each, HaloError) else next(answers) for each in checked]
        self._note_outcomes(requests, outcomes)
        return outcomes

    def _note_outcomes(
        self, requests: Sequence[Request], outcomes: Sequence[str | HaloError]
    ) -> None:
        for request, outcome in zip(requests, outcomes, strict=True):
            about = f"connect {request.source} to {request.target}"
            if isinstance(outcome, str):
                self.events.note("request", f"{about}: lightpath {outcome}")
            elif isinstance(outcome, Blocked):
                self.events.note("request", f"{about}: blocked, {outcome}")

    def _connect_together(self, requests: Sequence[Request]) -> list[str | HaloError]:
        outcomes: list[str | HaloError] = []
        try:
            with self._changing():
                for outcome in self.parent.connect_together(requests):
                    outcomes.append(outcome)
        except HaloError as error:
            outcomes += [error] * (len(requests) - len(outcomes))
        return outcomes

    def _checked(self, request: Request) -> Request:
        """The request as the `Parent` is to get it. Raises if the switches could not carry it."""
        if request.clients:
            raise BadInput("`clients` is for the controller to fill in; leave it out")
        if self._parent and self._parent.circuits:
            check_rate(request.units, self.config.options.unit_kbps)
        return request

    def _restore(self) -> None:
        with self.noting_restorations(self.parent.restored):
            self.parent.restore()

    @contextmanager
    def _changing(self) -> Iterator[None]:
        """Make a change under the lock. If it breaks off, go back to what is stored, everywhere."""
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
        """Make the parent from the store, with a new block of sequence numbers."""
        records = self.store.read()
        counters = records.setdefault(COUNTERS_KEY, ParentCounters())
        # A store that is new, or an old copy, is behind the numbers that the domains have seen.
        highest = max(self._sequences.values(), default=0)
        counters.starts = max(counters.starts, highest // SEQUENCES_PER_START)
        parent = Parent(Children(self._domains, _all_at_once), parent_topology, self.config.options)
        parent.lightpaths.store = self.store.write
        parent.resume(records)
        self._parent = parent

    def _reload(self) -> Parent:
        """Make the parent anew from the store, with no write: that may be what has failed."""
        children = Children(self._domains, _all_at_once)
        parent = Parent(children, self.parent.parent_topology, self.config.options)
        parent.resume(self.store.read())
        children.last_sequence = self.parent.children.last_sequence
        parent.lightpaths.store = self.store.write
        self._parent = parent
        return parent

    def _resync_domains(self) -> float:
        """Resync the domains that answer again. The wait for one that hangs is outside the lock."""
        if self._parent is None and not self._begin():
            return _FIRST_RETRY_SECONDS
        if back := self._answering(list(self.parent.children.out_of_sync)):
            with self._changing():
                # A domain that was away at the start may be ahead of an old copy of the store.
                if max(self._sequences.values()) > self.parent.children.last_sequence:
                    self._load(self.parent.parent_topology)
                self.parent.recover(back)
                self._restore()
        return _RETRY_SECONDS

    def _begin(self) -> bool:
        """Make the `Parent` if the topology can be had, and say whether it could.

        The topology is learnt afresh if all domains answer, unless lightpaths rest on the stored.
        """
        parent_topology, everyone = self._stored_topology, list(self._domains)
        try:
            if not self._in_use and self._answering(everyone) == everyone:
                parent_topology = learn_topology(Children(self._domains), self.config.options)
            if parent_topology:
                self._load(parent_topology)
        except HaloError as error:
            self._waiting_for = dict.fromkeys(everyone, str(error))
            raise
        return parent_topology is not None

    def _answering(self, domains: Sequence[str]) -> list[str]:
        """Ask each of these domains for a sign of life, and return those that give one."""

        def answers(domain: str) -> bool:
            try:
                sequence = int(self._clients[domain].retry("POST", route_of(Call.LAST_SEQUENCE)))
            except (HaloError, ValueError) as error:
                self._waiting_for[domain] = str(error)
                self.events.say("waiting", str(error))
                return False
            self._sequences.setdefault(domain, sequence)
            self._waiting_for[domain] = "it waits for the others"
            return True

        replies = _all_at_once([partial(answers, domain) for domain in domains])
        return [domain for domain, reply in zip(domains, replies, strict=True) if reply]

    def _usable_topology(self, records: Iterable[ParentRecord]) -> ParentTopology | None:
        """The stored topology, if there is one and it has the domains of the file."""
        stored = next((record for record in records if isinstance(record, ParentTopology)), None)
        if not stored:
            return None
        domains = [domain.domain for domain in stored.abstract_topologies]
        if set(domains) == set(self.config.domains):
            return stored
        if self._in_use:
            raise BadInput(
                f"{self.files.store} holds lightpaths of the domains {', '.join(domains)}; put "
                "back the old file and release them, or move the store away"
            )
        return None


def _holds_channels(record: ParentRecord) -> bool:
    if isinstance(record, RingsRecord):
        return bool(record.copies)
    return isinstance(record, LightpathRecord)


def _batch_result(outcome: str | HaloError) -> BatchResult:
    if isinstance(outcome, str):
        return BatchResult(outcome)
    return BatchResult(None, str(outcome), getattr(outcome, "reason", None))
