"""Admission: find and book the channels for one order, or say why there are none.

There are four kinds of order:

    a segment that the domain protects     the scheme proposes paths, and the first that fits wins
    a segment with an end-to-end backup    the two are routed together, to keep them link-disjoint
    a segment that needs nothing more      the cheapest path
    a backup segment                       the scheme routes it from gate to gate
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, pairwise
from math import inf
from typing import NamedTuple

from ..errors import Blocked, Reason
from ..model.disjoint import disjoint_pair
from ..model.failures import ANY_FAILURE, cut_of
from ..model.graph import Path
from ..model.paths import distances
from ..model.service import ServiceClass
from ..protocol.messages import (
    AddedDelay,
    BackupSegmentOrder,
    Order,
    SegmentOrder,
    SegmentProtection,
)
from ..resources.domain_resources import Booking
from ..resources.shared_spare import DEDICATED, Risks
from ..resources.spectrum import Stuck
from ..schemes.base import ATTEMPTS, Scheme
from ..schemes.timing import too_slow
from .records import BackupSegment, Holding, Segment


def admit(scheme: Scheme, order: Order, service: ServiceClass) -> list[Holding]:
    """Take the channels for an order, or raise Blocked and take none."""
    finder = scheme.path_finder
    if order.gbps:
        finder.gbps = order.gbps
    if isinstance(order, BackupSegmentOrder):
        return [_admit_backup_segment(scheme, order, service)]
    if order.backup:
        return _admit_with_backup(scheme, order, order.backup, service)
    source, target = order.entry.node, order.exit.node
    if source == target:  # The lightpath only touches this zone, at one gate.
        return [Segment(order, Booking(Path((source,), ())))]
    if order.protection is SegmentProtection.OWN:
        return [Segment(order, _book_protected(scheme, order, service))]
    # A restoration path needs no detours, and should be found wherever there is one.
    if finder.fixed_routes and order.protection is not SegmentProtection.RESTORATION:
        path = next(finder.working_paths(source, target), None)
    else:
        path = finder.working_path(scheme.resources.spectrum.costs, source, target)
    if not path:
        raise Blocked(Reason.WORKING)
    return [Segment(order, scheme.resources.book(order.key, path, (), service, finder.gbps))]


def added_delay(scheme: Scheme, holding: Holding) -> AddedDelay:
    """What a holding adds to the switching time of a backup that the parent has put together."""
    delays = scheme.delays
    if isinstance(holding, BackupSegment):
        links = (link for backup in holding.backups for link in backup.path.links)
        return AddedDelay(sum(delays.along[link] for link in links))
    if isinstance(holding, Segment) and holding.booking.path.links:
        back = [delays.back[link] for link in holding.booking.path.links]
        return AddedDelay(sum(back), min(back[0], back[-1]))
    return AddedDelay(0)


def _book_protected(scheme: Scheme, order: SegmentOrder, service: ServiceClass) -> Booking:
    """Book the first of the scheme's proposals that fits."""
    source, target = order.entry.node, order.exit.node
    finder, failures = scheme.path_finder, list[Stuck]()
    if finder.fixed_routes:
        proposals = scheme.propose_shortest(source, target, failures)
    elif scheme.tries_many_paths:
        proposals = scheme.propose_many(source, target)
    else:
        proposals = scheme.propose(source, target, failures)
    for path, protections in proposals:
        try:
            return scheme.resources.book(order.key, path, protections, service, finder.gbps)
        except Stuck as stuck:
            failures.append(stuck)
    # The bound comes first: if an empty domain could not meet it, more capacity would not help.
    if service.bound_us < inf:
        least = scheme.least_bound(source, target)
        if least > service.bound_us:
            raise Blocked(Reason.TIME, too_slow(service.bound_us, least))
    if not _has_working_path(scheme, order):
        raise Blocked(Reason.WORKING)
    raise Blocked(failures[0].reason if failures else Reason.SPARE)


def _has_working_path(scheme: Scheme, order: SegmentOrder) -> bool:
    costs = scheme.resources.spectrum.costs
    return order.exit.node in distances(scheme.graph, costs, order.entry.node)


def _risks(
    order: BackupSegmentOrder, service: ServiceClass, working_links: tuple[str, ...] = ()
) -> Risks:
    """What lights a backup segment: the parent's risks, and cuts of its working path here."""
    if not service.shared or ANY_FAILURE in order.risks:
        return DEDICATED
    return Risks.of([*order.risks, *map(cut_of, working_links)], external=not working_links)


