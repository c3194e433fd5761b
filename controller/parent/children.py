"""The parent's side of the protocol: its calls to the domains, which RFC 6805 calls its children.

A call that gets no answer may or may not have taken effect. The domain is then **out of sync**: the
parent orders nothing more from it, and routes round it, until resync.py has put it right.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar, TypeVarTuple

from ..errors import BadInput, Blocked, Reason, Unreachable
from ..protocol.calls import Call, DomainApi
from ..protocol.messages import (
    AbstractLinkCosts,
    FailureReport,
    LitGates,
    Location,
    OrderKeys,
    Reachable,
    Reattach,
    Reserve,
    ReserveReply,
    Resync,
    SignalQuery,
    ToGates,
)

Arguments = TypeVarTuple("Arguments")
Message = TypeVar("Message")
Reply = TypeVar("Reply")

#: Makes each call, in any order or all at once, and gives the results in order.
FanOut = Callable[[Sequence[Callable[[], Any]]], list[Any]]


def one_by_one(calls: Sequence[Callable[[], Any]]) -> list[Any]:
    return [call() for call in calls]


class DomainClient:
    """The calls of `DomainApi` to one domain. They are counted, and none raises Unreachable.

    Without an answer, a call marks the domain as out of sync, and gives None or an empty reply.
    """

    def __init__(self, name: str, children: "Children") -> None:
        self._name = name
        self._domain = children.by_name[name]
        self._children = children

    def locate(self, node: str) -> Location | None:
        return self._call(Call.LOCATE, self._domain.locate, node)

    def link_costs(self) -> AbstractLinkCosts | None:
        return self._call(Call.LINK_COSTS, self._domain.link_costs)

    def costs_to_gates(self, node: str) -> ToGates:
        return self._call(Call.COSTS_TO_GATES, self._domain.costs_to_gates, node) or {}

    def least_bounds(self, node: str) -> ToGates | None:
        return self._call(Call.LEAST_BOUNDS, self._domain.least_bounds, node)

    def reachable(self, node: str) -> Reachable:
        """It only words a refusal that is already decided, so it is not counted as signalling."""
        return self._ask(self._domain.reachable, node) or Reachable()

    def lit_gates(self, query: SignalQuery) -> LitGates:
        """Like `reachable`, it is not counted."""
        return self._ask(self._domain.lit_gates, query) or LitGates()

    def failure_report(self) -> FailureReport:
        return self._call(Call.FAILURE_REPORT, self._domain.failure_report) or FailureReport()

    def reserve(self, message: Reserve) -> ReserveReply | None:
        return self._call(Call.RESERVE, self._domain.reserve, message)

    def commit(self, message: OrderKeys) -> None:
        self._call(Call.COMMIT, self._domain.commit, message)

    def release(self, message: OrderKeys) -> None:
        self._call(Call.RELEASE, self._domain.release, message)

    def reattach(self, message: Reattach) -> None:
        self._call(Call.REATTACH, self._domain.reattach, message)

    def resync(self, message: Resync) -> tuple[str, ...]:
        return self._call(Call.RESYNC, self._domain.resync, message) or ()

    def _call(
        self, call: Call, method: Callable[[*Arguments], Reply], *arguments: *Arguments
    ) -> Reply | None:
        self._children.calls[call.value] += 1
        return self._ask(method, *arguments)

    def _ask(self, method: Callable[[*Arguments], Reply], *arguments: *Arguments) -> Reply | None:
        try:
            return method(*arguments)
        except Unreachable as error:
            self._children.out_of_sync[self._name] = str(error)
            return None


class Children:
    """All the domains, and what the parent remembers of their answers."""

    def __init__(self, domains: Mapping[str, DomainApi], fan_out: FanOut = one_by_one) -> None:
        self.by_name = domains
        self.clients = {name: DomainClient(name, self) for name in domains}
        #: The domains that may hold something other than the parent thinks, each with the reason.
        self.out_of_sync: dict[str, str] = {}
        #: How many calls of each kind were made, by the value of its `Call`.
        self.calls = Counter[str]()
        self.last_sequence = 0
        #: Called with a domain whose costs may have changed. By default they are fetched anew.
        self.on_change: Callable[[str], None] = self.forget_costs
        self._fan_out = fan_out
        self._link_costs: dict[str, AbstractLinkCosts] = {}
        self._locations: dict[str, Location] = {}

    def next_sequence(self) -> int:
        """A sequence number above all before it."""
        self.last_sequence += 1
        return self.last_sequence

    def send_each(
        self, call: Callable[[DomainClient, Message], Reply], messages: Mapping[str, Message]
    ) -> dict[str, Reply]:
        """Send each domain its message, unless it is out of sync. Returns the replies by domain."""
        names = [domain for domain in messages if domain not in self.out_of_sync]
        if len(names) == 1:  # The commonest case, and not worth a thread.
            return {names[0]: call(self.clients[names[0]], messages[names[0]])}
        calls = [partial(call, self.clients[name], messages[name]) for name in names]
        return dict(zip(names, self._fan_out(calls), strict=True))

    def require_in_sync(self, domains: Iterable[str]) -> None:
        """Raise Blocked if any of these domains is out of sync."""
        for domain in domains:
            if domain in self.out_of_sync:
                raise Blocked(Reason.UNREACHABLE, self.out_of_sync[domain])

    def locate(self, node: str) -> Location:
        """The domain and zone of an endpoint. The parent has no list of nodes, so it asks round."""
        if node in self._locations:
            return self._locations[node]
        # Those that are out of sync come last, as each may cost a time-out.
        for domain in sorted(self.clients, key=lambda domain: domain in self.out_of_sync):
            if location := self.clients[domain].locate(node):
                self._locations[node] = location
                return location
        self.require_in_sync(self.clients)  # The node may be in a domain that did not answer.
        raise BadInput(f"no domain has a node {node!r}")

    def locate_in(self, domain: str, client: str) -> str | None:
        """Locate a client in the domain that has just found it. Returns where it was before."""
        before = self._locations.pop(client, None)
        if location := self.clients[domain].locate(client):
            self._locations[client] = location
        return before.domain if before else None

    def link_costs(self, domain: str) -> AbstractLinkCosts:
        """A domain's abstract link costs, as last fetched. One that is out of sync offers none."""
        if domain in self.out_of_sync:
            return AbstractLinkCosts({})
        if domain not in self._link_costs:
            costs = self.clients[domain].link_costs()
            if not costs:
                return AbstractLinkCosts({})
            self._link_costs[domain] = costs
        return self._link_costs[domain]

    def forget_costs(self, domain: str) -> None:
        """Fetch a domain's abstract link costs afresh before they are next used."""
        self._link_costs.pop(domain, None)
