"""Builds the *scene*: a plan as the JSON that the page draws. `static/model.js` reads it.

To keep a large plan small, nodes and links are referred to by their index in the scene's `nodes`
and `links`. A route is two indices into `lists`: one for its links, and one for its wavelengths.
So with

    "lists": [[4, 7], [1, 1]]

the route `[0, 1]` takes link 4 and then link 7, both on wavelength 1. In a plan with optics a route
has two more: for its hops' widths, and for the positions at which it is regenerated, where 0 is its
first node.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations

from halo_sdn.controller.errors import Unreachable
from halo_sdn.controller.model.channels import Channel
from halo_sdn.controller.model.layout import Point, aspect, positions
from halo_sdn.controller.model.network import Json, Link, Network
from halo_sdn.controller.parent.records import ParentTopology
from halo_sdn.controller.parent.virtual_topology import VirtualTopology
from halo_sdn.controller.planning.detours import Detour
from halo_sdn.controller.planning.inspection.cycle_links import cycle_links, links_between
from halo_sdn.controller.planning.inspection.regeneration import working_positions
from halo_sdn.controller.planning.lightpaths import Lightpath
from halo_sdn.controller.planning.plan import Plan


def places_on_page(network: Network) -> dict[str, Point]:
    """Each node's position for drawing: y grows downwards, and both axes have one scale."""
    stretch = aspect(network)
    return {node: (x, round(-y * stretch, 5)) for node, (x, y) in positions(network).items()}


def scene_of(plan: Plan, parent_topology: ParentTopology, places: Mapping[str, Point]) -> Json:
    """The scene, which takes no account of cuts: `static/light.js` works out their effect."""
    network = plan.network
    indices = _Indices(network)
    try:
        parent = _ParentView(plan, parent_topology, indices)
        parent_view, global_cycles = parent.topology(), parent.global_cycles()
    except (KeyError, IndexError):  # It names a gate or a trunk that the domains have dropped.
        raise Unreachable("The parent has yet to learn that the network has changed.") from None
    domains = {name: index for index, name in enumerate(network.domains)}
    carriers = {path.id: index for index, path in enumerate(plan.lightpaths)}
    lightpaths = [_lightpath(plan, path, indices) for path in plan.lightpaths]
    local_cycles = [
        _local_cycle(plan, nodes, indices) | {"domain": domains[view.domain]}
        for view in plan.views
        for nodes in view.cycles
    ]
    circuits = [
        {
            "id": circuit.id,
            "units": circuit.units,
            "nodes": indices.nodes(circuit.nodes),
            "carriers": [carriers[path.id] for path in circuit.carriers],
        }
        for circuit in plan.circuits
    ]
    return {
        "name": network.name,
        "scheme": plan.scheme,
        "grooms": plan.grooms,
        "units": network.units,
        "optics": _optics(plan, indices),
        "domains": [
            {"name": view.domain, "scheme": view.scheme}
            for view in plan.views
            if view.domain in domains
        ],
        "nodes": [
            {"name": node, "domain": domains[domain], "x": places[node][0], "y": places[node][1]}
            for node, domain in network.domain_of.items()
        ],
        "links": [_link(plan, link, indices) for link in network.links],
        "cycles": local_cycles + global_cycles,
        "parent": parent_view,
        "lightpaths": lightpaths,
        "lists": list(indices.lists),
        "circuits": circuits,
        "blocked": [
            {"source": demand.source, "target": demand.target, "reason": reason, "detail": detail}
            for demand, reason, detail in plan.blocked
        ],
        "summary": plan.summary(),
        "warnings": plan.warnings,
    }


class _Indices:
    """Gives the index of each node, link and list in the scene."""

    def __init__(self, network: Network) -> None:
        self.node = {node: index for index, node in enumerate(network.nodes)}
        self.link = {link: index for index, link in enumerate(network.link)}
        #: Many detours have the same links, or the same wavelengths. Each list is written once.
        self.lists: dict[tuple[int, ...], int] = {}

    def nodes(self, names: Iterable[str]) -> list[int]:
        return [self.node[name] for name in names]

    def route(self, channels: Sequence[Channel]) -> list[int]:
        """The indices of a route's list of links and of its list of wavelengths."""
        links = tuple(self.link[channel.link] for channel in channels)
        wavelengths = tuple(channel.wavelength for channel in channels)
        return [self._list(links), self._list(wavelengths)]

    def optics(self, channels: Sequence[Channel], regenerated: Iterable[int]) -> list[int]:
        """The indices of a route's list of widths and of its list of regenerators' positions."""
        return [self._list(channel.width for channel in channels), self._list(regenerated)]

    def _list(self, values: Iterable[int]) -> int:
        return self.lists.setdefault(tuple(values), len(self.lists))


