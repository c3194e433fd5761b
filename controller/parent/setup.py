"""Two-phase set-up: every domain on a loose route reserves, and then all commit.

Where one refuses, all is given back, and the next route avoids what was refused.
"""

from collections.abc import Iterable, Mapping
from functools import cached_property
from math import inf

from ..errors import Blocked, Reason
from ..model.channels import Channel
from ..model.graph import Graph
from ..model.paths import bottleneck_costs
from ..model.service import TrunkProtection
from ..protocol.messages import (
    AddedDelay,
    OrderKeys,
    Request,
    Reserve,
    ReserveReply,
    SegmentEnd,
    SegmentOrder,
    SegmentProtection,
    ToGates,
)
from ..resources.spectrum import Stuck
from ..schemes.timing import too_slow
from .attempt import (
    Crankback,
    LightpathKind,
    LightpathRecord,
    SetupAttempt,
)
from .children import Children
from .protection.base import Guard
from .resources import InterDomainResources
from .routing import (
    LooseHop,
    LooseRoute,
    Query,
    Router,
    Terminal,
    cheapest,
)

#: How many loose routes are tried for one request.
ROUTES = 12
#: No other route would mend these.
_FINAL = Reason.SELECTOR, Reason.UNSOUND


class _TooSlow(Blocked):
    def __init__(self, bound: float, us: float) -> None:
        super().__init__(Reason.TIME, too_slow(bound, us))
        self.us = us


