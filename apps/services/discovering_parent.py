"""The parent's process where the domains find their own networks: that of `halo attach`.

It learns the abstract topologies again whenever a domain says that its own has changed. It also
passes on the domains' searches for hosts, of which it learns the addresses and the domain alone.

The docstrings of the endpoints are their summaries in the OpenAPI document.
"""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import eventlet

from halo_sdn.controller.errors import Blocked, HaloError, Reason, Unreachable
from halo_sdn.controller.parent.growth import outdated, protect_former_bridges, relearnt
from halo_sdn.controller.parent.records import TOPOLOGY_KEY, LightpathRecord
from halo_sdn.controller.protocol.clients import (
    ClientDemand,
    ClientQuery,
    FoundClient,
    between_clients,
    joins_same_hosts,
    not_found,
)
from halo_sdn.controller.protocol.requests import Request

from ..discovery.searching import first_to_answer
from .api import Endpoint, Role
from .bodies import Notification, Readiness
from .config import ParentConfig
from .parent import ParentService

#: A link that only one of its two domains shows is waited for this long. The other is still at it.
_SETTLE_SECONDS = 3.0
_POLL_SECONDS = 0.05


class DiscoveringParent(ParentService):
    """The parent controller of domains whose topologies may change at any time."""

    holds_frames = True

    def __init__(self, path: Path, config: ParentConfig) -> None:
        super().__init__(path, config)
        #: The domains whose abstract topologies may have changed since they were stored.
        self._changed = set(config.domains)
        #: By the domain that searched, where its latest search ended. A request may follow.
        self._last_found: dict[str, str] = {}
        self._is_learning = False
        self._learnt_at = 0.0

    def _endpoints(self) -> list[Endpoint]:
        search = Endpoint("POST", "searches", "search", self.search, Role.PEER)
        return [*super()._endpoints(), search]

    def status(self) -> Readiness:
        """Whether every domain is in sync with the parent, and has its topology known to it."""
        waiting = dict.fromkeys(self._changed, "its topology has yet to be learnt")
        if self._parent and self._is_settling():
            waiting["topology"] = "it is still changing"
        waiting |= super().status().waiting
        return Readiness(not waiting, waiting)

    def news(self, news: Notification, caller: str) -> None:
        """A domain says that something of its own has changed."""
        if news.replaced:
            for name, domain in self._domains.items():
                with suppress(HaloError):
                    if name != caller:
                        domain.forget_if_gone()
        if news.topology:
            self._changed.add(caller)
            if self._parent:
                self._learn_changes()
        super().news(news, caller)

    def search(self, query: ClientQuery, caller: str) -> FoundClient | None:
        """A domain looks for a host in the other domains."""
        domain, found = self._find(query, [name for name in self._domains if name != caller])
        self._last_found[caller] = domain
        return found

    def demand(self, demand: ClientDemand, caller: str) -> str:
        """A domain asks for a lightpath between two hosts or ports, and gets its id."""
        request = self._resolved(demand.request, caller, demand.target_ip)
        (outcome,) = self._connect_together([request])
        self._note_outcomes([request], [outcome])
        if isinstance(outcome, HaloError):
            raise outcome
        return outcome

    # Clients.

    def _checked(self, request: Request) -> Request:
        return self._resolved(request)

    def _connect_together(self, requests: Sequence[Request]) -> list[str | HaloError]:
        """Two hosts that have their lightpath get its id, as both may ask for it at once."""
        outcomes: list[str | HaloError] = []
        for request in requests:
            try:
                with self._changing():
                    earlier = self._joining(request)
                    outcomes.append(earlier.id if earlier else self.parent.connect(request))
            except HaloError as error:
                outcomes.append(error)
        return outcomes

    def _joining(self, request: Request) -> LightpathRecord | None:
        services = self.parent.services().values()
        return next((each for each in services if joins_same_hosts(request, each.request)), None)

    def _resolved(
        self, request: Request, likely: str | None = None, target_ip: str | None = None
    ) -> Request:
        """The request for the clients that its ends name. The source is `likely` in that domain."""
        super()._checked(request)
        source_domain, source = self._require(ClientQuery(request.source), likely)
        target_domain, target = self._require(
            ClientQuery(request.target, ip=target_ip), self._last_found.get(likely or "")
        )
        deadline = time.monotonic() + _SETTLE_SECONDS
        while self._is_settling() and time.monotonic() < deadline:
            eventlet.sleep(_POLL_SECONDS)
        self._locate(source, source_domain, target_domain)
        self._locate(target, target_domain, source_domain)
        domains = self.parent.parent_topology.abstract_topologies
        units = domains[0].units if self.parent.circuits else None
        return between_clients(request, source, target, units)

    def _require(self, query: ClientQuery, likely: str | None = None) -> tuple[str, FoundClient]:
        """A client and its domain. Client ports are probed only if no domain knows it already."""
        everyone = list(self._domains)
        rounds = [(query, everyone), (replace(query, search=True), everyone)]
        fallback = None
        for asked, domains in [(query, [likely]), *rounds] if likely else rounds:
            domain, found = self._find(asked, domains)
            if found and found.answered:
                return domain, found
            fallback = (domain, found) if found else fallback
        if fallback:
            return fallback
        self.parent.children.require_in_sync(everyone)  # It may be in one that did not answer.
        raise not_found(query.address)

    def _find(self, query: ClientQuery, domains: Sequence[str]) -> tuple[str, FoundClient | None]:
        def ask(domain: str) -> FoundClient | None:
            try:
                return self._domains[domain].find_client(query)
            except Unreachable as error:
                if self._parent:
                    self._parent.children.out_of_sync[domain] = str(error)
                return None

        index, found = first_to_answer([partial(ask, domain) for domain in domains])
        return (domains[index] if found else ""), found

    def _locate(self, found: FoundClient, domain: str, peers_domain: str) -> None:
        """Note which domain a client is in. Any that had it before must make sure it has left."""
        last_seen_in, before = self.parent.children.locate_in(domain, found.name), set[str]()
        for lightpath in self.parent.services().values():
            ends = lightpath.request.source, lightpath.request.target
            hops = lightpath.route.loose_hops[0], lightpath.route.loose_hops[-1]
            before |= {hop.domain for end, hop in zip(ends, hops, strict=True) if end == found.name}
        if found.client.mac is None:
            return
        for other in {*before, last_seen_in or domain, peers_domain} - {domain}:
            if self._domains[other].check_host(found.name):
                raise Blocked(Reason.CLIENT, f"domains {domain} and {other} both have {found.name}")
            if other in before:
                super().news(Notification(resync=True), other)  # It has released its parts.

    # The topology.

    def _is_settling(self) -> bool:
        """Whether the topology is being learnt, or a domain is likely to report more at once."""
        shown = self.parent.parent_topology.abstract_topologies
        trunks = {trunk.id for domain in shown for trunk in domain.trunks}
        is_recent = time.monotonic() - self._learnt_at < _SETTLE_SECONDS
        return self._is_learning or (is_recent and trunks != self.parent.topology.trunks.keys())

    def _resync_domains(self) -> float:
        if self._parent and self._answering(list(self._changed)):
            self._learn_changes()
        return super()._resync_domains()

    def _begin(self) -> bool:
        has_begun = super()._begin()
        if has_begun:
            self._learn_changes()
        return has_begun

    def _learn_changes(self) -> None:
        """Fetch the abstract topologies that have changed, and carry the lightpaths over."""
        with self._changing():
            self._is_learning = True
            try:
                self._learn()
            finally:
                self._is_learning = False

    def _learn(self) -> None:
        old = self.parent
        shown = {each.domain: each for each in old.parent_topology.abstract_topologies}
        for name in [name for name in self._domains if name in self._changed]:
            self._changed.remove(name)  # First, as news of another change may come meanwhile.
            try:
                shown[name] = self._domains[name].abstract_topology()
            except Unreachable:
                self._changed.add(name)
        if tuple(shown.values()) != old.parent_topology.abstract_topologies:
            topology = relearnt(old, list(shown.values()), self.config.options)
            gone = outdated(old, topology, self.store.read())
            self.store.write({**dict.fromkeys(gone), TOPOLOGY_KEY: topology})
            self._load(topology)
            self._learnt_at = time.monotonic()
            for name in sorted(old.services().keys() - self.parent.services().keys()):
                self.events.note("request", f"disconnect {name}")
            self.parent.recover()
            self._restore()
        protect_former_bridges(self.parent)
