"""What the cuts of the moment do to a domain's holdings."""

from collections.abc import Iterator

from controller.capacity.books import Booking, Books
from controller.network.graph import Path


def is_down(booking: Booking, books: Books) -> bool:
    """Whether light fails to get through one way or the other, detours and all."""
    dark = books.ledger.dark
    if dark.isdisjoint(booking.path.links):
        return False
    for onward in (True, False):
        working = booking.path if onward else booking.path.reverse()
        detours, at = dict(_detours(booking, books, onward)), 0
        while at < len(working.links):
            if working.links[at] not in dark:
                at += 1
            elif (detour := detours.get(working.links[at])) and dark.isdisjoint(detour.links):
                at = max(map(working.nodes.index, (detour.nodes[0], detour.nodes[-1])))
            else:
                return True
    return False


def _detours(booking: Booking, books: Books, onward: bool) -> Iterator[tuple[str, Path]]:
    for slot in booking.slots:
        rings = books.rings[slot.cycle]
        _, side, _ = rings.place(slot.link, slot.position)
        yield slot.link, rings.way(slot.link, side, books.graph, books.graph.ends[slot.link][0])
    for standby in booking.standbys:
        for link in standby.onward if onward else standby.back:
            yield link, standby.lane.path