def _optics(plan: Plan, indices: _Indices) -> Json | None:
    """The grid, the reach and the sites. None if any node converts and light goes any distance."""
    if not plan.transmission:
        return None
    sites = (node for node in plan.network.nodes if node in plan.transmission.sites)
    return {
        "grid": plan.options.grid,
        "reach_km": plan.options.reach,
        "sites": indices.nodes(sites),
    }


def _link(plan: Plan, link: Link, indices: _Indices) -> Json:
    return {
        "id": link.id,
        "ends": indices.nodes(link.ends),
        "wavelengths": link.wavelengths,
        "km": link.km,
        "spare": plan.spare.get(link.id, []),
    }


def _lightpath(plan: Plan, path: Lightpath, indices: _Indices) -> Json:
    # A restoration path has the id of the lightpath that it restores, so it would find itself.
    restoration = None if path.restoration else plan.restorations.get(path.id)
    entry: Json = {
        "id": path.id,
        "nodes": indices.nodes(path.nodes),
        "working": indices.route(path.working),
        "detours": [_detour(plan, path, detour, indices) for detour in path.detours.values()],
        "unprotected": [indices.link[link] for link in path.unprotected],
        "switch_us": plan.switch_us(path),
        "stand_in": restoration and _lightpath(plan, restoration, indices),
    }
    if plan.transmission:
        entry["working"] += indices.optics(path.working, working_positions(plan, path))
        entry |= {"gbps": path.gbps, **plan.signals.quality(path)}
    return entry


def _detour(plan: Plan, path: Lightpath, detour: Detour, indices: _Indices) -> list[int]:
    """The link that it protects, its first and its last node, and then its route."""
    link, start, end, hops = detour
    entry = [indices.link[link], *indices.nodes((start, end)), *indices.route(hops)]
    if plan.transmission:
        entry += indices.optics(hops, plan.signals.detour_positions(path, detour))
    return entry


def _local_cycle(plan: Plan, nodes: Sequence[str], indices: _Indices) -> Json:
    links = [None if link is None else indices.link[link] for link in cycle_links(plan, nodes)]
    return {"nodes": indices.nodes(nodes), "links": links}


class _ParentView:
    """The parent's topology, with each gate and trunk matched to its real node and link.

    The parent knows a bridge inside a domain, and its ends, only by opaque names. The domains'
    views say what those stand for, so that both maps can be drawn with the same positions.
    """

    def __init__(self, plan: Plan, topology: ParentTopology, indices: _Indices) -> None:
        self._topology = topology
        virtual = VirtualTopology(topology.abstract_topologies)
        aliases = {alias: node for view in plan.views for alias, node in view.aliases.items()}
        real_node = {gate: aliases.get(gate, gate) for gate in virtual.zone_of}
        self._gates = {gate: indices.node[node] for gate, node in real_node.items()}
        self._trunks = {}
        for name, trunk in virtual.trunks.items():
            a, b = (real_node[end] for end in trunk.ends)
            joining = links_between(plan.network, a, b)
            # A trunk with an opaque name is a bridge, and so the only link between its ends.
            link = name if name in joining else joining[0]
            self._trunks[name] = indices.link[link]

    def topology(self) -> Json:
        """The gates and trunks, and as `mesh` each abstract link: [gate, gate, mean hops]."""
        abstract_links = []
        for domain in self._topology.abstract_topologies:
            for zone in domain.zones:
                for a, b in combinations(zone.hops, 2):
                    abstract_links.append([self._gates[a], self._gates[b], round(zone.hops[a][b])])
        return {
            "gates": [[node, name] for name, node in self._gates.items()],
            "trunks": [[link, name] for name, link in self._trunks.items()],
            "mesh": abstract_links,
        }

    def global_cycles(self) -> list[Json]:
        """The global cycles. Where one crosses a domain on an abstract link, its link is None."""
        return [
            {
                "domain": None,
                "nodes": [self._gates[gate] for gate in layout.nodes],
                "links": [self._trunks.get(link) for link in layout.links],
            }
            for layout in self._topology.layouts
        ]
