"""What each choice costs a circuit, within the domain and as the parent is told.

                              within the domain            an abstract link
mdg                           each edge costs 1            the fewest hops that have room
green                         each edge costs 1            the paper's cost, by load and hops
green with --objective watts  its share of the power       that of the best crossing, and its links
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache, partial

from ...model.graph import Graph, Path
from ...model.paths import distances, hop_costs
from ...protocol.messages import ToGates
from ...schemes.green import TIE, AbstractLinks, Metric, abstract_link_cost, metric_of
from ...schemes.power_shares import PowerShares
from ..lightpaths import DomainLightpaths
from ..topology import DomainTopology
from .auxiliary import AuxiliaryGraph, OfferedLeg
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
        self._graph = graph = lightpaths.resources.graph
        self._spectrum = lightpaths.resources.spectrum
        self._options = options = lightpaths.scheme.options
        self._carriers = carriers
        self._barred_links = lightpaths.scheme.path_finder.barred_links
        self._units = topology.units
        self.metric = metric_of(scheme, options)
        self._capacity = {link.id: link.wavelengths * topology.units for link in topology.links}
        self._abstract_links = AbstractLinks(graph, self._capacity, options.k)
        self._hops_from = cache(partial(distances, graph, hop_costs(graph)))

    def costs_to_gates(self, node: str) -> ToGates:
        """What a circuit of one unit from a node to each gate would cost now."""
        return self.pricing()(node)

    def pricing(self) -> Callable[[str], ToGates]:
        """`costs_to_gates` for several nodes, which share the work. It holds until any change."""
        to_gates = self._abstraction.to_gates
        if self.metric is Metric.HOPS:
            hops_from = self._hops_with_room()
            return lambda node: to_gates(hops_from(node))
        if self.metric is Metric.LOAD:
            return self._costs_by_load
        search, price = self.auxiliary_graph(1).search, self._shares(1).between_domains
        return lambda node: to_gates(
            {end: price(route.cost, route.links) for end, route in search(node).items()}
        )

    def auxiliary_graph(self, units: int, barred: Iterable[str] = ()) -> AuxiliaryGraph:
        """The choices of a circuit of this size. No new carrier may take a `barred` link."""
        spectrum = self._spectrum
        free = {link: fibre.free for link, fibre in spectrum.fibres.items()}
        free.update(dict.fromkeys((*barred, *spectrum.failed_links, *self._barred_links), 0))
        by_edges = AuxiliaryGraph(
            self._graph,
            free,
            partial(self._carriers_from, units, lambda _, links: 1 + TIE * len(links)),
            hop_cost=lambda _: 1.0,
            start_cost=lambda _: 0.5,
            end_cost=lambda _: 0.5,
            transceivers=self._carriers.free_transceivers,
            hops_from=self._hops_from,
            transmission=spectrum.transmission,
        )
        return self._priced_in_watts(by_edges, units) if self.metric is Metric.WATTS else by_edges

    def _hops_with_room(self) -> Callable[[str], Mapping[str, float]]:
        """Given a node, the fewest links to each other, of the routes with room for one unit.

        Told the hops of a path that is full, the parent would order a crossing that goes far round.
        A node with no such route keeps its plain hops, so that the refusal can give the reason.
        """
        spectrum, all_links = self._spectrum, self._graph.ends
        failed = spectrum.failed_links
        ends = {k: ab for k, ab in all_links.items() if spectrum.fibres[k].free and k not in failed}
        if len(ends) == len(all_links):
            return self._hops_from
        # The only way over a full link is a carrier that has room.
        hops = dict.fromkeys(ends, 1)
        for carriers in self._carriers.with_room.values():
            for key, (nodes, links) in carriers.items():
                if failed.isdisjoint(links):
                    edge = f"{key}#carrier"
                    ends[edge], hops[edge] = (nodes[0], nodes[-1]), len(links)
        with_room = Graph(ends, self._graph.around)
        return lambda node: {**self._hops_from(node), **distances(with_room, hops, node)}

    def _priced_in_watts(self, choices: AuxiliaryGraph, units: int) -> AuxiliaryGraph:
        """The same choices, each at the circuit's share of the power."""
        shares, carriers, equipment = self._shares(units), self._carriers, self._carriers.equipment
        load = {link: carriers.link_load[link] / self._capacity[link] for link in choices.free}
        kept = self._kept_for_one_hop(choices.free)

        def lit_cost(key: str, links: tuple[str, ...]) -> float:
            return shares.lit_carrier(
                map(load.__getitem__, links), carriers.load[key] / self._units
            )

        def hop_cost(link: str) -> float:
            return shares.new_link(load[link], equipment.watts_to_light(link))

        def start_cost(node: str) -> float:
            return shares.new_ends() + shares.amplifiers(equipment.watts_to_start(node))

        def end_cost(node: str) -> float:
            return shares.amplifiers(equipment.watts_to_end(node))

        def legs_from(node: str) -> Iterator[OfferedLeg]:
            yield from self._carriers_from(units, lit_cost, node)
            for link, far in self._graph.around[node]:
                if link in kept:
                    cost = start_cost(node) + hop_cost(link) + end_cost(far)
                    yield OfferedLeg(Path((node, far), (link,)), far, 1, cost)

        return replace(
            choices,
            free={**choices.free, **dict.fromkeys(kept, 0)},
            legs_from=cache(lambda node: list(legs_from(node))),
            hop_cost=hop_cost,
            start_cost=start_cost,
            end_cost=end_cost,
        )

    def _shares(self, units: int) -> PowerShares:
        return PowerShares(self._carriers.equipment.carrier_watts, units / self._units)

    def _costs_by_load(self, node: str) -> ToGates:
        gates = self._abstraction.gates_near(node).items()
        return {name: self._cost_by_load(node, gate) for gate, name in gates}

    def _cost_by_load(self, a: str, b: str) -> float:
        if a == b:
            return 0
        load, hops = self._abstract_links.load_and_hops(a, b, self._carriers.link_load)
        return abstract_link_cost(self._options.alpha, load, hops)

    def _carriers_from(
        self, units: int, cost_of: Callable[[str, tuple[str, ...]], float], node: str
    ) -> Iterator[OfferedLeg]:
        """The carriers at a node with room for so many units. `cost_of` takes a key and links."""
        carriers, failed_links = self._carriers, self._spectrum.failed_links
        for key, (nodes, links) in carriers.with_room[node].items():
            if carriers.load[key] + units <= self._units and failed_links.isdisjoint(links):
                far = nodes[0] if nodes[-1] == node else nodes[-1]
                yield OfferedLeg(key, far, len(links), cost_of(key, links))

    def _kept_for_one_hop(self, free: Mapping[str, int]) -> set[str]:
        """The links with one wavelength left, which no carrier may take in passing.

        To pass a node adds no power, so routing by watts would soon leave it no way in or out.
        Nothing is kept on a link of one or two wavelengths, where that would forbid half of all
        bypass or more, nor where transceivers are limited, as they are then the scarcer thing.
        """
        if self._options.transceivers is not None:
            return set()
        fibres = self._spectrum.fibres
        return {k for k, mask in free.items() if mask.bit_count() == 1 and fibres[k].size > 2}
