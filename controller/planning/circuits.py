"""Whole circuits, found by following each from carrier to carrier; and the power that they take."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ..model.graph import Path
from ..model.network import Link, Network
from ..model.power import Equipment, Power
from ..model.wattages import Wattages
from ..rules.cross_connects import CrossConnects
from .lightpaths import Lightpath, id_order


@dataclass(frozen=True, slots=True)
class Circuit:
    id: str
    units: int
    #: Where it is groomed, from its source to its target.
    nodes: tuple[str, ...]
    carriers: tuple[Lightpath, ...]


def circuits_in(
    cross_connects: Iterable[CrossConnects], lightpaths: Sequence[Lightpath]
) -> list[Circuit]:
    """Each circuit that is whole, in the order of their ids."""
    by_end = {(path.nodes[at], path.working[at]): path for path in lightpaths for at in (0, -1)}
    parts = [(s.name, s.grooming) for s in cross_connects if s.grooming]
    onward = {(name, r.node, r.from_source): r.to_target for name, g in parts for r in g.relays}
    circuits = []
    for name, grooming in parts:
        node, arrives, hop = grooming.relays[0]
        nodes, carriers = [node], []
        while arrives is None and hop and (carrier := by_end.get((nodes[-1], hop))):
            far = -1 if carrier.nodes[0] == nodes[-1] else 0
            nodes.append(carrier.nodes[far])
            carriers.append(carrier)
            if (key := (name, nodes[-1], carrier.working[far])) not in onward:
                break
            if not (hop := onward[key]):
                circuits.append(Circuit(name, grooming.units, tuple(nodes), tuple(carriers)))
    return sorted(circuits, key=lambda circuit: id_order(circuit.id))


def power_of(
    network: Network, carriers: Iterable[Lightpath], circuits: Iterable[Circuit], wattages: Wattages
) -> Power:
    """Counted afresh from a plan."""
    domain_of, trunks = network.domain_of, Equipment(network.links, wattages)
    links = {name: list[Link]() for name in network.domains}
    for link in network.links:
        links[domain_of[link.ends[0]]].append(link)
    domains = {name: Equipment(own, wattages) for name, own in links.items()}
    for carrier in carriers:
        path = Path(carrier.nodes, tuple(hop.link for hop in carrier.working))
        (trunks if carrier.crosses_trunks else domains[domain_of[path.nodes[0]]]).count_carrier(
            path, 1
        )
    for circuit in circuits:
        # A new stay in a zone begins after each trunk.
        hops, loose_hops = Counter[int](), [circuit.nodes[0]]
        for carrier, far in zip(circuit.carriers, circuit.nodes[1:], strict=True):
            if carrier.crosses_trunks:
                loose_hops.append(far)
            else:
                hops[len(loose_hops) - 1] += len(carrier.working)
        for at, node in enumerate(loose_hops):
            clients = at == 0, at == len(loose_hops) - 1
            domains[domain_of[node]].count_circuit(hops[at], circuit.units, clients, 1)
    return Power(domains, trunks)