def _admit_backup_segment(
    scheme: Scheme, order: BackupSegmentOrder, service: ServiceClass
) -> BackupSegment:
    resources, risks = scheme.resources, _risks(order, service)
    segment = BackupSegment(order, [])
    try:
        for a, b in pairwise(order.gates):
            path = scheme.ride(a, b, risks, quick=order.quick)
            if not path:
                raise Stuck(Reason.SPARE)
            backup = resources.shared_spare.open(order.key, path, risks, order.gbps or 0)
            segment.backups.append(backup)
    except (Stuck, Blocked) as error:
        for backup in segment.backups:
            resources.close(backup)
        # A Stuck names an inner link, which the parent must not learn.
        raise Blocked(error.reason, getattr(error, "detail", "")) from None
    return segment


class _DisjointPair(NamedTuple):
    """A working path and its backup. The best sorts first."""

    rank: tuple[float, float]
    working: Path
    backup: Path
    risks: Risks


def _admit_with_backup(
    scheme: Scheme, order: SegmentOrder, backup_order: BackupSegmentOrder, service: ServiceClass
) -> list[Holding]:
    """Book a segment, and the part of its end-to-end backup that crosses the same zone."""
    resources, gbps = scheme.resources, scheme.path_finder.gbps
    pairs = _pairs(scheme, order, backup_order, service)
    for _, working, backup, risks in pairs if scheme.path_finder.fixed_routes else sorted(pairs):
        booking = resources.book(order.key, working, (), service, gbps)
        try:
            spare = resources.shared_spare.open(backup_order.key, backup, risks, gbps)
        except Stuck:
            resources.cancel(booking)
        else:
            # From here on the backup has a record of its own, so the segment's drops the order.
            segment = Segment(replace(order, backup=None), booking)
            return [segment, BackupSegment(backup_order, [spare])]
    if not _has_working_path(scheme, order):
        raise Blocked(Reason.WORKING)
    raise Blocked(scheme.why_no_backup())


def _pairs(
    scheme: Scheme, order: SegmentOrder, backup_order: BackupSegmentOrder, service: ServiceClass
) -> Iterator[_DisjointPair]:
    """A few working paths, each with its best backup. They rank by new channels, or by time."""
    delays, quick = scheme.delays, backup_order.quick
    for working in _working_paths(scheme, order, backup_order):
        risks = _risks(backup_order, service, working.links)
        avoid = [link for link in working.links if link not in scheme.graph.bridges]
        costs = scheme.spare_costs(risks, avoid, quick=quick)
        start, end = backup_order.gates[0], backup_order.gates[-1]
        if backup := scheme.path_finder.backup_path(costs, start, end, risks, quick=quick):
            channels = len(working.links) + scheme.path_finder.spare_price(backup, risks)
            us = sum(delays.back[link] for link in working.links)
            us += sum(delays.along[link] for link in backup.links)
            rank = (us, channels) if quick else (channels, us)
            yield _DisjointPair(rank, working, backup, risks)


def _working_paths(
    scheme: Scheme, order: SegmentOrder, backup_order: BackupSegmentOrder
) -> Iterator[Path]:
    """The working paths worth trying: any from a disjoint pair, and then the cheapest few.

    The cheapest paths may all be traps, which leave no way for a backup. A pair avoids those.
    """
    graph, spectrum = scheme.graph, scheme.resources.spectrum
    source, target = order.entry.node, order.exit.node
    if scheme.path_finder.fixed_routes:
        yield from scheme.path_finder.working_paths(source, target)
        return
    start, end = backup_order.gates[0], backup_order.gates[-1]
    found = False
    # The search cannot be told which source goes with which target, so both ways are tried.
    for sources, targets in (((source, start), (target, end)), ((source, end), (target, start))):
        for path in disjoint_pair(graph, spectrum.costs, sources, targets) or ():
            is_working = (path.nodes[0], path.nodes[-1]) == (source, target)
            if is_working and spectrum.can_light(path, scheme.path_finder.gbps):
                found = True
                yield path
    few = scheme.options.k if found else ATTEMPTS
    yield from islice(scheme.path_finder.working_paths(source, target), few)
