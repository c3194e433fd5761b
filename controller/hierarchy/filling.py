"""How a domain fills one order: it asks its scheme, and books the first answer that fits."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, pairwise
from math import inf

from controller.capacity.books import Booking
from controller.capacity.ledger import Stuck
from controller.capacity.pool import EVERYTHING, Risks, link_risk
from controller.errors import Blocked, Reason
from controller.hierarchy.holdings import Holding, Ride, Segment
from controller.hierarchy.messages import Cover, Delay, Order, RideOrder, SegmentOrder
from controller.network.disjoint import disjoint_pair
from controller.network.graph import Path
from controller.network.paths import distances, simple_paths
from controller.schemes.base import ATTEMPTS, Scheme
from controller.schemes.timing import too_slow


def fill(scheme: Scheme, order: Order) -> list[Holding]:
    """Take the channels for an order, or raise Blocked and take none."""
    if isinstance(order, RideOrder):
        return [_ride(scheme, order)]
    source, target = order.entry.node, order.exit.node
    if order.backup:
        return _segment_and_backup(scheme, order, order.backup)
    if source == target:
        return [Segment(order, Booking(Path((source,), ())))]
    if order.cover is Cover.OWN:
        return [Segment(order, _protected(scheme, order.key, source, target))]
    if not (path := scheme.shortest(scheme.books.ledger.costs, source, target)):
        raise Blocked(Reason.WORKING)
    return [Segment(order, scheme.books.book(order.key, path, ()))]


def delay(scheme: Scheme, holding: Holding) -> Delay:
    if isinstance(holding, Ride):
        along = scheme.delays.along
        return Delay(sum(along[link] for lane in holding.lanes for link in lane.path.links))
    links = holding.booking.path.links if isinstance(holding, Segment) else ()
    back = [scheme.delays.back[link] for link in links]
    return Delay(sum(back), min(back[0], back[-1]) if back else 0)


def _protected(scheme: Scheme, key: str, source: str, target: str) -> Booking:
    failures: list[Stuck] = []
    for path, protections in scheme.propose(source, target, failures):
        try:
            return scheme.books.book(key, path, protections)
        except Stuck as stuck:
            failures.append(stuck)
    if scheme.bound < inf and (least := scheme.least_bound(source, target)) > scheme.bound:
        raise Blocked(Reason.TIME, too_slow(scheme.bound, least))
    if target not in distances(scheme.graph, scheme.books.ledger.costs, source):
        raise Blocked(Reason.WORKING)
    raise Blocked(failures[0].reason if failures else Reason.SPARE)


def _risks(scheme: Scheme, order: RideOrder, working: tuple[str, ...] = ()) -> Risks:
    if not scheme.books.shares:
        return Risks.of([EVERYTHING])
    return Risks.of([*order.risks, *map(link_risk, working)], foreign=not working)


def _ride(scheme: Scheme, order: RideOrder) -> Ride:
    books, ride, risks = scheme.books, Ride(order, []), _risks(scheme, order)
    try:
        for a, b in pairwise(order.gates):
            if not (path := scheme.ride(a, b, risks, quick=order.quick)):
                raise Stuck(Reason.SPARE)
            ride.lanes.append(books.pool.open(order.key, path, risks))
    except (Stuck, Blocked) as stuck:
        for lane in ride.lanes:
            books.close(lane)
        raise Blocked(stuck.reason, getattr(stuck, "detail", "")) from None
    return ride


def _segment_and_backup(scheme: Scheme, order: SegmentOrder, ride: RideOrder) -> list[Holding]:
    """Of a few working paths, the one that costs least with a backup that keeps off it."""
    books, graph, delays = scheme.books, scheme.graph, scheme.delays
    ranked = []
    for working in _working_paths(scheme, order, ride):
        risks = _risks(scheme, ride, working.links)
        avoid = [link for link in working.links if link not in graph.bridges]
        costs = scheme.spare_costs(risks, avoid, quick=ride.quick)
        if backup := scheme.shortest(costs, ride.gates[0], ride.gates[-1]):
            channels = len(working.links) + books.pool.price(backup, risks)
            time = sum(delays.back[link] for link in working.links)
            time += sum(delays.along[link] for link in backup.links)
            rank = (time, channels) if ride.quick else (channels, time)
            ranked.append((rank, working, backup, risks))
    for _, working, backup, risks in sorted(ranked):
        segment = Segment(replace(order, backup=None), books.book(order.key, working, ()))
        try:
            return [segment, Ride(ride, [books.pool.open(ride.key, backup, risks)])]
        except Stuck:
            books.cancel(segment.booking)
    if order.exit.node not in distances(graph, books.ledger.costs, order.entry.node):
        raise Blocked(Reason.WORKING)
    raise Blocked(Reason.SPARE if inf in books.ledger.costs.values() else Reason.DISJOINT)


def _working_paths(scheme: Scheme, order: SegmentOrder, ride: RideOrder) -> Iterator[Path]:
    """The cheapest few, and those that a search for a disjoint pair finds."""
    graph, costs = scheme.graph, scheme.books.ledger.costs
    source, target, start, end = order.entry.node, order.exit.node, ride.gates[0], ride.gates[-1]
    found = False
    for ends in (((source, start), (target, end)), ((source, end), (target, start))):
        for path in disjoint_pair(graph, costs, *ends) or ():
            if (path.nodes[0], path.nodes[-1]) == (source, target):
                found = True
                yield path
    few = scheme.options.k if found else ATTEMPTS
    yield from islice(simple_paths(graph, costs, source, target), few)
