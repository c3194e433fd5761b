"""Circuits within a domain: each is packed into carriers, which come and go as they are needed.

A first circuit from a to c reserves a new carrier a-b-c, and commits it together with itself. A
second takes room on the same carrier. When both are released, so is the carrier.

Carriers are ordinary lightpaths, protected by the scheme of `--protect`. `Domain` reserves, commits
and releases through `DomainCircuits`, which passes on to `DomainLightpaths` all but circuits.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import count
from math import inf

from ...errors import Blocked, Reason
from ...model.graph import Path
from ...protocol.messages import Order, SegmentEnd, SegmentOrder, ToGates
from ...resources.spectrum import Stuck
from ...rules.cross_connects import CrossConnects, GroomedCircuit, Relay, WorkingSegment
from ...schemes.base import ATTEMPTS
from ..lightpaths import DomainLightpaths
from ..records import CircuitSegment, DomainRecord, Holding, Segment, own_key
from ..topology import DomainTopology
from .auxiliary import Leg
from .carriers import Carriers
from .routing import CircuitRouting


class DomainCircuits:
    """The grooming layer of one domain."""

    def __init__(self, lightpaths: DomainLightpaths, topology: DomainTopology, scheme: str) -> None:
        self.carriers = Carriers(topology, lightpaths.scheme.options)
        self._lightpaths = lightpaths
        self._domain = topology.name
        self.routing = CircuitRouting(lightpaths, self.carriers, topology, scheme)
        self._meters: set[int] = set()

    def costs_to_gates(self, node: str) -> ToGates:
        """What a circuit from a node to each gate would cost now."""
        return self.routing.costs_to_gates(node)

    def cross_connects(self, key: str) -> CrossConnects | None:
        """What the nodes must do for a record. A circuit is switched where its carriers end."""
        circuit = self._lightpaths.held.get(key)
        if not isinstance(circuit, CircuitSegment):
            return self._lightpaths.cross_connects(key)
        order, relays = circuit.order, []
        node, arrives = order.entry.node, order.entry.channel
        if circuit.whole and not circuit.carriers:  # Two clients of one switch need no grooming.
            segment = WorkingSegment((node,), (None, None), clients=order.clients)
            return CrossConnects(order.lightpath, segment)
        for carrier in map(self._lightpaths.get, circuit.carriers):
            assert isinstance(carrier, Segment)
            nodes, channels = carrier.booking.path.nodes, carrier.booking.channels
            if nodes[0] != node:
                nodes, channels = nodes[::-1], channels[::-1]
            relays.append(Relay(node, arrives, channels[0]))
            node, arrives = nodes[-1], channels[-1]
        relays.append(Relay(node, arrives, order.exit.channel))
        kbps = order.units * self._lightpaths.scheme.options.unit_kbps
        groomed = GroomedCircuit(tuple(relays), order.units, circuit.meter, kbps, order.clients)
        return CrossConnects(order.lightpath, grooming=groomed)

    def reserve(self, order: Order) -> list[Holding]:
        """Reserve a circuit, the end of a carrier on a trunk, or a backup segment for one."""
        if isinstance(order, SegmentOrder):
            if order.units:
                return [self._reserve_circuit(order)]
            if self.carriers.free_transceivers(order.entry.node) < 1:
                raise Blocked(Reason.TRANSCEIVERS)
        holdings = self._lightpaths.reserve(order)
        self._count(holdings, 1)
        return holdings

    def commit(self, keys: Sequence[str]) -> None:
        """Commit reservations, and with each circuit the new carriers that it needs."""
        new_carriers = [key for key in self._carriers_of(keys) if key in self._lightpaths.reserved]
        self._lightpaths.commit([*new_carriers, *keys])

    def release(self, keys: Sequence[str]) -> None:
        """Give up holdings. A carrier goes with its last circuit."""
        carriers = self._carriers_of(keys)
        self._release(keys)
        if empty := self.carriers.empty(carriers):
            self._release(empty)

    def adopt(self, records: Mapping[str, DomainRecord]) -> None:
        """Take in what was stored."""
        # A circuit is counted on its carriers, so they must come before it.
        rows = sorted(records.items(), key=lambda row: isinstance(row[1], CircuitSegment))
        lightpaths = self._lightpaths
        lightpaths.adopt(dict(rows))
        self._count(lightpaths.held.values(), 1)
        # A crash between the release of a circuit and that of its carrier leaves the carrier empty.
        empty = self.carriers.empty(list(self.carriers.load))
        self._count(map(lightpaths.get, empty), -1)
        lightpaths.discard(empty)
        lightpaths.resources.repack()

    def _reserve_circuit(self, order: SegmentOrder) -> CircuitSegment:
        """Take the cheapest legs. If a new carrier cannot be had, bar a link and search again."""
        source, target = order.entry.node, order.exit.node
        barred: list[str] = []
        failures: list[Stuck] = []
        while len(failures) < ATTEMPTS:
            self._lightpaths.scheme.searches += 1
            choices = self.routing.auxiliary_graph(order.units, barred)
            legs = choices.legs(source, target)
            if legs is None:
                break
            try:
                return self._add_circuit(order, self._reserve_carriers(legs))
            except Stuck as stuck:
                failures.append(stuck)
                new_links = (link for leg in legs if isinstance(leg, Path) for link in leg.links)
                barred.append(stuck.link or next(new_links))
        if failures:
            raise Blocked(failures[0].reason)
        # Is there a way at all, or would it fit if nodes had transceivers without limit?
        if replace(choices, transceivers=lambda _: inf).legs(source, target) is None:
            raise Blocked(Reason.WORKING)
        raise Blocked(Reason.TRANSCEIVERS)

    def _add_circuit(self, order: SegmentOrder, carriers: list[str]) -> CircuitSegment:
        meter = next(n for n in count(len(self._meters) + 1) if n not in self._meters)
        circuit = self._lightpaths.reserved[order.key] = CircuitSegment(order, carriers, meter)
        self._count([circuit], 1)
        return circuit

    def _reserve_carriers(self, legs: list[Leg]) -> list[str]:
        """The key of each leg's carrier. The new ones are all reserved, or none."""
        keys: list[str] = []
        try:
            for leg in legs:
                keys.append(leg if isinstance(leg, str) else self._reserve_carrier(leg))
        except (Stuck, Blocked):
            self._release(self.carriers.empty(keys))
            raise
        return keys

    def _reserve_carrier(self, path: Path) -> str:
        """Reserve a protected lightpath that keeps one wavelength along its whole path."""
        lightpaths, scheme = self._lightpaths, self._lightpaths.scheme
        name = f"{self._domain}-L{lightpaths.counters.carriers + 1}"
        key, entry, exit = own_key(name), SegmentEnd(path.nodes[0]), SegmentEnd(path.nodes[-1])
        booking = lightpaths.resources.book(
            key, path, scheme.protect(path), scheme.service_class(), transparent=True
        )
        lightpaths.counters.carriers += 1
        order = SegmentOrder(key, name, entry, exit, carrier=True)
        carrier = lightpaths.reserved[key] = Segment(order, booking, own=True)
        self._count([carrier], 1)
        return key

    def _release(self, keys: Sequence[str]) -> None:
        self._count(map(self._lightpaths.get, dict.fromkeys(keys)), -1)
        self._lightpaths.release(keys)

    def _count(self, holdings: Iterable[Holding | None], change: int) -> None:
        for holding in holdings:
            if isinstance(holding, CircuitSegment):
                self.carriers.count_circuit(holding, change)
                if change > 0:
                    self._meters.add(holding.meter)
                else:
                    self._meters.remove(holding.meter)
            elif isinstance(holding, Segment):
                self.carriers.count_carrier(holding, change)

    def _carriers_of(self, keys: Iterable[str]) -> list[str]:
        """The keys of the carriers of those of these holdings that are circuits."""
        carriers: list[str] = []
        for holding in map(self._lightpaths.get, keys):
            if isinstance(holding, CircuitSegment):
                carriers += holding.carriers
        return list(dict.fromkeys(carriers))
