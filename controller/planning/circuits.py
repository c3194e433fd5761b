"""Join the domains' parts of groomed circuits into whole circuits, and count their power."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from ..model.channels import Channel
from ..model.graph import Path
from ..model.network import Link, Network
from ..model.power import Equipment, Power
from ..model.wattages import Wattages
from ..rules.clients import Clients, joined
from ..rules.cross_connects import CrossConnects
from .lightpaths import Lightpath, id_order


@dataclass(frozen=True, slots=True)
class Circuit:
    """A connection of part of a wavelength, groomed onto a chain of carrier lightpaths."""

    id: str
    #: The circuit's size. A wavelength holds `Network.units` of these.
    units: int
    #: The source, each node at which the circuit changes carrier, and the target.
    nodes: tuple[str, ...]
    #: `carriers[i]` joins `nodes[i]` and `nodes[i + 1]`, and may run either way.
    carriers: tuple[Lightpath, ...]
    #: The hosts or ports that it joins, in a network that was discovered.
    clients: Clients | None = None


#: By an end node and the working channel there, a lightpath.
_CarriersByEnd = Mapping[tuple[str, Channel], Lightpath]
#: By node and arriving channel, the channel on which one circuit leaves. None is the client.
_Relays = dict[tuple[str, Channel | None], Channel | None]


def circuits_in(
    cross_connects: Iterable[CrossConnects], lightpaths: Sequence[Lightpath]
) -> list[Circuit]:
    """The circuits, in the order of their ids. One that lacks a part or a carrier is left out."""
    by_end = {(path.nodes[at], path.working[at]): path for path in lightpaths for at in (0, -1)}
    parts = [(connects.name, connects.grooming) for connects in cross_connects if connects.grooming]
    relays: dict[str, _Relays] = {}
    for name, part in parts:
        for node, from_source, to_target in part.relays:
            relays.setdefault(name, {})[node, from_source] = to_target
    at_targets = {name: part.clients for name, part in parts if part.relays[-1].to_target is None}
    circuits = []
    for name, part in parts:
        first = part.relays[0]
        if first.from_source is not None:
            continue  # Only the part at the source starts a circuit.
        if route := _follow_circuit(first.node, first.to_target, relays[name], by_end):
            clients = joined(part.clients, at_targets.get(name))
            circuits.append(Circuit(name, part.units, *route, clients))
    return sorted(circuits, key=lambda circuit: id_order(circuit.id))


def _follow_circuit(
    source: str, channel: Channel | None, relays: _Relays, by_end: _CarriersByEnd
) -> tuple[tuple[str, ...], tuple[Lightpath, ...]] | None:
    """The nodes and carriers from the source to the far client; None if the chain breaks off."""
    nodes, carriers = [source], []
    while channel is not None:
        carrier = by_end.get((nodes[-1], channel))
        if carrier is None:
            return None
        far_end = -1 if carrier.nodes[0] == nodes[-1] else 0
        nodes.append(carrier.nodes[far_end])
        carriers.append(carrier)
        arrival = nodes[-1], carrier.working[far_end]
        if arrival not in relays:
            return None
        channel = relays[arrival]
    return (tuple(nodes), tuple(carriers)) if carriers else None


def power_of(
    network: Network, carriers: Iterable[Lightpath], circuits: Iterable[Circuit], wattages: Wattages
) -> Power:
    """The power that these carriers and circuits draw, apart from the controllers' own counts."""
    domain_of = network.domain_of
    links = {name: list[Link]() for name in network.domains}
    for link in network.links:
        links[domain_of[link.ends[0]]].append(link)
    domains = {name: Equipment(own, wattages) for name, own in links.items()}
    trunks = Equipment(network.links, wattages)
    for carrier in carriers:
        equipment = trunks if carrier.crosses_trunks else domains[domain_of[carrier.nodes[0]]]
        path = Path(carrier.nodes, tuple(channel.link for channel in carrier.working))
        equipment.count_carrier(path, 1)
    for circuit in circuits:
        loose_hops = _loose_hops(circuit)
        for at, (entry, link_count) in enumerate(loose_hops):
            has_source, has_target = at == 0, at == len(loose_hops) - 1
            equipment = domains[domain_of[entry]]
            equipment.count_circuit(link_count, circuit.units, (has_source, has_target), 1)
    return Power(domains, trunks)


def _loose_hops(circuit: Circuit) -> list[tuple[str, int]]:
    """For each zone that a circuit visits: the node where it enters, and its links there."""
    entries, link_counts = [circuit.nodes[0]], [0]
    for carrier, far_end in zip(circuit.carriers, circuit.nodes[1:], strict=True):
        if carrier.crosses_trunks:
            entries.append(far_end)
            link_counts.append(0)
        else:
            link_counts[-1] += len(carrier.working)
    return list(zip(entries, link_counts, strict=True))
