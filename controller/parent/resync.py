"""Bring a domain that is out of sync back to what the parent has stored.

The parent lists every order that the domain should hold. The domain drops all others, such as those
of a set-up that the parent did not live to store. It answers with the orders that it lacks: those
of a lightpath that it has released itself, or all of them if it has lost its store.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress

from ..errors import Blocked
from ..protocol.messages import Reattachment, Resync
from .lightpaths import ParentLightpaths
from .records import LightpathRecord, OrderKey
from .transaction import Transaction


def resync(
    lightpaths: ParentLightpaths, domain: str, release: Callable[[Iterable[LightpathRecord]], None]
) -> None:
    """Resync one domain. If it does not answer, it stays out of sync.

    `release` is called with the lightpaths of which the domain lacks a part.
    """
    children = lightpaths.children
    message = _wanted_of(lightpaths, domain)
    del children.out_of_sync[domain]  # The call puts it back, if it fails.
    missing = set(children.clients[domain].resync(message))
    children.forget_costs(domain)
    if not missing:
        return
    broken = [
        lightpath
        for lightpath in lightpaths.records()
        if not missing.isdisjoint(key for _, key in lightpath.order_keys())
    ]
    release(broken)
    _mend_rings(lightpaths, domain, missing)


def _wanted_of(lightpaths: ParentLightpaths, domain: str) -> Resync:
    cycles = lightpaths.resources.cycles
    keys: list[OrderKey] = []
    reattachments: list[tuple[str, Reattachment]] = []
    for cycle in cycles.values():
        for ring in range(len(cycle.rings.copies)):
            keys += cycle.order_keys(ring)
    for lightpath in lightpaths.records():
        keys += lightpath.order_keys()
        for share in lightpath.cycle_shares:
            cycle = cycles[share.cycle]
            reattachments += cycle.reattachments(lightpath, share.link, [share.position])
    return Resync(
        lightpaths.children.next_sequence(),
        tuple(key for holder, key in keys if holder == domain),
        tuple(reattachment for holder, reattachment in reattachments if holder == domain),
    )


def _mend_rings(lightpaths: ParentLightpaths, domain: str, missing: set[str]) -> None:
    """Order a domain's missing parts of rings again.

    Without them, lightpaths that never enter the domain would be unprotected, and nobody told.
    """
    lost = [
        order
        for cycle in lightpaths.resources.cycles.values()
        for ring in range(len(cycle.rings.copies))
        for _, order in cycle.orders(ring)
        if order.key in missing
    ]
    if not lost:
        return
    transaction = Transaction(lightpaths.children)
    if any(reply.refusal for reply in transaction.reserve({domain: lost}).values()):
        complaint = f"domain {domain} has no room for its part of a ring"
        lightpaths.children.out_of_sync[domain] = complaint
    with suppress(Blocked):  # It is out of sync again, and its next resync does all this anew.
        transaction.commit()
