"""Restoration within a domain: a new path for a lightpath whose protection has failed too.

Protection is in the switches, and plans for one failure. After a second, the controller finds an
unprotected path round both. The lightpath keeps its own channels, and goes back to them on repair.
This is for lightpaths that lie wholly in one zone; the parent restores the others.
"""

from contextlib import suppress
from dataclasses import replace

from ..errors import Blocked
from ..model.failures import follow_light
from ..model.graph import Path
from ..model.service import TrunkProtection
from ..protocol.messages import SegmentProtection
from ..resources.domain_resources import Booking, DomainResources
from .lightpaths import DomainLightpaths
from .records import Segment, restoration_key


def restore(lightpaths: DomainLightpaths, *, knows_all_links: bool) -> None:
    """Give each whole lightpath that is down a restoration path, and drop those of no more use.

    Unless the state of all links is known, no lightpath counts as repaired: its cut may be one
    that no switch has reported yet, as after a restart of the controller.
    """
    wanted = {restoration_key(segment.order.key): segment for segment in _to_restore(lightpaths)}
    useless = []
    for path in restoration_paths(lightpaths):
        is_repaired = knows_all_links and path.order.key not in wanted
        if is_repaired or is_down(path.booking, lightpaths.resources):
            useless.append(path.order.key)
    if useless:
        lightpaths.release(useless)
    reserved = []
    for key, segment in wanted.items():
        if key not in lightpaths.held:
            order = replace(segment.order, key=key, protection=SegmentProtection.RESTORATION)
            with suppress(Blocked):  # It stays down, until a repair or a release makes room.
                (new,) = lightpaths.reserve(order)
                assert isinstance(new, Segment)
                new.own = True
                reserved.append(key)
    if reserved:
        lightpaths.commit(reserved)


def restoration_paths(lightpaths: DomainLightpaths) -> list[Segment]:
    """The restoration paths that the domain has found by itself."""
    return [segment for segment in lightpaths.segments() if segment.own and segment.is_restoration]


def is_down(booking: Booking, resources: DomainResources) -> bool:
    """Whether the present failures stop light on a path and its detours, one way or the other."""
    if resources.spectrum.failed_links.isdisjoint(booking.path.links):
        return False
    return not all(_arrives(booking, resources, onward=onward) for onward in (True, False))


def _to_restore(lightpaths: DomainLightpaths) -> list[Segment]:
    scheme = lightpaths.scheme
    if not scheme.options.restores(protected=scheme.trunks is not TrunkProtection.NONE):
        return []
    return [
        segment
        for segment in lightpaths.segments()
        if segment.whole
        and not (segment.order.carrier or segment.is_restoration)
        and is_down(segment.booking, lightpaths.resources)
    ]


def _arrives(booking: Booking, resources: DomainResources, *, onward: bool) -> bool:
    working = booking.path if onward else booking.path.reverse()
    detours = _detours(booking, resources, onward=onward)

    def detour_at(at: int) -> tuple[tuple[str, ...], int] | None:
        detour = detours.get(working.links[at])
        if not detour:
            return None
        ends = detour.nodes[0], detour.nodes[-1]
        return detour.links, max(map(working.nodes.index, ends))

    is_failed = resources.spectrum.failed_links.__contains__
    _, arrives = follow_light(working.links, is_failed, detour_at)
    return arrives


def _detours(booking: Booking, resources: DomainResources, *, onward: bool) -> dict[str, Path]:
    """By working link, the path that light takes in one direction after a cut of it."""
    graph, detours = resources.graph, {}
    for share in booking.cycle_shares:
        rings = resources.rings[share.cycle]
        side = rings.place(share.link, share.position).side
        detours[share.link] = rings.detour(share.link, side, graph, graph.ends[share.link][0])
    for backup in booking.backups:
        detours.update(dict.fromkeys(backup.onward if onward else backup.back, backup.spare.path))
    return detours