class Setup:
    def __init__(self, resources: InterDomainResources, children: Children, router: Router) -> None:
        self.router = router
        #: How many times a loose route was searched for.
        self.searches = 0
        #: While it is a list, set-ups stop short of committing, and add their domains and keys.
        self.pending: list[tuple[str, str]] | None = None
        self._full: list[str] = []
        self._resources, self._children = resources, children
        self._topology = resources.topology
        self._guard = Guard(resources, children)

    def run(
        self,
        name: str,
        request: Request,
        *,
        first: LooseRoute | None = None,
        restoration: bool = False,
    ) -> SetupAttempt:
        """Returns once every domain has committed, or raises Blocked with nothing held."""
        crankback, failures = Crankback(), list[Blocked]()
        end_to_end = self._topology.guard is TrunkProtection.END_TO_END
        for attempt in range(2 * ROUTES if end_to_end else ROUTES):
            route = first or self.route(request, crankback, restoration=restoration)
            if (
                end_to_end
                and (not route or attempt == ROUTES)
                and self._go_piecewise(crankback, failures)
            ):
                route = self.route(request, crankback)
            if not route:
                break
            try:
                kind = LightpathKind.RESTORATION if restoration else LightpathKind.LIGHTPATH
                return self.attempt(name, request, route, crankback, kind)
            except Blocked as blocked:
                if not (route.trunks or restoration) or blocked.reason in _FINAL:
                    raise
                first = None
                failures.append(blocked)
        raise self.diagnosis(request, failures)

    def route(
        self,
        request: Request,
        crankback: Crankback,
        *,
        restoration: bool = False,
        trunk_costs: dict[str, float] | None = None,
    ) -> LooseRoute | None:
        children, topology = self._children, self._topology
        here, there = children.locate(request.source), children.locate(request.target)
        children.require((here.domain, there.domain))
        if here.zone == there.zone and not restoration:
            return LooseRoute(
                (LooseHop(here.domain, here.zone, request.source, request.target),), ()
            )
        self.searches += 1
        by_time = crankback.quick and topology.guard is TrunkProtection.END_TO_END
        costs = self._resources.working_costs(crankback) if trunk_costs is None else trunk_costs
        if by_time:
            along = self._resources.delays.along
            costs = {trunk: along[trunk] if cost < inf else inf for trunk, cost in costs.items()}
        if topology.guard is TrunkProtection.DETOUR and not restoration:
            costs.update((t, inf) for t, us in self._trunk_times.items() if us > topology.bound)

        def priced(offered: ToGates, us: ToGates) -> ToGates:
            return {gate: us[gate] for gate in offered} if by_time else offered

        def across(gate: str) -> ToGates:
            offered = children.link_costs(topology.domain_of[gate]).costs.get(gate, {})
            return priced(offered, topology.us[gate]) if by_time else offered

        source, target = (
            Terminal(
                at.domain, at.zone, node, priced(children.costs_to_gates(at.domain, node), at.us)
            )
            for at, node in ((here, request.source), (there, request.target))
        )
        query = Query(
            topology, source, target, across, costs, crankback.loose_hops, not restoration
        )
        return cheapest(query) if restoration else self.router(query)

    def abandon(self, keys: Iterable[tuple[str, str]]) -> None:
        """Release these. A domain that does not answer drops them when it is settled."""
        by_domain = _grouped(keys)
        self._children.tell("release", self._ticketed(by_domain))
        for domain in by_domain:
            self._children.on_change(domain)

    def attempt(
        self,
        name: str,
        request: Request,
        route: LooseRoute,
        crankback: Crankback,
        kind: LightpathKind,
        carriers: Iterable[int] = (),
    ) -> SetupAttempt:
        """Try one route. A circuit comes with its carrier's wavelength on each trunk."""
        children = self._children
        lightpath = LightpathRecord(
            name, str(children.sequence()), request, route, list(carriers), kind=kind
        )
        draft = SetupAttempt(lightpath, crankback)
        try:
            if route.trunks and kind is not LightpathKind.CIRCUIT:
                for trunk in route.trunks:
                    lightpath.wavelengths.append(self._resources.spectrum.take_working(trunk))
                if kind is not LightpathKind.RESTORATION:
                    self._guard.protect(draft)
        except Stuck as stuck:
            self._resources.discard(draft)
            draft.crankback.trunks.update(filter(None, [stuck.link]))
            raise Blocked(stuck.reason, "between domains") from None
        keys = self._order_segments(draft)
        receipts = self._reserve(draft)
        try:
            self._check(draft, receipts)
            if self.pending is None:
                children.tell("commit", self._ticketed(keys))
                children.require(keys)
            else:
                self.pending += ((domain, key) for domain in keys for key in keys[domain])
        except Blocked:
            holding = (d for d, receipt in receipts.items() if receipt and not receipt.refusal)
            self.abandon((domain, key) for domain in holding for key in keys[domain])
            self._resources.discard(draft)
            raise
        for domain in keys:
            children.on_change(domain)
        return draft

    def commit_pending(self) -> bool:
        """Commit what was only reserved, and say whether all did. If not, all are released."""
        pending, self.pending = self.pending or [], None
        keys = _grouped(pending)
        self._children.tell("commit", self._ticketed(keys))
        if not (committed := self._children.out_of_sync.keys().isdisjoint(keys)):
            self.abandon(pending)
        return committed

    def _reserve(self, draft: SetupAttempt) -> dict[str, ReserveReply | None]:
        """A new ring troubles every domain, so one that refused the last is asked before them."""
        children = self._children
        reserves = {d: Reserve(children.sequence(), tuple(o)) for d, o in draft.orders.items()}
        if not draft.grown:
            return children.tell("reserve", reserves)
        receipts = children.tell(
            "reserve", {d: reserves.pop(d) for d in self._full if d in reserves}
        )
        if not _refusers(receipts):
            receipts |= children.tell("reserve", reserves)
            self._full = _refusers(receipts)[:1]
        return receipts

    def _order_segments(self, draft: SetupAttempt) -> dict[str, list[str]]:
        """Add each stay's order after the rides, so that it routes round them. Returns all keys."""
        lightpath, crankback = draft.lightpath, draft.crankback
        keys = {domain: [order.key for order in orders] for domain, orders in draft.orders.items()}
        vlan, carrier = lightpath.request.vlan, lightpath.kind is LightpathKind.CARRIER
        units = lightpath.request.units if lightpath.kind is LightpathKind.CIRCUIT else 0
        hops = [None, *map(Channel, lightpath.route.trunks, lightpath.wavelengths), None]
        for at, stay in enumerate(lightpath.route.loose_hops):
            key, backup = lightpath.segment_key(at), draft.end_to_end.get(at)
            attachments = [
                (tap,) if (tap := draft.attachments.get((at, out))) else () for out in (False, True)
            ]
            entry, exit = (
                SegmentEnd(stay.entry, hops[at], attachments[0]),
                SegmentEnd(stay.exit, hops[at + 1], attachments[1]),
            )
            cover = (
                SegmentProtection.END_TO_END if at in draft.end_to_end else SegmentProtection.OWN
            )
            cover = SegmentProtection.RESTORATION if lightpath.restoration else cover
            order = SegmentOrder(
                key, lightpath.id, entry, exit, cover, backup, vlan, carrier, units
            )
            draft.orders[stay.domain].append(order)
            keys.setdefault(stay.domain, []).extend([key, backup.key] if backup else [key])
            draft.blame[key] = crankback.loose_hops, (stay.entry, stay.exit)
        return keys

    def _check(self, draft: SetupAttempt, receipts: Mapping[str, ReserveReply | None]) -> None:
        self._children.require(draft.orders)
        blocked, delays = None, dict[str, AddedDelay]()
        for domain, receipt in receipts.items():
            assert receipt is not None
            delays.update(receipt.delays)
            if refusal := receipt.refusal:
                self._learn(draft, refusal.key, refusal.reason)
                self._children.forget_costs(domain)
                detail = ", ".join(filter(None, [f"in domain {domain}", refusal.detail]))
                blocked = blocked or Blocked(refusal.reason, detail)
        if blocked:
            raise blocked
        for timed in draft.timed if self._topology.bound < inf else ():
            segments = [delays[key] for key in timed.segments]
            us = timed.us + sum(delays[key].us for key in timed.rides) + sum(s.us for s in segments)
            # The worst cut is the last link's, whichever way: that one is not gone back over.
            us -= min([timed.end_us, *(segment.end_us for segment in segments if segment.us)])
            if us > self._topology.bound + 1e-6:
                draft.crankback.trunks.update([timed.trunk] * draft.crankback.quick)
                draft.crankback.quick = True
                raise _TooSlow(self._topology.bound, us)

    def _learn(self, draft: SetupAttempt, key: str, reason: Reason) -> None:
        """Where a segment and its backup do not fit together, try another backup first."""
        for at, backup in draft.end_to_end.items():
            if backup and key == draft.lightpath.segment_key(at) and reason is not Reason.WORKING:
                key = backup.key
        lesson, culprit = draft.blame[key]
        lesson.add(culprit)

    def _go_piecewise(self, crankback: Crankback, failures: list[Blocked]) -> bool:
        """Two paths between different gates of a zone may have to share a link, at any load."""
        if crankback.piecewise or {failure.reason for failure in failures} != {Reason.DISJOINT}:
            return False
        crankback.piecewise = True
        for lesson in (crankback.loose_hops, crankback.rides, crankback.trunks):
            lesson.clear()
        return True

    def diagnosis(self, request: Request, failures: list[Blocked]) -> Blocked:
        children, topology = self._children, self._topology
        if not topology.joins(*(children.locate(n).zone for n in (request.source, request.target))):
            return Blocked(Reason.NO_ROUTE, "the network does not join the two nodes")
        if topology.guard is TrunkProtection.DETOUR:
            if (least := self._least_bound(request)) > topology.bound:
                return _TooSlow(topology.bound, least)
        elif slow := [failure.us for failure in failures if isinstance(failure, _TooSlow)]:
            return _TooSlow(topology.bound, min(slow))
        if children.out_of_sync:
            return Blocked(Reason.UNREACHABLE, next(iter(children.out_of_sync.values())))
        # Where an empty network would have met the bound, it is capacity that fails.
        others = [f for f in failures if f.reason not in (Reason.TIME, Reason.DISJOINT)]
        if others or failures:
            return others[0] if others else Blocked(Reason.SPARE, "between domains")
        return Blocked(Reason.WORKING, "on every route between the domains")

    @cached_property
    def _trunk_times(self) -> dict[str, float]:
        return {trunk: self._guard.least_time(trunk) for trunk in self._topology.trunks}

    @cached_property
    def _bounds(self) -> dict[str, ToGates]:
        return {}

    def _least_bound(self, request: Request) -> float:
        """The least, over all routes, of the most that any trunk or segment needs."""
        topology = self._topology
        ends, times = dict(topology.gates.ends), dict(self._trunk_times)
        for node in dict.fromkeys((request.source, request.target, *topology.zone_of)):
            if node not in self._bounds:
                domain = topology.domain_of.get(node) or self._children.locate(node).domain
                self._bounds[node] = self._children.ask(domain, "least_bounds", node) or {}
            for gate, us in self._bounds[node].items():
                ends[name := f"{len(ends)}#stay"], times[name] = (node, gate), us
        graph = Graph(ends, [request.source])
        return bottleneck_costs(graph, times, request.source).get(request.target, 0)

    def _ticketed(self, keys: Mapping[str, list[str]]) -> dict[str, OrderKeys]:
        return {
            domain: OrderKeys(self._children.sequence(), tuple(k)) for domain, k in keys.items()
        }


def _refusers(receipts: Mapping[str, ReserveReply | None]) -> list[str]:
    return [domain for domain, receipt in receipts.items() if receipt and receipt.refusal]


def _grouped(keys: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    by_domain: dict[str, list[str]] = {}
    for domain, key in keys:
        by_domain.setdefault(domain, []).append(key)
    return by_domain
