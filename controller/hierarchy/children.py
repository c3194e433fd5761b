"""The parent's line to its domains: tickets, cached offers, and who is out of step."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from controller.errors import BadInput, Blocked, Reason, Unreachable
from controller.hierarchy.messages import Child, Location, Offer, ToGates

#: Makes each call, in any order or all at once, and gives the results in order.
FanOut = Callable[[Sequence[Callable[[], Any]]], list[Any]]


def one_by_one(calls: Sequence[Callable[[], Any]]) -> list[Any]:
    return [call() for call in calls]


class Children:
    def __init__(self, children: Mapping[str, Child], fan_out: FanOut = one_by_one) -> None:
        self.by_name = children
        #: The domains that may hold something other than the parent thinks, and why. Nothing is
        #: ordered from one until it is settled.
        self.unsettled: dict[str, str] = {}
        #: How many calls of each kind were made.
        self.calls = Counter[str]()
        self.last_ticket = 0
        #: Hears that a domain's offer may have changed. The default asks again before its next use.
        self.on_change: Callable[[str], None] = self.forget_offer
        self._fan_out = fan_out
        self._offers: dict[str, Offer] = {}
        self._locations: dict[str, Location] = {}

    def ticket(self) -> int:
        self.last_ticket += 1
        return self.last_ticket

    def ask(self, domain: str, verb: str, *message: object) -> Any:
        """One call of `Child`. Without an answer it gives None, and the domain is unsettled."""
        self.calls[verb] += 1
        try:
            return getattr(self.by_name[domain], verb)(*message)
        except Unreachable as error:
            self.unsettled[domain] = str(error)
            return None

    def tell(self, verb: str, messages: Mapping[str, object]) -> dict[str, Any]:
        """Send each settled domain its message."""
        names = [domain for domain in messages if domain not in self.unsettled]
        if len(names) == 1:
            return {names[0]: self.ask(names[0], verb, messages[names[0]])}
        calls = [lambda name=name: self.ask(name, verb, messages[name]) for name in names]
        return dict(zip(names, self._fan_out(calls), strict=True))

    def require(self, domains: Iterable[str]) -> None:
        for domain in domains if self.unsettled else ():
            if domain in self.unsettled:
                raise Blocked(Reason.UNREACHABLE, self.unsettled[domain])

    def locate(self, node: str) -> Location:
        if node in self._locations:
            return self._locations[node]
        for domain in sorted(self.by_name, key=lambda domain: domain in self.unsettled):
            if location := self.ask(domain, "locate", node):
                return self._locations.setdefault(node, location)
        self.require(self.by_name)
        raise BadInput(f"no domain has a node {node!r}")

    def offer(self, domain: str) -> Offer:
        if domain in self.unsettled:
            return Offer({})
        if domain not in self._offers:
            if not (offer := self.ask(domain, "offer")):
                return Offer({})
            self._offers[domain] = offer
        return self._offers[domain]

    def reach(self, domain: str, node: str) -> ToGates:
        costs: ToGates = self.ask(domain, "reach", node) or {}
        return costs

    def forget_offer(self, domain: str) -> None:
        self._offers.pop(domain, None)
