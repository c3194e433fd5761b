"""A plan as the page draws it. Nodes and links go by their numbers, to keep a large plan small."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations

from halo_sdn.controller.model.channels import Channel
from halo_sdn.controller.model.layout import Point, aspect, positions
from halo_sdn.controller.model.network import Json, Link, Network
from halo_sdn.controller.parent.parent import ParentTopology
from halo_sdn.controller.parent.virtual_topology import VirtualTopology
from halo_sdn.controller.planning.lightpaths import Lightpath
from halo_sdn.controller.planning.plan import Plan


def places_on_page(network: Network) -> dict[str, Point]:
    """With y downwards, and both axes on one scale."""
    stretch = aspect(network)
    return {node: (x, round(-y * stretch, 5)) for node, (x, y) in positions(network).items()}


def scene_of(plan: Plan, atlas: ParentTopology, places: Mapping[str, Point]) -> Json:
    """With nothing cut: the page itself follows the light round whatever is."""
    network, numbers = plan.network, _Numbers(plan.network)
    parent = _ParentsView(plan, atlas, numbers)
    domains = {name: number for number, name in enumerate(network.domains)}
    carriers = {path.id: number for number, path in enumerate(plan.lightpaths)}
    lightpaths = [_lightpath(plan, path, numbers) for path in plan.lightpaths]
    return {
        "name": network.name,
        "scheme": plan.scheme,
        "grooms": plan.grooms,
        "units": network.units,
        "domains": [{"name": view.domain, "scheme": view.scheme} for view in plan.views],
        "nodes": [
            {"name": node, "domain": domains[domain], "x": places[node][0], "y": places[node][1]}
            for node, domain in network.domain_of.items()
        ],
        "links": [_link(plan, link, numbers) for link in network.links],
        "cycles": [
            _local_cycle(plan, nodes, numbers) | {"domain": domains[view.domain]}
            for view in plan.views
            for nodes in view.cycles
        ]
        + parent.cycles(),
        "parent": parent.topology(),
        "lightpaths": lightpaths,
        "lists": list(numbers.lists),
        "circuits": [
            {"id": c.id, "units": c.units, "nodes": numbers.nodes(c.nodes)}
            | {"carriers": [carriers[path.id] for path in c.carriers]}
            for c in plan.circuits
        ],
        "blocked": [
            {"source": demand.source, "target": demand.target, "reason": reason, "detail": detail}
            for demand, reason, detail in plan.blocked
        ],
        "summary": plan.summary(),
        "warnings": plan.warnings,
    }


class _Numbers:
    def __init__(self, network: Network) -> None:
        self.node = {node: number for number, node in enumerate(network.nodes)}
        self.link = {link: number for number, link in enumerate(network.link)}
        #: Detours repeat the same runs of links, and of wavelengths. Each run is written once.
        self.lists: dict[tuple[int, ...], int] = {}

    def nodes(self, names: Iterable[str]) -> list[int]:
        return [self.node[name] for name in names]

    def route(self, hops: Sequence[Channel]) -> list[int]:
        runs = tuple(self.link[hop.link] for hop in hops), tuple(hop.wavelength for hop in hops)
        return [self.lists.setdefault(run, len(self.lists)) for run in runs]


def _link(plan: Plan, link: Link, numbers: _Numbers) -> Json:
    return {
        "id": link.id,
        "ends": numbers.nodes(link.ends),
        "wavelengths": link.wavelengths,
        "km": link.km,
        "spare": plan.spare.get(link.id, []),
    }


def _lightpath(plan: Plan, path: Lightpath, numbers: _Numbers) -> Json:
    stand_in = None if path.restoration else plan.restorations.get(path.id)
    return {
        "id": path.id,
        "nodes": numbers.nodes(path.nodes),
        "working": numbers.route(path.working),
        "detours": [
            [numbers.link[link], *numbers.nodes((start, end)), *numbers.route(hops)]
            for link, start, end, hops in path.detours.values()
        ],
        "unprotected": [numbers.link[link] for link in path.unprotected],
        "switch_us": plan.switch_us(path),
        "stand_in": stand_in and _lightpath(plan, stand_in, numbers),
    }


def _local_cycle(plan: Plan, nodes: Sequence[str], numbers: _Numbers) -> Json:
    """A view gives only a cycle's nodes. Of parallel links, one that has spare is drawn."""
    links: list[str] = []
    for a, b in zip(nodes, (*nodes[1:], nodes[0]), strict=True):
        joining = (link for link, other in plan.network.graph.around[a] if other == b)
        links.append(min(joining, key=lambda link: (link in links, link not in plan.spare)))
    return {"nodes": numbers.nodes(nodes), "links": [numbers.link[link] for link in links]}


class _ParentsView:
    """What the atlas holds, with each opaque name set beside the real thing that it stands for."""

    def __init__(self, plan: Plan, atlas: ParentTopology, numbers: _Numbers) -> None:
        self._atlas, virtual = atlas, VirtualTopology(atlas.abstract_topologies)
        aliases = {alias: node for view in plan.views for alias, node in view.aliases.items()}
        real = {gate: aliases.get(gate, gate) for gate in virtual.zone_of}
        self._gates = {gate: numbers.node[node] for gate, node in real.items()}
        self._trunks = {}
        for name, trunk in virtual.trunks.items():
            a, b = (real[end] for end in trunk.ends)
            joining = [link for link, other in plan.network.graph.around[a] if other == b]
            self._trunks[name] = numbers.link[name if name in joining else joining[0]]

    def topology(self) -> Json:
        return {
            "gates": [[node, name] for name, node in self._gates.items()],
            "trunks": [[link, name] for name, link in self._trunks.items()],
            "mesh": [
                [self._gates[a], self._gates[b], round(zone.hops[a][b])]
                for outline in self._atlas.abstract_topologies
                for zone in outline.zones
                for a, b in combinations(zone.hops, 2)
            ],
        }

    def cycles(self) -> list[Json]:
        """A way through a domain has no link."""
        return [
            {
                "domain": None,
                "nodes": [self._gates[gate] for gate in layout.nodes],
                "links": [self._trunks.get(link) for link in layout.links],
            }
            for layout in self._atlas.layouts
        ]
