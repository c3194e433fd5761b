"""A plan: the whole network's lightpaths, circuits and spare, joined from the domains' views.

The views come from the planner's domains in memory, or from running controllers. So `halo plan`
and `halo show` print the same document.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from ..domain.view import DomainView
from ..errors import Reason
from ..model.channels import Channel
from ..model.network import Demand, Json, Link, Network
from ..model.power import Power
from ..model.transmission import Transmission
from ..model.wiring import Wiring
from ..model.wording import counted
from ..rules.clients import Clients, Service
from ..rules.cross_connects import CrossConnects
from ..rules.model import Tables
from ..rules.rulebook import tables_for
from ..schemes.optics import transmission_for
from ..schemes.options import Options
from ..schemes.registry import GROOMING
from ..schemes.timing import Delays, whole_us
from .bounds import bound_warnings
from .circuits import Circuit, circuits_in, power_of
from .detours import Detour
from .lightpaths import Lightpath, LightpathState, lightpaths_in
from .optics_report import (
    add_signals,
    flexible_summary,
    optics_json,
    optics_summary,
    optics_warnings,
)
from .signals import Signals

FORMAT_VERSION = 1


class Refused(NamedTuple):
    """A demand that was blocked, and why."""

    demand: Demand
    reason: Reason
    detail: str


@dataclass(frozen=True)
class Plan:
    """A snapshot of what the domains hold. Its lightpaths and figures are derived on demand."""

    scheme: str
    network: Network
    views: Sequence[DomainView]
    #: The gates of each global cycle, by the parent's names for them, which may be opaque.
    global_cycles: Sequence[Sequence[str]]
    options: Options
    blocked: Sequence[Refused] = ()
    #: How many loose routes the parent searched for.
    searches: int = 0
    #: True if every domain has given its view, and none was in the middle of a change.
    at_rest: bool = False
    #: What the planner has to say about the demands as a whole.
    planner_warnings: Sequence[str] = ()
    #: By the id of a running wire, the frames that it has dropped for having a client's own tag.
    tagged_drops: Mapping[str, int] = field(default_factory=dict)

    @cached_property
    def cross_connects(self) -> list[CrossConnects]:
        """The cross-connects of all domains."""
        return [connects for view in self.views for connects in view.cross_connects]

    @cached_property
    def _all_lightpaths(self) -> list[Lightpath]:
        lightpaths = lightpaths_in(self.cross_connects, self.network.graph, at_rest=self.at_rest)
        # A detour whose frames the switches cannot pass is no protection.
        if unfit := {link for view in self.views for link in view.unfit_links}:
            return [lightpath.without_detours_on(unfit) for lightpath in lightpaths]
        return lightpaths

    @cached_property
    def lightpaths(self) -> list[Lightpath]:
        """The lightpaths, carriers included, without their restoration paths."""
        return [path for path in self._all_lightpaths if path.working and not path.restoration]

    @cached_property
    def local_connections(self) -> list[Lightpath]:
        """What joins two clients of one switch. It takes no fibre, and so is no lightpath."""
        return [path for path in self._all_lightpaths if not path.working]

    @cached_property
    def restorations(self) -> dict[str, Lightpath]:
        """The restoration paths, by the id of the lightpath that each restores."""
        return {
            lightpath.id: lightpath for lightpath in self._all_lightpaths if lightpath.restoration
        }

    @cached_property
    def spare(self) -> dict[str, list[int]]:
        """The spare wavelengths of each link that has any."""
        spare: dict[str, set[int]] = {link.id: set() for link in self.network.links}
        for view in self.views:
            for link, wavelengths in view.spare.items():
                spare[link].update(wavelengths)
        return {link: sorted(wavelengths) for link, wavelengths in spare.items() if wavelengths}

    @cached_property
    def transmission(self) -> Transmission | None:
        """What limits light in the whole network, or None if nothing does."""
        # The parent's options name no inner node, so it is the domains that say where sites are.
        sites = [site for view in self.views for site in view.sites]
        return transmission_for(self.options, self.network.links, (), gates=sites)

    @cached_property
    def signals(self) -> Signals:
        """Where each lightpath is regenerated, and how long its sections are."""
        return Signals(self.network, self.transmission)

    @cached_property
    def working_slots(self) -> dict[str, int]:
        """For each link, the bit mask of its working wavelengths, restoration paths' too."""
        masks = dict.fromkeys(self.network.link, 0)
        for lightpath in self._all_lightpaths:
            for channel in lightpath.working:
                masks[channel.link] |= channel.mask
        return masks

    def free_slots(self, link: Link) -> int:
        """The bit mask of a link's wavelengths that are neither working nor spare."""
        spare = sum(1 << slot for slot in self.spare.get(link.id, ()))
        return Channel(link.id, 1, link.wavelengths).mask & ~spare & ~self.working_slots[link.id]

    @cached_property
    def failed_links(self) -> frozenset[str]:
        return frozenset(link for view in self.views for link in view.failed_links)

    @cached_property
    def warnings(self) -> list[str]:
        of_domains = (
            f"{view.domain}: {warning}" for view in self.views for warning in view.warnings
        )
        schemes = [view.scheme for view in self.views]
        return [
            *of_domains,
            *self.planner_warnings,
            *(
                f"wire {name} has dropped {counted(count, 'frame')} with a VLAN tag of the "
                "client's own, which it cannot carry"
                for name, count in self.tagged_drops.items()
                if count
            ),
            *bound_warnings(self.lightpaths, self.switch_us, schemes, self.options),
            *self._option_warnings(),
        ]

    def cycles(self) -> list[Json]:
        """Each local cycle, then each global one, as JSON with the nodes' real names."""
        cycles: list[Json] = []
        real_names: dict[str, str] = {}
        for view in self.views:
            cycles += [{"domain": view.domain, "nodes": list(nodes)} for nodes in view.cycles]
            real_names.update(view.aliases)
        for gates in self.global_cycles:
            cycles.append({"domain": None, "nodes": [real_names.get(gate, gate) for gate in gates]})
        return cycles

    def services(self) -> list[Service]:
        """What the clients use: the lightpaths or, under a grooming scheme, the circuits."""
        local = list(map(_service_of, self.local_connections))
        if not self.grooms:
            return [*map(_service_of, self.lightpaths), *local]
        circuits = [
            Service(
                circuit.id,
                circuit.nodes[0],
                circuit.nodes[-1],
                frozenset(link for path in circuit.carriers for link in path.unprotected),
                carriers=tuple(path.id for path in circuit.carriers),
                clients=circuit.clients,
            )
            for circuit in self.circuits
        ]
        return circuits + local

    def lightpaths_by_service(self) -> dict[str, tuple[Lightpath, ...]]:
        """By service id, the lightpaths that it depends on: itself, or a circuit's carriers."""
        by_service: dict[str, tuple[Lightpath, ...]]
        if self.grooms:
            by_service = {circuit.id: circuit.carriers for circuit in self.circuits}
        else:
            by_service = {lightpath.id: (lightpath,) for lightpath in self.lightpaths}
        return by_service | {path.id: () for path in self.local_connections}

    @property
    def grooms(self) -> bool:
        """Whether clients get groomed circuits. All domains agree on that, so one view tells."""
        return self.views[0].scheme in GROOMING

    @cached_property
    def circuits(self) -> list[Circuit]:
        return circuits_in(self.cross_connects, self.lightpaths) if self.grooms else []

    def power(self) -> Power:
        return power_of(self.network, self.lightpaths, self.circuits, self.options.wattages)

    def tables(self, wiring: Wiring) -> dict[str, Tables]:
        """The rules that each node's switch should hold."""
        return tables_for(self.cross_connects, wiring)

    def state(self, lightpath: Lightpath) -> LightpathState:
        """The lightpath's state under the failures that the domains have reported."""
        restoration = self.restorations.get(lightpath.id)
        if restoration and restoration.survives(self.failed_links):
            return LightpathState.RESTORED
        return lightpath.state(self.failed_links)

    def switch_us(self, lightpath: Lightpath) -> int | None:
        """The modelled switching time of the slowest detour, in µs; None if there is no detour."""
        if not lightpath.detours:
            return None
        working, delays = set(lightpath.working), self._delays
        # A detour's hop on one of the lightpath's own channels is light being turned back.
        times = (
            sum((delays.back if hop in working else delays.along)[hop.link] for hop in detour.hops)
            for detour in lightpath.detours.values()
        )
        return whole_us(delays.constant + max(times))

    def longest_detour_km(self) -> float | None:
        """The length of the longest detour; None if there is none, or a length is not known."""
        longest = None
        for lightpath in self.lightpaths:
            for detour in lightpath.detours.values():
                if (km := self.signals.km(detour.hops)) is None:
                    return None
                longest = max(km, longest or 0)
        return longest

    def unprotected_nodes(self, lightpath: Lightpath) -> list[str]:
        """The lightpath's transit nodes whose failure it is not promised to survive."""
        return [
            node
            for node in lightpath.nodes[1:-1]
            if node not in self._protected_nodes
            or not lightpath.survives({link for link, _ in self.network.graph.around[node]})
        ]

    @property
    def protects_nodes(self) -> bool:
        """Whether any domain's scheme protects against node failures."""
        return any(view.protects_nodes for view in self.views)

    def summary(self) -> Json:
        """The plan's totals. `working` and `spare` count channels, or slots."""
        working = sum(hop.width for lightpath in self.lightpaths for hop in lightpath.working)
        spare = sum(map(len, self.spare.values()))
        summary: Json = {
            "accepted": len(self.circuits if self.grooms else self.lightpaths),
            "blocked": len(self.blocked),
            "working": working,
            "spare": spare,
            "redundancy": round(spare / working, 4) if working else 0.0,
            "dijkstra_runs": self.searches + sum(view.searches for view in self.views),
        }
        reports = {view.domain: dict(view.report) for view in self.views if view.report}
        if reports:
            summary["domains"] = reports
        if self.transmission:
            summary |= optics_summary(self.signals, self.lightpaths)
        if self.options.grid == "flex":
            summary |= flexible_summary(self.lightpaths, map(self.free_slots, self.network.links))
        if self.grooms:
            summary["power"] = self.power().document()
        return summary

    def document(self, *, live: bool = False) -> Json:
        """The plan as JSON. `live` adds the failed links and each lightpath's state."""
        streamed = self.streamed_document(live=live)
        return streamed | {"lightpaths": list(streamed["lightpaths"])}

    def streamed_document(self, *, live: bool = False) -> Json:
        """Like `document`, but `lightpaths` is an iterator: their JSON may not fit in memory."""
        document: Json = {
            "version": FORMAT_VERSION,
            "scheme": self.scheme,
            "network": self.network.full_form(),
            "cycles": self.cycles(),
            "lightpaths": (self._lightpath_json(lightpath, live) for lightpath in self.lightpaths),
            "spare": self.spare,
            "circuits": [_circuit_json(circuit) for circuit in self.circuits],
            "blocked": [
                {"source": demand.source, "target": demand.target, "reason": reason, "detail": why}
                for demand, reason, why in self.blocked
            ],
            "summary": self.summary(),
            "warnings": self.warnings,
        }
        if self.transmission:
            document["optics"] = optics_json(self.options, self.network, self.transmission)
        if self.local_connections:
            document["local"] = [
                {"id": path.id, "node": path.nodes[0], **_clients_json(path.clients)}
                for path in self.local_connections
            ]
        if self.tagged_drops:
            document["dropped_tagged"] = dict(self.tagged_drops)
        if live:
            document["cut"] = sorted(self.failed_links)
        return document

    def _option_warnings(self) -> Iterator[str]:
        """A warning for each option that could not take full effect."""
        options, timing = self.options, self.options.timing
        no_length = sum(link.km is None for link in self.network.links)
        if timing.by_length and no_length:
            yield (
                f"--by-length takes {timing.propagate:g} µs for links with no length ({no_length})"
            )
        if options != options.without_grooming() and not self.grooms:
            yield "the options for grooming count only under --scheme green or mdg"
        yield from optics_warnings(options, self.network, self.transmission, grooms=self.grooms)

    def _lightpath_json(self, lightpath: Lightpath, live: bool) -> Json:
        entry: Json = {
            "id": lightpath.id,
            "source": lightpath.nodes[0],
            "target": lightpath.nodes[-1],
            "working": _hops_json(lightpath.working),
            "detours": [_detour_json(detour) for detour in lightpath.detours.values()],
            "unprotected": lightpath.unprotected,
            "switch_us": self.switch_us(lightpath),
            **_clients_json(lightpath.clients),
        }
        if self.transmission:
            add_signals(entry, lightpath, self.signals)
        if lightpath.vlan:
            entry["vlan"] = lightpath.vlan
        if self.protects_nodes:
            entry["unprotected_nodes"] = self.unprotected_nodes(lightpath)
        if live:
            entry["state"] = self.state(lightpath)
        if restoration := self.restorations.get(lightpath.id):
            entry["stand_in"] = _hops_json(restoration.working)
        return entry

    @cached_property
    def _delays(self) -> Delays:
        return Delays(self.options.timing, self.network.links)

    @cached_property
    def _protected_nodes(self) -> set[str]:
        """The nodes of the domains that protect nodes, apart from their border nodes."""
        domain_of, around = self.network.domain_of, self.network.graph.around
        protected = set()
        for view in self.views:
            if not view.protects_nodes:
                continue
            for node in self.network.domains[view.domain]:
                if all(domain_of[neighbour] == view.domain for _, neighbour in around[node]):
                    protected.add(node)
        return protected


def _service_of(path: Lightpath) -> Service:
    source, target, unprotected = path.nodes[0], path.nodes[-1], frozenset(path.unprotected)
    return Service(path.id, source, target, unprotected, path.vlan, clients=path.clients)


def _clients_json(clients: Clients | None) -> Json:
    """The key `clients`, for a connection that has any."""
    if not clients:
        return {}
    source, target = ({"port": each.port, "mac": each.mac, "ip": each.ip} for each in clients)
    return {"clients": {"source": source, "target": target}}


def _hops_json(hops: Iterable[Channel]) -> list[Json]:
    return [
        {"link": link, "wavelength": first}
        if width == 1
        else {"link": link, "wavelength": first, "width": width}
        for link, first, width in hops
    ]


def _detour_json(detour: Detour) -> Json:
    return {
        "link": detour.link,
        "from": detour.start,
        "to": detour.end,
        "hops": _hops_json(detour.hops),
    }


def _circuit_json(circuit: Circuit) -> Json:
    return {
        "id": circuit.id,
        "source": circuit.nodes[0],
        "target": circuit.nodes[-1],
        "units": circuit.units,
        "lightpaths": [lightpath.id for lightpath in circuit.carriers],
        **_clients_json(circuit.clients),
    }
