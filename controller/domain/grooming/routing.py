"""What each choice costs a circuit, within the domain and as the parent is told.

                              within the domain            an abstract link
mdg                           each edge costs 1            its hops
green                         each edge costs 1            the paper's cost, by load and hops
green with --objective watts  the power that it adds       the power that crossing would add
"""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial

from ...model.graph import Path
from ...model.paths import distances, hop_costs
from ...protocol.messages import ToGates
from ...schemes.green import TIE, AbstractLinks, abstract_link_cost
from ..lightpaths import DomainLightpaths
from ..topology import DomainTopology
from .auxiliary import AuxiliaryGraph, Leg
from .carriers import Carriers


class CircuitRouting:
    """Prices a circuit's choices, from the present state of the carriers and the spectrum."""

    def __init__(
        self,
        lightpaths: DomainLightpaths,
        carriers: Carriers,
        topology: DomainTopology,
        scheme: str,
    ) -> None:
        self._abstraction = lightpaths.abstraction
        self._graph = lightpaths.resources.graph
        self._spectrum = lightpaths.resources.spectrum
        self._options = options = lightpaths.scheme.options
        self._carriers = carriers
        self._units = topology.units
        self._by_hops = scheme == "mdg"
        self._by_watts = scheme == "green" and options.objective == "watts"
        capacity = {link.id: link.wavelengths * topology.units for link in topology.links}
        self._abstract_links = AbstractLinks(self._graph, capacity, options.k)

    def costs_to_gates(self, node: str) -> ToGates:
        """What a circuit from a node to each gate would cost now."""
        abstraction = self._abstraction
        if self._by_watts:
            reached = self.auxiliary_graph(units=1).search(node)
            return abstraction.to_gates({end: cost for end, (cost, _) in reached.items()})
        if self._by_hops:
            return abstraction.to_gates(distances(self._graph, hop_costs(self._graph), node))
        gates = abstraction.gates_near(node).items()
        return {name: self._cost_by_load(node, gate) for gate, name in gates}

    def auxiliary_graph(self, units: int, barred: Iterable[str] = ()) -> AuxiliaryGraph:
        """The choices of a circuit of this size. No new carrier may take a `barred` link."""
        spectrum, equipment = self._spectrum, self._carriers.equipment
        free = {link: fibre.free for link, fibre in spectrum.fibres.items()}
        free.update(dict.fromkeys((*barred, *spectrum.failed_links), 0))
        kept = self._kept_for_one_hop(free)
        free.update(dict.fromkeys(kept, 0))
        return AuxiliaryGraph(
            self._graph,
            free,
            partial(self._legs_from, self._units - units, kept),
            hop_cost=self._watts_per_hop if self._by_watts else lambda _: 1.0,
            start_cost=equipment.watts_to_start if self._by_watts else lambda _: 0.5,
            end_cost=equipment.watts_to_end if self._by_watts else lambda _: 0.5,
            transceivers=self._carriers.free_transceivers,
        )

    def _cost_by_load(self, a: str, b: str) -> float:
        if a == b:
            return 0
        load, hops = self._abstract_links.load_and_hops(a, b, self._carriers.link_load)
        return abstract_link_cost(self._options.alpha, load, hops)

    def _watts_per_hop(self, link: str) -> float:
        return self._carriers.equipment.watts_to_light(link) + TIE

    def _legs_from(
        self, most_load: int, kept: set[str], node: str
    ) -> Iterator[tuple[Leg, str, float]]:
        """The carriers with room that end at a node, and new one-hop carriers on `kept` links."""
        carriers, failed_links = self._carriers, self._spectrum.failed_links
        cost = TIE if self._by_watts else 1
        for key, (nodes, links) in carriers.with_room[node].items():
            if carriers.load[key] <= most_load and failed_links.isdisjoint(links):
                far = nodes[0] if nodes[-1] == node else nodes[-1]
                yield key, far, cost * (1 + TIE * len(links))
        if not kept:
            return
        equipment = carriers.equipment
        for link, far in self._graph.around[node]:
            if link in kept:
                ends = equipment.watts_to_start(node) + equipment.watts_to_end(far)
                yield Path((node, far), (link,)), far, ends + equipment.watts_to_light(link)

    def _kept_for_one_hop(self, free: Mapping[str, int]) -> set[str]:
        """The links with one of several wavelengths left, which no carrier may take in passing.

        To pass a node adds no power, so routing by watts would soon leave it no way in or out.
        Where transceivers are limited they are the scarcer thing, and nothing is kept.
        """
        if not self._by_watts or self._options.transceivers is not None:
            return set()
        fibres = self._spectrum.fibres
        return {link for link, mask in free.items() if mask.bit_count() == 1 < fibres[link].size}
