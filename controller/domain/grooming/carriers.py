"""The counts that grooming routes by: each carrier's load, each node's transceivers, and power.

A **carrier** is a lightpath that carries circuits. The domain sets up those that lie within it.
The parent sets up those on trunks, of which the domain sees only an end, at a gate.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from math import inf

from ...model.graph import Path
from ...model.power import Equipment
from ...schemes.options import Options
from ..records import CircuitSegment, Segment
from ..topology import DomainTopology


class Carriers:
    """What a domain's carriers hold. Reserved circuits and carriers count as committed ones do."""

    def __init__(self, topology: DomainTopology, options: Options) -> None:
        self.equipment = Equipment(topology.links, options.wattages)
        #: By key, the units on each of the domain's own carriers.
        self.load: dict[str, int] = {}
        #: The units on each link.
        self.link_load = {link.id: 0 for link in topology.links}
        #: By node and then key, the path of each own carrier that ends there and is not full.
        self.with_room: defaultdict[str, dict[str, Path]] = defaultdict(dict)
        self._units = topology.units
        self._transceivers = inf if options.transceivers is None else options.transceivers
        self._paths: dict[str, Path] = {}
        #: How many carriers end at each node, the parent's too.
        self._ends = Counter[str]()

    def free_transceivers(self, node: str) -> float:
        """How many more carriers may end at a node."""
        return self._transceivers - self._ends[node]

    def empty(self, keys: Sequence[str]) -> list[str]:
        """The keys, among these, of the domain's own carriers that hold no circuit."""
        return [key for key in keys if not self.load[key]]

    def count_carrier(self, carrier: Segment, change: int) -> None:
        """Count an empty carrier that comes (`change` is 1) or goes (-1)."""
        key, path = carrier.order.key, carrier.booking.path
        for node in {path.nodes[0], path.nodes[-1]}:
            self._ends[node] += change
        if not carrier.own:
            return
        self.equipment.count_carrier(path, change)
        if change > 0:
            self._paths[key] = path
            self._set_load(key, 0)
        else:
            del self._paths[key], self.load[key]
            for node in (path.nodes[0], path.nodes[-1]):
                self.with_room[node].pop(key, None)

    def count_circuit(self, circuit: CircuitSegment, change: int) -> None:
        """Count a circuit that comes (`change` is 1) or goes (-1)."""
        order, hops = circuit.order, 0
        for key in circuit.carriers:
            self._set_load(key, self.load[key] + change * order.units)
            for link in self._paths[key].links:
                self.link_load[link] += change * order.units
                hops += 1
        ends_at_clients = order.entry.channel is None, order.exit.channel is None
        self.equipment.count_circuit(hops, order.units, ends_at_clients, change)

    def _set_load(self, key: str, units: int) -> None:
        self.load[key], path = units, self._paths[key]
        for node in (path.nodes[0], path.nodes[-1]):
            if units < self._units:
                self.with_room[node][key] = path
            else:
                self.with_room[node].pop(key, None)
