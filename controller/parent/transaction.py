"""Two-phase commit: every domain reserves its orders, and then all commit or all give them back.

    parent -- reserve --> A, B, C     B refuses.
    parent -- release --> A, C        Nothing was stored or installed, so nothing is left.

A domain that does not answer is out of sync from then on, and is sent nothing more. Its resync
removes whatever it took, so an undo need not reach every domain to be complete.
"""

from collections.abc import Iterable, Mapping, Sequence

from ..protocol.messages import Order, OrderKeys, Reserve, ReserveReply, SegmentOrder
from .children import Children, DomainClient
from .records import OrderKey


class Transaction:
    """Orders in any number of domains, which take effect together or not at all."""

    def __init__(self, children: Children) -> None:
        self._children = children
        #: By domain, the keys of the orders that it has reserved.
        self.keys: dict[str, list[str]] = {}

    def reserve(
        self, orders: Mapping[str, Sequence[Order]], ask_first: str | None = None
    ) -> dict[str, ReserveReply]:
        """Send each domain its orders. Returns the replies that came, refusals among them.

        If the domain `ask_first` refuses, the others are not asked.
        """
        children = self._children
        messages = {
            domain: Reserve(children.next_sequence(), tuple(of_domain))
            for domain, of_domain in orders.items()
        }
        replies: dict[str, ReserveReply] = {}
        if ask_first in messages:
            replies = self._send({ask_first: messages.pop(ask_first)})
            if any(reply.refusal for reply in replies.values()):
                return replies
        return replies | self._send(messages)

    def join(self, other: "Transaction") -> None:
        """Take over another's reservations, to commit them with these in one message a domain."""
        for domain, keys in other.keys.items():
            self.keys.setdefault(domain, []).extend(keys)

    def commit(self) -> None:
        """Commit all reservations. Raises Blocked if a domain does not confirm; then `undo`."""
        self._children.send_each(DomainClient.commit, _messages(self._children, self.keys))
        self._children.require_in_sync(self.keys)

    def undo(self) -> None:
        """Release all reservations, whether or not some have been committed."""
        _release(self._children, self.keys)
        self.keys = {}

    def _send(self, messages: Mapping[str, Reserve]) -> dict[str, ReserveReply]:
        answers = self._children.send_each(DomainClient.reserve, messages)
        replies = {domain: reply for domain, reply in answers.items() if reply}
        for domain, reply in replies.items():
            if not reply.refusal:
                keys = self.keys.setdefault(domain, [])
                for order in messages[domain].orders:
                    keys.append(order.key)
                    if isinstance(order, SegmentOrder) and order.backup:
                        keys.append(order.backup.key)
        return replies


def release(children: Children, order_keys: Iterable[OrderKey]) -> None:
    """Have the domains give up some orders. One that does not answer does so at its resync."""
    keys: dict[str, list[str]] = {}
    for domain, key in order_keys:
        keys.setdefault(domain, []).append(key)
    _release(children, keys)


def _release(children: Children, keys: Mapping[str, list[str]]) -> None:
    children.send_each(DomainClient.release, _messages(children, keys))
    for domain in keys:
        children.on_change(domain)


def _messages(children: Children, keys: Mapping[str, list[str]]) -> dict[str, OrderKeys]:
    return {
        domain: OrderKeys(children.next_sequence(), tuple(of_domain))
        for domain, of_domain in keys.items()
    }
