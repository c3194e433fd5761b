"""When a domain tells the parent what crossing it costs now.

Only that offer goes stale. The domains at a request's two ends are asked afresh, the parent keeps
the trunks itself, and a domain that refuses a request is asked for a new offer.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from halo_sdn.controller.errors import BadInput
from halo_sdn.controller.model.values import number
from halo_sdn.controller.model.wording import shown
from halo_sdn.controller.parent.children import Children
from halo_sdn.controller.protocol.messages import AbstractLinkCosts

#: Hears the time before each event.
Clock = Callable[[float], None]


@dataclass(frozen=True, slots=True)
class UpdatePolicy:
    when: Literal["change", "threshold", "period"] = "change"
    #: The share by which some cost must move, or the time between updates.
    amount: float = 0

    @classmethod
    def parse(cls, text: str) -> "UpdatePolicy":
        match [part.strip() for part in text.lower().split(":")]:
            case ["change"]:
                return cls()
            case ["threshold", share]:
                return cls("threshold", number(share, "the SHARE of threshold:SHARE"))
            case ["period", time]:
                return cls("period", number(time, "the TIME of period:TIME", 1e-9))
        raise BadInput(f"--updates takes change, threshold:SHARE or period:TIME, not {shown(text)}")

    def __str__(self) -> str:
        return self.when if self.when == "change" else f"{self.when}:{self.amount:g}"

    def govern(self, children: Children) -> Clock | None:
        """Put the policy in force. If it depends on the time, returns what must be told it."""
        if self.when == "change" or len(children.by_name) == 1:
            return None
        for domain in children.by_name:
            children.link_costs(domain)
        if self.when == "period":
            return _Periodic(children, self.amount).tick

        def on_change(domain: str) -> None:
            if _moved(
                children.link_costs(domain), children.by_name[domain].link_costs(), self.amount
            ):
                _refresh(children, domain)

        children.on_change = on_change
        return None


class _Periodic:
    """Nothing changes between events, so an update can wait for the first one after its time."""

    def __init__(self, children: Children, period: float) -> None:
        self._children, self._period, self._due = children, period, period
        self._changed: set[str] = set()
        children.on_change = self._changed.add

    def tick(self, now: float) -> None:
        if now >= self._due:
            self._due = (now // self._period + 1) * self._period
            for domain in sorted(self._changed):
                _refresh(self._children, domain)
            self._changed.clear()


def _refresh(children: Children, domain: str) -> None:
    children.forget_costs(domain)
    children.link_costs(domain)


def _moved(told: AbstractLinkCosts, actual: AbstractLinkCosts, share: float) -> bool:
    """Whether an abstract link has come or gone, or its cost has moved by more than this share."""
    for gate, costs in actual.costs.items():
        before = told.costs.get(gate, {})
        if before.keys() != costs.keys():
            return True
        if any(abs(costs[other] - cost) > share * cost for other, cost in before.items()):
            return True
    return False
