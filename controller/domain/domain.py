"""`Domain`: the controller of one domain, less its sockets, its disk and its switches.

It has three kinds of caller. The parent orders segments and backup segments from it, by the calls
in protocol/calls.py. Its own clients ask it for lightpaths that stay within one zone. And its
process tells it of failures, stores its records and installs its cross-connects.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache
from math import inf

from ..errors import BadInput, Blocked, Infeasible, OutOfStep, Reason, Unreachable, unknown
from ..model.paths import distances, hop_costs
from ..model.service import TrunkProtection
from ..protocol.messages import (
    AbstractLinkCosts,
    AbstractTopology,
    FailureReport,
    LitGates,
    Location,
    Order,
    OrderKeys,
    Reachable,
    Reattach,
    Refusal,
    Reserve,
    ReserveReply,
    Resync,
    SegmentEnd,
    SegmentOrder,
    SegmentProtection,
    SignalQuery,
    ToGates,
)
from ..protocol.remedies import blocked_by, with_remedy
from ..protocol.requests import Request, check_circuit, check_request, repeats
from ..resources.assignment import assignment_named
from ..resources.domain_resources import DomainResources
from ..resources.spectrum import Spectrum
from ..rules.cross_connects import CrossConnects
from ..schemes.fixed_routes import FixedRoutes, metric_costs
from ..schemes.optics import rate_of, transmission_for
from ..schemes.options import Options
from ..schemes.registry import (
    GROOMING,
    protecting_scheme,
    require_agreement,
    scheme_named,
    scheme_names,
)
from ..schemes.timing import Delays
from . import restoration
from .abstraction import Abstraction
from .admission import added_delay
from .client_conflicts import require_free_selector
from .grooming.circuits import DomainCircuits
from .lightpaths import DomainLightpaths
from .records import (
    BackupSegment,
    DomainRecord,
    Holding,
    Segment,
    ServiceSegment,
    own_key,
    restoration_key,
)
from .reservation import Reserver
from .topology import DomainTopology
from .unlit import why_unlit
from .zoning import Zoning


class Domain:
    """One domain's controller. It is not safe to call from two threads at once."""

    def __init__(
        self, topology: DomainTopology, scheme: str, options: Options, kept: Zoning | None = None
    ) -> None:
        """`kept` is the zoning under which the records were made that the domain is to adopt."""
        require_agreement([scheme], options)
        self.topology = topology
        self.name = topology.name
        self.scheme_name = scheme
        grooms = scheme in GROOMING
        protecting = protecting_scheme(scheme, options)
        kind = scheme_named(protecting)
        protects = kind.trunks is not TrunkProtection.NONE
        self.abstraction = Abstraction(topology, shows_bridges=protects, kept=kept)
        graph, borders = self.abstraction.graph, self.abstraction.borders
        links = [link for link in topology.links if link.id in graph.ends]
        spectrum = Spectrum(
            {link.id: link.wavelengths for link in links},
            transmission_for(options, links, topology.nodes, self.abstraction.gates),
            assignment_named(options.assignment),
            seed=f"{options.seed} {self.name}",
        )
        self.resources = DomainResources(
            graph,
            spectrum,
            kind.failure_model(graph, borders),
            kind.ring_policy(options),
            self.abstraction.zoning.link_numbers,
        )
        self.scheme = kind(self.resources, options, Delays(options.timing, links), borders)
        if options.metric != "load" and not grooms:
            lengths = metric_costs(options.metric, links)
            self.scheme.path_finder.fixed_routes = FixedRoutes(graph, lengths, options.k)
        self.lightpaths = DomainLightpaths(self.scheme, self.abstraction)
        self.circuits = DomainCircuits(self.lightpaths, topology, scheme) if grooms else None
        #: The links and trunks that are down now.
        self.failed_links: frozenset[str] = frozenset()
        #: Whether all the others are known to be up.
        self._knows_all_links = True
        #: Orders go to the top layer: to the circuits, which pass on what is not theirs, if any.
        self._layer = self.circuits or self.lightpaths
        self._reserver = Reserver(
            self.lightpaths,
            self._reserve,
            self._layer.release,
            grooms=grooms,
            built_in=protecting in scheme_names(),
        )
        #: The reservations that were there at the last call of `expire`.
        self._overdue: set[str] = set()
        self._client_end = cache(lambda node: SegmentEnd(self._real_node(node)))

    # For the parent. `DomainApi` says what each of these does.

    def abstract_topology(self) -> AbstractTopology:
        abstraction, service = self.abstraction, self.scheme.service_class()
        protected = self.resources.failure_model.protected_nodes
        trunks = abstraction.shown_trunks()
        on_trunks = transmission_for(self.scheme.options, trunks, ())
        return AbstractTopology(
            domain=self.name,
            scheme=self.scheme_name,
            trunk_protection=self.scheme.trunks,
            bound_us=service.bound_us if service.bound_us < inf else None,
            shares_spare=service.shared,
            zones=abstraction.zones(self.scheme.delays.along, self.resources.limited_reach),
            trunks=trunks,
            protected_gates=tuple(
                name for gate, name in abstraction.gates.items() if gate in protected
            ),
            units=self.topology.units,
            too_long=tuple(sorted(on_trunks.too_long)) if on_trunks else (),
        )

    def locate(self, node: str) -> Location | None:
        abstraction = self.abstraction
        if node in (abstraction.client_ports or ()):
            node = abstraction.node(node)
        if node not in abstraction.zone_of:
            return None
        us: ToGates = {}
        if abstraction.gates:
            reach = None if self.circuits else self.resources.limited_reach
            us = abstraction.to_gates_in_reach(self.scheme.delays.along, node, reach)
        return Location(self.name, abstraction.zone_of[node], us)

    def link_costs(self) -> AbstractLinkCosts:
        gates = self.abstraction.gates.items()
        costs = self.circuits.routing.pricing() if self.circuits else self.lightpaths.costs_to_gates
        return AbstractLinkCosts({name: costs(gate) for gate, name in gates})

    def costs_to_gates(self, node: str) -> ToGates:
        return self._layer.costs_to_gates(self._real_node(node))

    def least_bounds(self, node: str) -> ToGates:
        node = self._real_node(node)
        return {
            name: self.scheme.least_bound(node, gate) if gate != node else 0
            for gate, name in self.abstraction.gates_near(node).items()
        }

    def reachable(self, node: str) -> Reachable:
        graph, spectrum, node = self.scheme.graph, self.resources.spectrum, self._real_node(node)
        to_gates, failed = self.abstraction.to_gates, spectrum.failed_links
        free = tuple(to_gates(distances(graph, spectrum.costs, node)))
        if not failed:
            return Reachable(tuple(self.abstraction.gates_near(node).values()), free)
        return Reachable(tuple(to_gates(distances(graph, hop_costs(graph, failed), node))), free)

    def lit_gates(self, query: SignalQuery) -> LitGates:
        node, gbps = self._real_node(query.node), query.gbps or self.scheme.options.rates.low
        finder = self.scheme.path_finder
        reasons = {
            name: why_unlit(finder, node, gate, gbps, by_carriers=bool(self.circuits))
            for gate, name in self.abstraction.gates_near(node).items()
        }
        in_reach = tuple(gate for gate, reason in reasons.items() if reason is not Reason.REACH)
        free = tuple(gate for gate in in_reach if reasons[gate] is not Reason.WORKING)
        return LitGates(in_reach, free, lit=tuple(gate for gate in free if not reasons[gate]))

    def failure_report(self) -> FailureReport:
        failed, held = self.failed_links, self.lightpaths.held
        if not failed:
            return FailureReport(complete=self._knows_all_links)
        trunks = [name for link, name in self.abstraction.trunks.items() if link in failed]
        segments, backup_segments = [], []
        for key, holding in held.items():
            if isinstance(holding, Segment):
                is_restored = restoration_key(key) in held
                if not is_restored and restoration.is_down(holding.booking, self.resources):
                    segments.append(key)
            elif isinstance(holding, BackupSegment):
                for at, backup in enumerate(holding.backups):
                    if not failed.isdisjoint(backup.path.links):
                        backup_segments.append((key, at))
        return FailureReport(
            tuple(trunks), tuple(segments), tuple(backup_segments), self._knows_all_links
        )

    def reserve(self, message: Reserve) -> ReserveReply:
        self._accept(message.sequence)
        taken = self._reserver.reserve([self.abstraction.translate(o) for o in message.orders])
        if isinstance(taken, Refusal):
            return ReserveReply(taken)
        # A domain with no bound of its own may yet carry the backup of one that has.
        if self.scheme.bound == inf:
            taken = list(filter(_is_part_of_a_backup, taken))
        delays = {holding.order.key: added_delay(self.scheme, holding) for holding in taken}
        return ReserveReply(delays=delays)

    def commit(self, message: OrderKeys) -> None:
        self._accept(message.sequence)
        if not all(key in self.lightpaths.reserved for key in message.keys):
            raise OutOfStep(f"domain {self.name} has lost the reservation, or let it expire")
        self._layer.commit(message.keys)

    def release(self, message: OrderKeys) -> None:
        self._accept(message.sequence)
        held = self.lightpaths.held
        self._layer.release([key for key in message.keys if not _is_own(held.get(key))])

    def reattach(self, message: Reattach) -> None:
        self._accept(message.sequence)
        self.lightpaths.reattach(message.reattachments)

    def resync(self, message: Resync) -> tuple[str, ...]:
        self._accept(message.sequence)
        # The release below publishes this too, and does not fail if a switch is away.
        self.lightpaths.reattach(message.reattachments, publish=False)
        held, wanted = self.lightpaths.held, set(message.keys)
        unwanted = [key for key in held if key not in wanted and not _is_own(held[key])]
        self._layer.release([*self._awaiting_commit(), *unwanted])
        return tuple(key for key in message.keys if key not in held)

    # For the domain's own clients.

    def connect(self, request: Request) -> str:
        """Set up a lightpath or circuit within one zone, without the parent. Returns its id."""
        check_request(request)
        if request.key:
            for segment in self.services():
                if segment.request and repeats(request, segment.request):
                    return segment.order.lightpath
        order, zone_of = self._order_for(request), self.abstraction.zone_of
        if zone_of[order.entry.node] != zone_of[order.exit.node]:
            raise Blocked(Reason.NO_ROUTE, "it needs other domains, so ask the parent")
        taken = self._reserver.reserve([order])
        if isinstance(taken, Refusal):
            blocked = blocked_by(taken, self.name)
            raise with_remedy(blocked, self.scheme.options, [self.scheme_name])
        (holding,) = taken
        assert isinstance(holding, ServiceSegment)
        holding.own, holding.request = True, request
        self.lightpaths.counters.serial += 1
        try:
            self._layer.commit([order.key])
        except Unreachable as error:
            self._layer.release([order.key])
            raise Blocked(Reason.UNREACHABLE, str(error)) from None
        return order.lightpath

    def disconnect(self, name: str) -> None:
        """Release a lightpath or circuit that lies wholly in this domain, whoever set it up."""
        own = self.lightpaths.held.get(own_key(name))
        if isinstance(own, ServiceSegment) and not own.order.carrier:
            self._layer.release([own.order.key])
            return
        segments = [segment for segment in self.services() if segment.order.lightpath == name]
        if not segments:
            raise unknown("lightpath", name, (s.order.lightpath for s in self.services()))
        whole = [segment.order.key for segment in segments if segment.whole]
        if not whole:
            raise Infeasible(
                f"lightpath {name} crosses other domains; ask the parent to release it"
            )
        self._layer.release(whole)

    def release_host(self, mac: str) -> list[ServiceSegment]:
        """Release the domain's parts of all that ends at a host here, whoever set them up."""
        segments: list[ServiceSegment] = [
            holding
            for holding in self.lightpaths.held.values()
            if isinstance(holding, ServiceSegment)
            and any(client.mac == mac and client.port for client in holding.order.clients or ())
        ]
        self._layer.release([segment.order.key for segment in segments])
        return segments

    def services(self) -> list[ServiceSegment]:
        """The domain's parts of what clients have asked for: no carriers or restoration paths."""
        return [
            holding
            for holding in self.lightpaths.held.values()
            if isinstance(holding, ServiceSegment)
            and not holding.order.carrier
            and holding.order.protection is not SegmentProtection.RESTORATION
        ]

    # For the domain's process.

    def adopt(self, records: Mapping[str, DomainRecord]) -> None:
        """Take in what was stored. The domain must hold nothing yet."""
        self._layer.adopt(records)

    def cross_connects_of(self, key: str) -> CrossConnects | None:
        """What the nodes must do for the record with this key, if anything."""
        return self._layer.cross_connects(key)

    def cross_connects(self) -> dict[str, CrossConnects]:
        """All that the nodes must do, by the key of the record that calls for it."""
        cycles = [name for name, rings in self.resources.rings.items() if rings.copies]
        keys = (*cycles, *self.lightpaths.held)
        return {key: connects for key in keys if (connects := self.cross_connects_of(key))}

    def set_failed(self, links: Iterable[str], *, complete: bool = True) -> None:
        """Say which links and trunks are down now. Unless `complete`, others may be down too."""
        self.failed_links, self._knows_all_links = frozenset(links), complete
        self.resources.spectrum.set_failed(self.failed_links)

    def restore(self) -> None:
        """Give each lightpath that is down a restoration path, if it lies wholly in one zone."""
        restoration.restore(self.lightpaths, knows_all_links=self._knows_all_links)

    def restored(self) -> set[str]:
        """The ids of the lightpaths for which the domain has found a restoration path."""
        return {path.order.lightpath for path in restoration.restoration_paths(self.lightpaths)}

    def expire(self) -> None:
        """Drop the reservations that were already waiting when this was last called.

        A parent that died before its commit would otherwise hold their channels for ever.
        """
        if overdue := [key for key in self._awaiting_commit() if key in self._overdue]:
            self._layer.release(overdue)
        self._overdue = set(self.lightpaths.reserved)

    def _accept(self, sequence: int) -> None:
        """Refuse a message that is delayed or repeated: it could undo a later one."""
        counters = self.lightpaths.counters
        if sequence <= counters.sequence:
            raise OutOfStep(f"domain {self.name} has had a newer message from the parent")
        counters.sequence = sequence

    def _real_node(self, name: str) -> str:
        node = self.abstraction.node(name)
        if node not in self.abstraction.zone_of:
            raise BadInput(f"domain {self.name} has no node {node!r}")
        return node

    def _order_for(self, request: Request) -> SegmentOrder:
        """The order that the domain gives itself for a client's request."""
        if self.circuits:
            check_circuit(request, self.topology.units)
        name = f"{self.name}-{self.lightpaths.counters.serial + 1}"
        gbps = rate_of(self.scheme.options, request.gbps, name)
        if request.clients:
            entry, exit = SegmentEnd(request.source), SegmentEnd(request.target)
            order = SegmentOrder(
                own_key(name), name, entry, exit, clients=request.clients, gbps=gbps
            )
            order = self.abstraction.translate_segment(order)
        else:
            entry, exit = self._client_end(request.source), self._client_end(request.target)
            order = SegmentOrder(own_key(name), name, entry, exit, vlan=request.vlan, gbps=gbps)
        return replace(order, units=request.units) if self.circuits else order

    def _reserve(self, order: Order) -> list[Holding]:
        if self.lightpaths.get(order.key):
            raise Blocked(Reason.UNREACHABLE, "it is out of step with the parent")
        if isinstance(order, SegmentOrder) and (order.vlan or order.clients):
            holdings = (self.lightpaths.held | self.lightpaths.reserved).values()
            require_free_selector(order, holdings)
        return self._layer.reserve(order)

    def _awaiting_commit(self) -> list[str]:
        """The keys of the parent's reservations."""
        return [key for key, holding in self.lightpaths.reserved.items() if not _is_own(holding)]


def _is_own(holding: Holding | None) -> bool:
    """Whether the domain set it up by itself. The parent may not release such a one."""
    return isinstance(holding, ServiceSegment) and holding.own


def _is_part_of_a_backup(holding: Holding) -> bool:
    """Whether it adds to the switching time of a backup that the parent has put together."""
    if isinstance(holding, BackupSegment):
        return holding.order.block is None
    return holding.order.protection is SegmentProtection.END_TO_END
