"""A domain: it knows its own part of the network, and gives the parent segments and rides."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import chain
from math import inf
from typing import Any

from ..errors import (
    BadInput,
    Blocked,
    Infeasible,
    OutOfStep,
    Reason,
    Unreachable,
    unknown,
)
from ..model.paths import distances
from ..model.service import TrunkProtection
from ..protocol.messages import (
    AbstractLinkCosts,
    AbstractTopology,
    BackupSegmentOrder,
    FailureReport,
    Location,
    Order,
    OrderKeys,
    Reattach,
    Reattachment,
    Refusal,
    Request,
    Reserve,
    ReserveReply,
    Resync,
    SegmentEnd,
    SegmentOrder,
    SegmentProtection,
    ToGates,
)
from ..protocol.requests import check, same_as_before
from ..resources.domain_resources import DomainResources
from ..resources.rings import RingsRecord
from ..rules.cross_connects import CrossConnects
from ..schemes.options import Options
from ..schemes.registry import scheme_named
from ..schemes.timing import Delays
from . import stitching
from .abstraction import Abstraction
from .admission import delay, fill
from .holdings import (
    BackupSegment,
    DomainCounters,
    DomainRecord,
    Holding,
    Segment,
    ServiceSegment,
)
from .outages import is_down
from .topology import DomainTopology

#: Keys of records that are no holdings. The second is left to whoever stores the domain.
_COUNTERS, IDENTITY = "counters", "identity"


class Domain:
    """Not safe to call from two threads at once."""

    def __init__(self, part: DomainTopology, scheme: str, options: Options) -> None:
        self.part, self.name, self.scheme_name = part, part.name, scheme
        kind = scheme_named(scheme)
        self.abstraction = Abstraction(part, shows_bridges=kind.trunks is not TrunkProtection.NONE)
        links = [link for link in part.links if link.id in self.abstraction.graph.ends]
        self.resources = DomainResources(
            self.abstraction.graph, {link.id: link.wavelengths for link in links}
        )
        self.scheme = kind(
            self.resources, options, Delays(options.timing, links), self.abstraction.borders
        )
        self.held: dict[str, Holding] = {}
        #: The links, trunks too, that are cut now.
        self.failed_links: frozenset[str] = frozenset()
        #: Stores the `record` of each key and installs its `switching`. It raises Unreachable if
        #: the switches do not confirm; after any other error, make the domain anew from its store.
        self.publish: Callable[[list[str]], None] | None = None
        self._reserved: dict[str, Holding] = {}
        self._overdue: set[str] = set()
        self._counters = DomainCounters()
        self._client_end = cache(lambda node: SegmentEnd(self._own(node)))

    # For the parent: see messages.Child.

    def abstract_topology(self) -> AbstractTopology:
        abstraction, scheme = self.abstraction, self.scheme
        return AbstractTopology(
            self.name,
            self.scheme_name,
            scheme.trunks,
            scheme.bound if scheme.bound < inf else None,
            self.resources.shares,
            abstraction.zones(scheme.delays.along),
            abstraction.shown_trunks(),
            tuple(
                name for node, name in abstraction.gates.items() if node in self.resources.mortal
            ),
            self.part.units,
        )

    def locate(self, node: str) -> Location | None:
        if node not in self.abstraction.zone_of:
            return None
        us = (
            distances(self.resources.graph, self.scheme.delays.along, node)
            if self.abstraction.gates
            else {}
        )
        return Location(self.name, self.abstraction.zone_of[node], self.abstraction.to_gates(us))

    def link_costs(self) -> AbstractLinkCosts:
        return AbstractLinkCosts(
            {name: self.costs_to_gates(node) for node, name in self.abstraction.gates.items()}
        )

    def costs_to_gates(self, node: str) -> ToGates:
        costs = self.abstraction.to_gates(self.scheme.costs_from(self._own(node)))
        if self.scheme.trunks is not TrunkProtection.DETOUR:
            return costs
        node, real, in_time = self._own(node), self.abstraction.node, self.scheme.in_time
        return {g: cost for g, cost in costs.items() if real(g) == node or in_time(node, real(g))}

    def least_bounds(self, node: str) -> ToGates:
        node, zone_of = self._own(node), self.abstraction.zone_of
        return {
            name: self.scheme.least_bound(node, gate) if gate != node else 0
            for gate, name in self.abstraction.gates.items()
            if zone_of[gate] == zone_of[node]
        }

    def failure_report(self) -> FailureReport:
        held, failed_links = self.held.items() if self.failed_links else (), self.failed_links
        return FailureReport(
            tuple(name for link, name in self.abstraction.trunks.items() if link in failed_links),
            tuple(key for key, h in held if isinstance(h, Segment) and self._is_out(h)),
            tuple(
                (key, number)
                for key, holding in held
                if isinstance(holding, BackupSegment)
                for number, lane in enumerate(holding.lanes)
                if not failed_links.isdisjoint(lane.path.links)
            ),
        )

    def reserve(self, message: Reserve) -> ReserveReply:
        self._honour(message.sequence)
        taken: list[Holding] = []
        for order in message.orders:
            try:
                taken += self._fill(self.abstraction.lift(order))
            except Blocked as blocked:
                self._drop(holding.order.key for holding in taken)
                return ReserveReply(Refusal(order.key, blocked.reason, blocked.detail))
        if self.scheme.bound == inf:
            return ReserveReply()
        return ReserveReply(
            None, {holding.order.key: delay(self.scheme, holding) for holding in taken}
        )

    def commit(self, message: OrderKeys) -> None:
        self._honour(message.sequence)
        if not all(key in self._reserved for key in message.keys):
            raise OutOfStep(f"domain {self.name} has lost the reservation, or let it expire")
        self._commit(message.keys)

    def release(self, message: OrderKeys) -> None:
        self._honour(message.sequence)
        self._drop(key for key in message.keys if not self._is_own(key))

    def reattach(self, message: Reattach) -> None:
        self._honour(message.sequence)
        self._retap(message.reattachments)
        self._flush()

    def resync(self, message: Resync) -> tuple[str, ...]:
        self._honour(message.sequence)
        self._retap(message.reattachments)
        keep = set(message.keys)
        unwanted = [key for key in self.held if key not in keep and not self._is_own(key)]
        self._drop([*self._awaiting_commit(), *unwanted])
        return tuple(key for key in message.keys if key not in self.held)

    # For the domain's own clients and operator.

    def connect(self, request: Request) -> str:
        """Set up a lightpath without the parent, and return its id."""
        check(request)
        for segment in self.services() if request.key else ():
            if segment.request and same_as_before(request, segment.request):
                return segment.order.lightpath
        order = self._order_for(f"{self.name}-{self._counters.serial + 1}", request)
        if self.abstraction.zone_of[order.entry.node] != self.abstraction.zone_of[order.exit.node]:
            raise Blocked(Reason.NO_ROUTE, "it needs other domains, so ask the parent")
        self._fill_own(order, request)
        self._counters.serial += 1
        try:
            self._commit([order.key])
        except Unreachable as error:
            self._drop([order.key])
            raise Blocked(Reason.UNREACHABLE, str(error)) from None
        return order.lightpath

    def disconnect(self, name: str) -> None:
        """Release a lightpath that lies wholly in this domain, whoever set it up."""
        if (
            isinstance(own := self.held.get(f"own {name}"), ServiceSegment)
            and not own.order.carrier
        ):
            self._drop([own.order.key])
            return
        segments = [segment for segment in self.services() if segment.order.lightpath == name]
        if not segments:
            raise unknown("lightpath", name, (s.order.lightpath for s in self.services()))
        if not any(segment.whole for segment in segments):
            raise Infeasible(
                f"lightpath {name} crosses other domains; ask the parent to release it"
            )
        self._drop([segment.order.key for segment in segments if segment.whole])

    def services(self) -> list[ServiceSegment]:
        """The domain's parts of what clients have asked for."""
        stretches = (
            holding for holding in self.held.values() if isinstance(holding, ServiceSegment)
        )
        return [
            s
            for s in stretches
            if not s.order.carrier and s.order.cover is not SegmentProtection.RESTORATION
        ]

    def segments(self) -> list[Segment]:
        return [holding for holding in self.held.values() if isinstance(holding, Segment)]

    def expire(self) -> None:
        """Drop the reservations that were already waiting when this was last called."""
        if overdue := [key for key in self._awaiting_commit() if key in self._overdue]:
            self._drop(overdue)
        self._overdue = set(self._reserved)

    def see(self, failed_links: Iterable[str]) -> None:
        """Learn which links are cut now."""
        self.failed_links = frozenset(failed_links)
        self.resources.spectrum.set_failed(self.failed_links)

    def restore(self) -> None:
        """Give each whole lightpath that is down a stand-in, and drop those no longer of use."""
        whole = [s for s in self.services() if isinstance(s, Segment) and s.whole]
        wanted = {
            _stand_in(s): s for s in whole if self._restores and is_down(s.booking, self.resources)
        }
        restorations = [
            s for s in self.segments() if s.own and s.order.cover is SegmentProtection.RESTORATION
        ]
        useless = [
            s
            for s in restorations
            if s.order.key not in wanted or is_down(s.booking, self.resources)
        ]
        if useless:
            self._drop([segment.order.key for segment in useless])
        made = []
        for key, segment in wanted.items():
            if key not in self.held:
                with suppress(Blocked):
                    self._fill_own(
                        replace(segment.order, key=key, cover=SegmentProtection.RESTORATION), None
                    )
                    made.append(key)
        if made:
            self._commit(made)

    # For whoever stores the domain and programs its switches.

    def is_reserved_name(self, key: str) -> bool:
        """Whether the domain keeps this key for records of its own."""
        return key in (_COUNTERS, IDENTITY) or key.startswith(("cycle ", "own ", "stand-in "))

    def rides(self) -> dict[str, BackupSegmentOrder]:
        """Those that are only reserved too."""
        holdings = chain(self.held.items(), self._reserved.items())
        return {
            key: holding.order for key, holding in holdings if isinstance(holding, BackupSegment)
        }

    def record(self, key: str) -> DomainRecord | None:
        if key in self.resources.rings:
            return self.resources.rings[key].record()
        return self._counters if key == _COUNTERS else self.held.get(key)

    def connects(self, key: str) -> CrossConnects | None:
        if key in self.resources.rings:
            return stitching.ring_switching(self.resources.rings[key])
        holding = self.held.get(key)
        if isinstance(holding, Segment):
            return stitching.segment_switching(holding, self.resources, self.held)
        return stitching.ride_switching(holding) if isinstance(holding, BackupSegment) else None

    def cross_connects(self) -> dict[str, CrossConnects]:
        keys = [*(name for name, rings in self.resources.rings.items() if rings.copies), *self.held]
        return {key: connects for key in keys if (connects := self.connects(key))}

    def adopt(self, records: Mapping[str, DomainRecord]) -> None:
        """Take in what was stored, on a domain that holds nothing yet."""
        for key, record in records.items():
            if isinstance(record, RingsRecord):
                self.resources.adopt_rings(key, record)
        for key, record in records.items():
            if isinstance(record, DomainCounters):
                self._counters = record
            elif not isinstance(record, RingsRecord):
                self._adopt(record)
                self.held[key] = record
        self.resources.tidy()

    def _adopt(self, holding: Holding) -> None:
        if isinstance(holding, Segment):
            self.resources.adopt(holding.booking)
        elif isinstance(holding, BackupSegment):
            for lane in holding.lanes:
                self.resources.shared_spare.adopt(lane)

    def _cancel(self, holding: Holding) -> None:
        if isinstance(holding, Segment):
            self.resources.cancel(holding.booking)
        elif isinstance(holding, BackupSegment):
            for lane in holding.lanes:
                self.resources.close(lane)

    @property
    def _restores(self) -> bool:
        return self.scheme.options.restores(
            protected=self.scheme.trunks is not TrunkProtection.NONE
        )

    def _own(self, node: str) -> str:
        if (node := self.abstraction.node(node)) not in self.abstraction.zone_of:
            raise BadInput(f"domain {self.name} has no node {node!r}")
        return node

    def _is_own(self, key: str) -> bool:
        return isinstance(holding := self.held.get(key), ServiceSegment) and holding.own

    def _is_out(self, segment: Segment) -> bool:
        return is_down(segment.booking, self.resources) and _stand_in(segment) not in self.held

    def _honour(self, sequence: int) -> None:
        if sequence <= self._counters.sequence:
            raise OutOfStep(f"domain {self.name} has had a newer message from the parent")
        self._counters.sequence = sequence

    def _fill(self, order: Order) -> list[Holding]:
        if order.key in self.held or order.key in self._reserved:
            raise Blocked(Reason.UNREACHABLE, "it is out of step with the parent")
        if (
            isinstance(order, SegmentOrder)
            and order.vlan
            and order.cover is not SegmentProtection.RESTORATION
        ):
            self._require_free_vlan(order)
        holdings = self._take(order)
        for holding in holdings:
            self._reserved[holding.order.key] = holding
        return holdings

    def _take(self, order: Order) -> list[Holding]:
        return fill(self.scheme, order)

    def _order_for(self, name: str, request: Request) -> SegmentOrder:
        entry, exit = self._client_end(request.source), self._client_end(request.target)
        return SegmentOrder(
            f"own {name}", name, entry, exit, SegmentProtection.OWN, None, request.vlan
        )

    def _awaiting_commit(self) -> list[str]:
        """The parent's reservations."""
        return [
            k
            for k, held in self._reserved.items()
            if isinstance(held, BackupSegment) or not held.own
        ]

    def _require_free_vlan(self, order: SegmentOrder) -> None:
        def clients(of: SegmentOrder) -> set[str]:
            return {end.node for end in (of.entry, of.exit) if end.hop is None}

        for other in (holding.order for holding in (self.held | self._reserved).values()):
            same_tag = isinstance(other, SegmentOrder) and other.vlan == order.vlan
            if same_tag and isinstance(other, SegmentOrder) and clients(other) & clients(order):
                raise Blocked(Reason.SELECTOR, f"lightpath {other.lightpath} has {order.vlan}")

    def _fill_own(self, order: SegmentOrder, request: Request | None) -> None:
        for holding in self._fill(order):
            if isinstance(holding, ServiceSegment):
                holding.own, holding.request = True, request

    def _commit(self, keys: Iterable[str]) -> None:
        for key in keys:
            self.held[key] = self._reserved.pop(key)
            self.resources.changed.add(key)
        self._flush()

    def _drop(self, keys: Iterable[str]) -> None:
        """The rules go before any other detour moves into the gap, or it might get their frames."""
        for key in list(keys):
            if holding := self._reserved.pop(key, None) or self.held.pop(key, None):
                self._cancel(holding)
                self.resources.changed.add(key)
                if restoration := self.held.pop(f"stand-in {key}", None):
                    self._cancel(restoration)
                    self.resources.changed.add(restoration.order.key)
        self._flush_anyhow()
        self.resources.tidy()
        if self.resources.changed:
            self._flush_anyhow()

    def _flush_anyhow(self) -> None:
        """A switch that is away is put right when it comes back."""
        try:
            self._flush()
        except Unreachable:
            return

    def _retap(self, reattachments: Iterable[Reattachment]) -> None:
        for key, trunk, attachments in reattachments:
            if isinstance(segment := self.held.get(key), Segment):
                link, before = self.abstraction.link(trunk), segment.order
                for side, end in (("entry", before.entry), ("exit", before.exit)):
                    if end.hop and end.hop.link == link and end.attachments != attachments:
                        moved: dict[str, Any] = {side: SegmentEnd(end.node, end.hop, attachments)}
                        segment.order = replace(before, **moved)
                        self.resources.changed.add(key)

    def _flush(self) -> None:
        changed = self.resources.changed
        if not self.publish:
            changed.clear()
            return
        if rides := {key for key in changed if isinstance(self.held.get(key), BackupSegment)}:
            for segment in self.segments():
                attachments = (*segment.order.entry.attachments, *segment.order.exit.attachments)
                if any(tap.ride in rides for tap in attachments):
                    changed.add(segment.order.key)
        keys = [_COUNTERS, *sorted(changed - {_COUNTERS})]
        changed.clear()
        self.publish(keys)


def _stand_in(segment: Segment) -> str:
    return f"stand-in {segment.order.key}"
