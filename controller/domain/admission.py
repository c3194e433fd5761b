"""How a domain fills one order: it asks its scheme, and books the first answer that fits."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, pairwise
from math import inf

from ..errors import Blocked, Reason
from ..model.disjoint import disjoint_pair
from ..model.graph import Path
from ..model.paths import distances, simple_paths
from ..protocol.messages import (
    AddedDelay,
    BackupSegmentOrder,
    Order,
    SegmentOrder,
    SegmentProtection,
)
from ..resources.domain_resources import Booking
from ..resources.shared_spare import EVERYTHING, Risks, link_risk
from ..resources.spectrum import Stuck
from ..schemes.base import ATTEMPTS, Scheme
from ..schemes.timing import too_slow
from .holdings import BackupSegment, Holding, Segment


def fill(scheme: Scheme, order: Order) -> list[Holding]:
    """Take the channels for an order, or raise Blocked and take none."""
    if isinstance(order, BackupSegmentOrder):
        return [_ride(scheme, order)]
    source, target = order.entry.node, order.exit.node
    if order.backup:
        return _segment_and_backup(scheme, order, order.backup)
    if source == target:
        return [Segment(order, Booking(Path((source,), ())))]
    if order.cover is SegmentProtection.OWN:
        return [Segment(order, _protected(scheme, order.key, source, target))]
    if not (path := scheme.shortest(scheme.resources.spectrum.costs, source, target)):
        raise Blocked(Reason.WORKING)
    return [Segment(order, scheme.resources.book(order.key, path, ()))]


def delay(scheme: Scheme, holding: Holding) -> AddedDelay:
    if isinstance(holding, BackupSegment):
        along = scheme.delays.along
        return AddedDelay(sum(along[link] for lane in holding.lanes for link in lane.path.links))
    links = holding.booking.path.links if isinstance(holding, Segment) else ()
    back = [scheme.delays.back[link] for link in links]
    return AddedDelay(sum(back), min(back[0], back[-1]) if back else 0)


def _protected(scheme: Scheme, key: str, source: str, target: str) -> Booking:
    failures: list[Stuck] = []
    for path, protections in scheme.propose(source, target, failures):
        try:
            return scheme.resources.book(key, path, protections)
        except Stuck as stuck:
            failures.append(stuck)
    if scheme.bound < inf and (least := scheme.least_bound(source, target)) > scheme.bound:
        raise Blocked(Reason.TIME, too_slow(scheme.bound, least))
    if target not in distances(scheme.graph, scheme.resources.spectrum.costs, source):
        raise Blocked(Reason.WORKING)
    raise Blocked(failures[0].reason if failures else Reason.SPARE)


def _risks(scheme: Scheme, order: BackupSegmentOrder, working: tuple[str, ...] = ()) -> Risks:
    if not scheme.resources.shares:
        return Risks.of([EVERYTHING])
    return Risks.of([*order.risks, *map(link_risk, working)], foreign=not working)


def _ride(scheme: Scheme, order: BackupSegmentOrder) -> BackupSegment:
    resources, ride, risks = scheme.resources, BackupSegment(order, []), _risks(scheme, order)
    try:
        for a, b in pairwise(order.gates):
            if not (path := scheme.ride(a, b, risks, quick=order.quick)):
                raise Stuck(Reason.SPARE)
            ride.lanes.append(resources.shared_spare.open(order.key, path, risks))
    except (Stuck, Blocked) as stuck:
        for lane in ride.lanes:
            resources.close(lane)
        raise Blocked(stuck.reason, getattr(stuck, "detail", "")) from None
    return ride


def _segment_and_backup(
    scheme: Scheme, order: SegmentOrder, ride: BackupSegmentOrder
) -> list[Holding]:
    """Of a few working paths, the one that costs least with a backup that keeps off it."""
    resources, graph, delays = scheme.resources, scheme.graph, scheme.delays
    ranked = []
    for working in _working_paths(scheme, order, ride):
        risks = _risks(scheme, ride, working.links)
        avoid = [link for link in working.links if link not in graph.bridges]
        costs = scheme.spare_costs(risks, avoid, quick=ride.quick)
        if backup := scheme.shortest(costs, ride.gates[0], ride.gates[-1]):
            channels = len(working.links) + resources.shared_spare.price(backup, risks)
            time = sum(delays.back[link] for link in working.links)
            time += sum(delays.along[link] for link in backup.links)
            rank = (time, channels) if ride.quick else (channels, time)
            ranked.append((rank, working, backup, risks))
    for _, working, backup, risks in sorted(ranked):
        segment = Segment(replace(order, backup=None), resources.book(order.key, working, ()))
        try:
            return [
                segment,
                BackupSegment(ride, [resources.shared_spare.open(ride.key, backup, risks)]),
            ]
        except Stuck:
            resources.cancel(segment.booking)
    if order.exit.node not in distances(graph, resources.spectrum.costs, order.entry.node):
        raise Blocked(Reason.WORKING)
    raise Blocked(Reason.SPARE if inf in resources.spectrum.costs.values() else Reason.DISJOINT)


def _working_paths(scheme: Scheme, order: SegmentOrder, ride: BackupSegmentOrder) -> Iterator[Path]:
    """The cheapest few, and those that a search for a disjoint pair finds."""
    graph, costs = scheme.graph, scheme.resources.spectrum.costs
    source, target, start, end = order.entry.node, order.exit.node, ride.gates[0], ride.gates[-1]
    found = False
    for ends in (((source, start), (target, end)), ((source, end), (target, start))):
        for path in disjoint_pair(graph, costs, *ends) or ():
            if (path.nodes[0], path.nodes[-1]) == (source, target):
                found = True
                yield path
    few = scheme.options.k if found else ATTEMPTS
    yield from islice(simple_paths(graph, costs, source, target), few)
