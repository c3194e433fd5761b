"""What the cuts of the moment do to a domain's holdings."""

from collections.abc import Iterator

from ..model.graph import Path
from ..resources.domain_resources import Booking, DomainResources


def is_down(booking: Booking, resources: DomainResources) -> bool:
    """Whether light fails to get through one way or the other, detours and all."""
    failed_links = resources.spectrum.failed_links
    if failed_links.isdisjoint(booking.path.links):
        return False
    for onward in (True, False):
        working = booking.path if onward else booking.path.reverse()
        detours, at = dict(_detours(booking, resources, onward)), 0
        while at < len(working.links):
            if working.links[at] not in failed_links:
                at += 1
            elif (detour := detours.get(working.links[at])) and failed_links.isdisjoint(
                detour.links
            ):
                at = max(map(working.nodes.index, (detour.nodes[0], detour.nodes[-1])))
            else:
                return True
    return False


def _detours(
    booking: Booking, resources: DomainResources, onward: bool
) -> Iterator[tuple[str, Path]]:
    for slot in booking.slots:
        rings = resources.rings[slot.cycle]
        _, side, _ = rings.place(slot.link, slot.position)
        yield (
            slot.link,
            rings.way(slot.link, side, resources.graph, resources.graph.ends[slot.link][0]),
        )
    for standby in booking.standbys:
        for link in standby.onward if onward else standby.back:
            yield link, standby.lane.path
