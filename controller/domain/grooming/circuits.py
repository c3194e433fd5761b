"""A domain that grooms: it packs circuits into carriers, which it lights and puts out as needed."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import count
from math import inf

from ...errors import Blocked, Reason
from ...model.channels import Channel
from ...model.graph import Path
from ...model.paths import distances, hop_costs
from ...model.power import Equipment
from ...protocol.messages import Order, Request, SegmentEnd, SegmentOrder, ToGates
from ...protocol.units import require_fit
from ...resources.spectrum import Stuck, lowest
from ...rules.cross_connects import CrossConnects, GroomedCircuit, Relay
from ...schemes.base import ATTEMPTS
from ...schemes.green import AbstractLinks, paper_cost
from ...schemes.options import Options
from ..domain import Domain
from ..holdings import CircuitSegment, DomainRecord, Holding, Segment
from ..topology import DomainTopology
from .auxiliary import Auxiliary, Leg

#: Breaks ties: of two routes that cost the same, the one that takes less room.
_TIE = 1 / 1024


class GroomingDomain(Domain):
    def __init__(self, part: DomainTopology, scheme: str, options: Options) -> None:
        super().__init__(part, options.protect or "none", options)
        self.scheme_name, self._options = scheme, options
        self._by_watts = scheme == "green" and options.objective == "watts"
        self.equipment = Equipment(part.links, options.wattages)
        capacity = {link.id: link.wavelengths * part.units for link in part.links}
        self._abstract = AbstractLinks(self.resources.graph, capacity, options.k)
        #: The units in use on each link, and on each of the domain's own carriers.
        self._used = dict.fromkeys(capacity, 0)
        self._load: dict[str, int] = {}
        #: At each node, its own carriers that are not full, and how many of all kinds end there.
        self._roomy: defaultdict[str, dict[str, Path]] = defaultdict(dict)
        self._ends = Counter[str]()
        self._meters: set[int] = set()

    def costs_to_gates(self, node: str) -> ToGates:
        node, graph, zone_of = self._own(node), self.resources.graph, self.abstraction.zone_of
        if self._by_watts:
            ways = self._auxiliary(1, ()).search(node)
            return self.abstraction.to_gates({end: cost for end, (cost, _) in ways.items()})
        if self.scheme_name == "mdg":
            return self.abstraction.to_gates(distances(graph, hop_costs(graph), node))
        alpha, means = self._options.alpha, self._abstract.means
        return {
            name: paper_cost(alpha, *means(node, gate, self._used)) if gate != node else 0
            for gate, name in self.abstraction.gates.items()
            if zone_of[gate] == zone_of[node]
        }

    def connects(self, key: str) -> CrossConnects | None:
        if not isinstance(circuit := self.held.get(key), CircuitSegment):
            return super().connects(key)
        order, relays = circuit.order, []
        node, arrives = order.entry.node, order.entry.hop
        for carrier in map(self._carrier, circuit.carriers):
            path, wavelength = carrier.booking.path, carrier.booking.wavelengths[0]
            path = path if path.nodes[0] == node else path.reverse()
            relays.append(Relay(node, arrives, Channel(path.links[0], wavelength)))
            node, arrives = path.nodes[-1], Channel(path.links[-1], wavelength)
        relays.append(Relay(node, arrives, order.exit.hop))
        kbps = order.units * self._options.unit_kbps
        return CrossConnects(
            order.lightpath,
            grooming=GroomedCircuit(tuple(relays), order.units, circuit.meter, kbps),
        )

    def adopt(self, records: Mapping[str, DomainRecord]) -> None:
        """Carriers before their circuits; and none that was stored for a mere reservation."""
        super().adopt(
            dict(sorted(records.items(), key=lambda row: isinstance(row[1], CircuitSegment)))
        )
        # Nothing is stored yet, so all that goes or moves with them waits for the next change.
        unstored = set[str]()
        publish, self.publish = self.publish, unstored.update
        self._drop([key for key, units in self._load.items() if not units])
        self.publish = publish
        self.resources.changed.update(unstored)

    def _order_for(self, name: str, request: Request) -> SegmentOrder:
        require_fit(request, self.part.units)
        return replace(super()._order_for(name, request), units=request.units)

    def _take(self, order: Order) -> list[Holding]:
        if isinstance(order, SegmentOrder) and order.units:
            return [self._groom(order)]
        if isinstance(order, SegmentOrder) and self._transceivers(order.entry.node) < 1:
            raise Blocked(Reason.TRANSCEIVERS)
        holdings = super()._take(order)
        for holding in holdings:
            self._count(holding, 1)
        return holdings

    def _groom(self, order: SegmentOrder) -> CircuitSegment:
        source, target = order.entry.node, order.exit.node
        barred: list[str] = []
        failures: list[Stuck] = []
        while len(failures) < ATTEMPTS:
            self.scheme.searches += 1
            auxiliary = self._auxiliary(order.units, barred)
            if (legs := auxiliary.legs(source, target)) is None:
                break
            try:
                keys = self._light(legs)
            except Stuck as stuck:
                failures.append(stuck)
                new = (link for leg in legs if isinstance(leg, Path) for link in leg.links)
                barred.append(stuck.link or next(new))
                continue
            meter = next(
                number for number in count(len(self._meters) + 1) if number not in self._meters
            )
            self._count(circuit := CircuitSegment(order, keys, meter), 1)
            return circuit
        if failures:
            raise Blocked(failures[0].reason)
        unlimited = replace(auxiliary, transceivers=lambda _: inf)
        raise Blocked(
            Reason.WORKING if unlimited.legs(source, target) is None else Reason.TRANSCEIVERS
        )

    def _auxiliary(self, units: int, barred: Iterable[str]) -> Auxiliary:
        """The paper's graph has edges that cost 1. For least watts, each costs what it adds."""
        spectrum, equipment, limit = (
            self.resources.spectrum,
            self.equipment,
            self.part.units - units,
        )
        free = {link: fibre.free for link, fibre in spectrum.fibres.items()}
        free.update(dict.fromkeys((*barred, *spectrum.failed_links), 0))
        base, kept = _TIE if self._by_watts else 1, self._kept_for_one_hop(free)
        free.update(dict.fromkeys(kept, 0))

        def carriers(node: str) -> Iterator[tuple[Leg, str, float]]:
            for key, (nodes, links) in self._roomy[node].items():
                if self._load[key] <= limit and spectrum.failed_links.isdisjoint(links):
                    far = nodes[0] if nodes[-1] == node else nodes[-1]
                    yield key, far, base * (1 + _TIE * len(links))
            for link, far in self.resources.graph.around[node] if kept else ():
                if link in kept:
                    ends = equipment.watts_to_start(node) + equipment.watts_to_end(far)
                    yield Path((node, far), (link,)), far, ends + equipment.watts_to_light(link)

        if not self._by_watts:
            one, half = (lambda _: 1.0), (lambda _: 0.5)
            return Auxiliary(
                self.resources.graph, free, carriers, one, half, half, self._transceivers
            )
        return Auxiliary(
            self.resources.graph,
            free,
            carriers,
            lambda link: equipment.watts_to_light(link) + _TIE,
            equipment.watts_to_start,
            equipment.watts_to_end,
            self._transceivers,
        )

    def _kept_for_one_hop(self, free: Mapping[str, int]) -> set[str]:
        """The links with one of several wavelengths left, which no carrier may take in passing.

        Passing a node adds no watts, so least watts would soon leave it no way in or out. Where
        transceivers are limited they are the scarcer thing, and nothing is kept.
        """
        if not self._by_watts or self._options.transceivers is not None:
            return set()
        fibres = self.resources.spectrum.fibres
        return {link for link, mask in free.items() if mask.bit_count() == 1 < fibres[link].size}

    def _light(self, legs: list[Leg]) -> list[str]:
        """The keys of the legs' carriers. The new ones are all reserved, or none."""
        keys: list[str] = []
        try:
            for leg in legs:
                keys.append(leg if isinstance(leg, str) else self._new_carrier(leg))
        except (Stuck, Blocked):
            self._drop([key for key in keys if not self._load[key]])
            raise
        return keys

    def _new_carrier(self, path: Path) -> str:
        free = -1
        for link in path.links:
            if not (free := free & self.resources.spectrum.fibres[link].free):
                raise Stuck(Reason.WORKING, link)
        name = f"{self.name}-L{self._counters.carriers + 1}"
        order = SegmentOrder(
            f"own {name}", name, SegmentEnd(path.nodes[0]), SegmentEnd(path.nodes[-1]), carrier=True
        )
        booking = self.resources.book(order.key, path, self.scheme.protect(path), lowest(free))
        self._counters.carriers += 1
        self._reserved[order.key] = carrier = Segment(order, booking, own=True)
        self._count(carrier, 1)
        return order.key

    def _commit(self, keys: Iterable[str]) -> None:
        keys = list(keys)
        super()._commit(
            dict.fromkeys([*(k for k in self._under(keys) if k in self._reserved), *keys])
        )

    def _drop(self, keys: Iterable[str]) -> None:
        """A carrier goes with its last circuit."""
        keys = list(keys)
        under = self._under(keys)
        super()._drop(keys)
        if empty := [key for key in under if not self._load[key]]:
            super()._drop(empty)

    def _adopt(self, holding: Holding) -> None:
        super()._adopt(holding)
        self._count(holding, 1)

    def _cancel(self, holding: Holding) -> None:
        super()._cancel(holding)
        self._count(holding, -1)

    def _count(self, holding: Holding, change: int) -> None:
        if isinstance(holding, CircuitSegment):
            self._count_circuit(holding, change)
        elif isinstance(holding, Segment):
            key, path = holding.order.key, holding.booking.path
            ends = dict.fromkeys((path.nodes[0], path.nodes[-1]))
            self._ends.update(dict.fromkeys(ends, change))
            if holding.own:
                self.equipment.count_carrier(path, change)
                self._set_load(key, path, 0 if change > 0 else None)

    def _count_circuit(self, circuit: CircuitSegment, change: int) -> None:
        order, hops = circuit.order, 0
        for key in circuit.carriers:
            path = self._carrier(key).booking.path
            self._set_load(key, path, self._load[key] + change * order.units)
            hops += len(path.links)
            for link in path.links:
                self._used[link] += change * order.units
        clients = order.entry.hop is None, order.exit.hop is None
        self.equipment.count_circuit(hops, order.units, clients, change)
        self._meters ^= {circuit.meter}

    def _set_load(self, key: str, path: Path, units: int | None) -> None:
        """None as the carrier goes."""
        for node in (path.nodes[0], path.nodes[-1]):
            if units is not None and units < self.part.units:
                self._roomy[node][key] = path
            else:
                self._roomy[node].pop(key, None)
        if units is None:
            del self._load[key]
        else:
            self._load[key] = units

    def _under(self, keys: Iterable[str]) -> list[str]:
        """The carriers of those of these keys that are circuits."""
        holdings = (self._reserved.get(key) or self.held.get(key) for key in keys)
        carriers = (
            key for held in holdings if isinstance(held, CircuitSegment) for key in held.carriers
        )
        return list(dict.fromkeys(carriers))

    def _carrier(self, key: str) -> Segment:
        carrier = self._reserved.get(key) or self.held[key]
        assert isinstance(carrier, Segment)
        return carrier

    def _transceivers(self, node: str) -> float:
        limit = self._options.transceivers
        return inf if limit is None else limit - self._ends[node]
