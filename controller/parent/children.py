"""The parent's line to its domains: tickets, cached offers, and who is out of step."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from ..errors import BadInput, Blocked, Reason, Unreachable
from ..protocol.calls import Call
from ..protocol.messages import AbstractLinkCosts, DomainApi, Location, ToGates

#: Makes each call, in any order or all at once, and gives the results in order.
FanOut = Callable[[Sequence[Callable[[], Any]]], list[Any]]


def one_by_one(calls: Sequence[Callable[[], Any]]) -> list[Any]:
    return [call() for call in calls]


class Children:
    def __init__(self, children: Mapping[str, DomainApi], fan_out: FanOut = one_by_one) -> None:
        self.by_name = children
        #: The domains that may hold something other than the parent thinks, and why. Nothing is
        #: ordered from one until it is settled.
        self.out_of_sync: dict[str, str] = {}
        #: How many calls of each kind were made.
        self.calls = Counter[str]()
        self.last_sequence = 0
        #: Hears that a domain's offer may have changed. The default asks again before its next use.
        self.on_change: Callable[[str], None] = self.forget_costs
        self._fan_out = fan_out
        self._offers: dict[str, AbstractLinkCosts] = {}
        self._locations: dict[str, Location] = {}

    def sequence(self) -> int:
        self.last_sequence += 1
        return self.last_sequence

    def ask(self, domain: str, verb: str, *message: object) -> Any:
        """One call of `Child`. Without an answer it gives None, and the domain is unsettled."""
        self.calls[Call[verb.upper()].value] += 1
        try:
            return getattr(self.by_name[domain], verb)(*message)
        except Unreachable as error:
            self.out_of_sync[domain] = str(error)
            return None

    def tell(self, verb: str, messages: Mapping[str, object]) -> dict[str, Any]:
        """Send each settled domain its message."""
        names = [domain for domain in messages if domain not in self.out_of_sync]
        if len(names) == 1:
            return {names[0]: self.ask(names[0], verb, messages[names[0]])}
        calls = [lambda name=name: self.ask(name, verb, messages[name]) for name in names]
        return dict(zip(names, self._fan_out(calls), strict=True))

    def require(self, domains: Iterable[str]) -> None:
        for domain in domains if self.out_of_sync else ():
            if domain in self.out_of_sync:
                raise Blocked(Reason.UNREACHABLE, self.out_of_sync[domain])

    def locate(self, node: str) -> Location:
        if node in self._locations:
            return self._locations[node]
        for domain in sorted(self.by_name, key=lambda domain: domain in self.out_of_sync):
            if location := self.ask(domain, "locate", node):
                return self._locations.setdefault(node, location)
        self.require(self.by_name)
        raise BadInput(f"no domain has a node {node!r}")

    def link_costs(self, domain: str) -> AbstractLinkCosts:
        if domain in self.out_of_sync:
            return AbstractLinkCosts({})
        if domain not in self._offers:
            if not (link_costs := self.ask(domain, "link_costs")):
                return AbstractLinkCosts({})
            self._offers[domain] = link_costs
        return self._offers[domain]

    def costs_to_gates(self, domain: str, node: str) -> ToGates:
        costs: ToGates = self.ask(domain, "costs_to_gates", node) or {}
        return costs

    def forget_costs(self, domain: str) -> None:
        self._offers.pop(domain, None)
