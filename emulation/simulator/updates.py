"""When a domain reports its abstract link costs to the parent, and so how stale they may be.

    change           the parent fetches a changed domain's costs before it next uses them
    threshold:0.3    a domain reports when a cost moves by 30%, or an abstract link comes or goes
    period:2         a changed domain reports at the times 2, 4, 6 and so on

Only the costs of crossing a domain go stale. The domains at a request's two ends are always asked
afresh, the parent keeps the state of the trunks itself, and a domain that refuses a request is
asked for its costs again.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from halo_sdn.controller.errors import BadInput
from halo_sdn.controller.model.values import number
from halo_sdn.controller.model.wording import shown
from halo_sdn.controller.parent.children import Children
from halo_sdn.controller.protocol.messages import AbstractLinkCosts

#: A function that the event loop calls with the simulated time, before each event.
TimeListener = Callable[[float], None]


@dataclass(frozen=True, slots=True)
class UpdatePolicy:
    """The value of `--updates`."""

    when: Literal["change", "threshold", "period"] = "change"
    #: For a threshold, the share by which a cost must move. For a period, the time between updates.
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

    def install(self, children: Children) -> TimeListener | None:
        """Make the parent follow this policy. A periodic one returns a listener for the time."""
        # `change` is what a parent does anyway, and a single domain is never crossed.
        if self.when == "change" or len(children.by_name) == 1:
            return None
        # Start from the empty network's costs. Fetched at first use, they would be too fresh.
        for domain in children.by_name:
            children.link_costs(domain)
        if self.when == "period":
            return _PeriodicUpdates(children, self.amount).on_time

        def on_change(domain: str) -> None:
            reported = children.link_costs(domain)
            # The domain is read directly: it compares its own costs, which takes no message.
            actual = children.by_name[domain].link_costs()
            if _exceeds_threshold(reported, actual, self.amount):
                _refresh(children, domain)

        children.on_change = on_change
        return None


class _PeriodicUpdates:
    """Refreshes the costs of the domains that have changed, once in each period."""

    def __init__(self, children: Children, period: float) -> None:
        self._children = children
        self._period = period
        self._due = period
        self._changed: set[str] = set()
        children.on_change = self._changed.add

    def on_time(self, now: float) -> None:
        # Nothing changes between events, so an update can wait for the first event after its time.
        if now >= self._due:
            self._due = (now // self._period + 1) * self._period
            for domain in sorted(self._changed):
                _refresh(self._children, domain)
            self._changed.clear()


def _refresh(children: Children, domain: str) -> None:
    """Replace the parent's copy of a domain's costs, which counts as one message."""
    children.forget_costs(domain)
    children.link_costs(domain)


def _exceeds_threshold(
    reported: AbstractLinkCosts, actual: AbstractLinkCosts, share: float
) -> bool:
    """Whether an abstract link has come or gone, or its cost has moved by more than this share."""
    for gate, costs in actual.costs.items():
        before = reported.costs.get(gate, {})
        if before.keys() != costs.keys():
            return True
        if any(abs(costs[other] - cost) > share * cost for other, cost in before.items()):
            return True
    return False
