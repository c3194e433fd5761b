"""Give up a global cycle's last ring, once its shares fit on the others.

Lightpaths 1 and 2 work on the same trunk, with shares on rings 1 and 2. When lightpath 1 goes, the
share of lightpath 2 moves to ring 1, and ring 2 is released. The trunk's two ends are in different
domains, which cannot change at the same instant, and a cut may come at any moment. So the move is
made before it is broken:

    both ends send on    both ends receive from
    ring 2               rings 2 and 1           The parent stores the move after this step.
    ring 1               rings 2 and 1
    ring 1               ring 1
"""

from ..protocol.messages import Reattach, Reattachment
from ..resources.rings import CycleShare
from .children import Children, DomainClient
from .global_rings import GlobalCycle
from .lightpaths import ParentLightpaths
from .records import LightpathRecord
from .transaction import release


def repack(lightpaths: ParentLightpaths) -> None:
    """Release every ring that is not needed. One that cannot be emptied now is left for later."""
    for cycle in lightpaths.resources.cycles.values():
        if cycle.rings.may_shrink:
            _shrink(lightpaths, cycle)


def _shrink(lightpaths: ParentLightpaths, cycle: GlobalCycle) -> None:
    rings = cycle.rings
    while rings.last_is_surplus():
        for share, position in rings.moves():
            if not _move(lightpaths, cycle, share, position):
                return
        rings.drop_last()
        lightpaths.write({cycle.name: rings.record()})
        release(lightpaths.children, cycle.order_keys(len(rings.copies)))
    rings.may_shrink = False


def _move(lightpaths: ParentLightpaths, cycle: GlobalCycle, share: CycleShare, new: int) -> bool:
    """Move a share to a new position, and say whether that could be done."""
    lightpath, old = lightpaths.by_id[share.owner], share.position

    def attach(*positions: int) -> bool:
        return _attach(lightpaths.children, cycle, lightpath, share.link, positions)

    if not attach(old, new):
        # An end that does not hear the new ring would lose all that the other sent on it.
        attach(old)
        return False
    cycle.rings.move(share, new)
    lightpaths.write({lightpath.store_key: lightpath})
    # From here on, an end that misses a step is put right by its resync.
    attach(new, old)
    attach(new)
    return True


def _attach(
    children: Children,
    cycle: GlobalCycle,
    lightpath: LightpathRecord,
    trunk: str,
    positions: tuple[int, ...],
) -> bool:
    """Have both ends send by the first position and receive from all. Say whether both confirm."""
    by_domain: dict[str, list[Reattachment]] = {}
    for domain, reattachment in cycle.reattachments(lightpath, trunk, positions):
        by_domain.setdefault(domain, []).append(reattachment)
    messages = {
        domain: Reattach(children.next_sequence(), tuple(reattachments))
        for domain, reattachments in by_domain.items()
    }
    children.send_each(DomainClient.reattach, messages)
    return children.out_of_sync.keys().isdisjoint(messages)
