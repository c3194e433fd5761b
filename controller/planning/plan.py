"""A plan: the domains' views put together, from memory or from running controllers alike."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ..domain.view import DomainView
from ..errors import Reason
from ..model.channels import Channel
from ..model.network import Demand, Json, Network
from ..model.power import Power
from ..model.wiring import Wiring
from ..model.wording import counted
from ..rules.clients import Service
from ..rules.model import Tables
from ..rules.rulebook import tables_for
from ..schemes.options import Options
from ..schemes.registry import GROOMING
from ..schemes.timing import Delays, whole_us
from .circuits import Circuit, circuits_in, power_of
from .detours import Detour
from .lightpaths import Lightpath, LightpathState, lightpaths_in

FORMAT_VERSION = 1


class Refused(NamedTuple):
    demand: Demand
    reason: Reason
    detail: str


@dataclass(frozen=True)
class Plan:
    scheme: str
    network: Network
    views: Sequence[DomainView]
    #: In the parent's names.
    global_cycles: Sequence[Sequence[str]]
    options: Options
    blocked: Sequence[Refused] = ()
    #: How many loose routes the parent searched for.
    searches: int = 0
    #: Whether every domain has given its view, and none was in the middle of a change.
    at_rest: bool = False

    @cached_property
    def _found(self) -> list[Lightpath]:
        cross_connects = (connects for view in self.views for connects in view.cross_connects)
        return lightpaths_in(cross_connects, self.network.graph, at_rest=self.at_rest)

    @cached_property
    def lightpaths(self) -> list[Lightpath]:
        return [lightpath for lightpath in self._found if not lightpath.restoration]

    @cached_property
    def restorations(self) -> dict[str, Lightpath]:
        return {lightpath.id: lightpath for lightpath in self._found if lightpath.restoration}

    @cached_property
    def spare(self) -> dict[str, list[int]]:
        spare: dict[str, set[int]] = {link.id: set() for link in self.network.links}
        for view in self.views:
            for link, wavelengths in view.spare.items():
                spare[link].update(wavelengths)
        return {link: sorted(wavelengths) for link, wavelengths in spare.items() if wavelengths}

    @cached_property
    def failed_links(self) -> frozenset[str]:
        return frozenset(link for view in self.views for link in view.failed_links)

    @cached_property
    def warnings(self) -> list[str]:
        told = (f"{view.domain}: {warning}" for view in self.views for warning in view.warnings)
        return [*told, *self._unheeded()]

    def cycles(self) -> list[Json]:
        real = {alias: node for view in self.views for alias, node in view.aliases.items()}
        local = [
            {"domain": v.domain, "nodes": list(nodes)} for v in self.views for nodes in v.cycles
        ]
        outer = ([real.get(gate, gate) for gate in gates] for gates in self.global_cycles)
        return [*local, *({"domain": None, "nodes": nodes} for nodes in outer)]

    def services(self) -> list[Service]:
        """What the clients are owed: the lightpaths, or under grooming the circuits."""
        if not self.grooms:
            return [
                Service(p.id, p.nodes[0], p.nodes[-1], frozenset(p.unprotected), p.vlan)
                for p in self.lightpaths
            ]
        return [
            Service(
                circuit.id,
                circuit.nodes[0],
                circuit.nodes[-1],
                frozenset(link for path in circuit.carriers for link in path.unprotected),
                carriers=tuple(path.id for path in circuit.carriers),
            )
            for circuit in self.circuits
        ]

    def lightpaths_by_service(self) -> dict[str, tuple[Lightpath, ...]]:
        """The lightpaths that each service rides."""
        if self.grooms:
            return {circuit.id: circuit.carriers for circuit in self.circuits}
        return {lightpath.id: (lightpath,) for lightpath in self.lightpaths}

    @property
    def grooms(self) -> bool:
        return self.views[0].scheme in GROOMING

    @cached_property
    def circuits(self) -> list[Circuit]:
        cross_connects = (connects for view in self.views for connects in view.cross_connects)
        return circuits_in(cross_connects, self.lightpaths) if self.grooms else []

    def power(self) -> Power:
        return power_of(self.network, self.lightpaths, self.circuits, self.options.wattages)

    def tables(self, wiring: Wiring) -> dict[str, Tables]:
        return tables_for((s for view in self.views for s in view.cross_connects), wiring)

    def state(self, lightpath: Lightpath) -> LightpathState:
        restoration = self.restorations.get(lightpath.id)
        if restoration and restoration.survives(self.failed_links):
            return LightpathState.RESTORED
        return lightpath.state(self.failed_links)

    def switch_us(self, lightpath: Lightpath) -> int | None:
        """The worst modelled switching time, if the lightpath has a detour at all."""
        own, delays = set(lightpath.working), self._delays
        times = (
            sum((delays.back if hop in own else delays.along)[hop.link] for hop in detour.hops)
            for detour in lightpath.detours.values()
        )
        return whole_us(delays.constant + max(times)) if lightpath.detours else None

    def unprotected_nodes(self, lightpath: Lightpath) -> list[str]:
        """The transit nodes whose death it is not promised to survive."""
        return [
            node
            for node in lightpath.nodes[1:-1]
            if node not in self._mortal
            or not lightpath.survives({link for link, _ in self.network.graph.around[node]})
        ]

    @property
    def protects_nodes(self) -> bool:
        return any(view.protects_nodes for view in self.views)

    def summary(self) -> Json:
        working = sum(len(lightpath.working) for lightpath in self.lightpaths)
        spare = sum(map(len, self.spare.values()))
        reports = {view.domain: dict(view.report) for view in self.views if view.report}
        return {
            "accepted": len(self.circuits if self.grooms else self.lightpaths),
            "blocked": len(self.blocked),
            "working": working,
            "spare": spare,
            "redundancy": round(spare / working, 4) if working else 0.0,
            "dijkstra_runs": self.searches + sum(view.searches for view in self.views),
            **({"domains": reports} if reports else {}),
            **({"power": self.power().document()} if self.grooms else {}),
        }

    def document(self, *, live: bool = False) -> Json:
        """The plan as JSON. A live one also says what the cuts of the moment have done."""
        streamed = self.streamed_document(live=live)
        return streamed | {"lightpaths": list(streamed["lightpaths"])}

    def streamed_document(self, *, live: bool = False) -> Json:
        """The same with an iterator for the lightpaths, which may not all fit in memory."""
        return {
            "version": FORMAT_VERSION,
            "scheme": self.scheme,
            "network": self.network.full_form(),
            "cycles": self.cycles(),
            "lightpaths": (self._lightpath(lightpath, live) for lightpath in self.lightpaths),
            "spare": self.spare,
            "circuits": [_circuit(circuit) for circuit in self.circuits],
            "blocked": [
                {"source": demand.source, "target": demand.target, "reason": reason, "detail": why}
                for demand, reason, why in self.blocked
            ],
            "summary": self.summary(),
            "warnings": self.warnings,
        } | ({"cut": sorted(self.failed_links)} if live else {})

    def _unheeded(self) -> Iterator[str]:
        """Options that did not do all that they say."""
        options, timing = self.options, self.options.timing
        if (bound := options.max_switch_us) is not None and (
            slow := [us for us in map(self.switch_us, self.lightpaths) if us and us > bound]
        ):
            yield (
                f"--max-switch-us is exceeded by {counted(len(slow), 'lightpath')}, at up to "
                f"{max(slow)} µs; it bounds paths and sub-paths, not cycles"
            )
        if timing.by_length and (bare := sum(link.km is None for link in self.network.links)):
            yield f"--by-length takes {timing.propagate:g} µs for links with no length ({bare})"
        if options != options.without_grooming() and not self.grooms:
            yield "the options for grooming count only under --scheme green or mdg"

    def _lightpath(self, lightpath: Lightpath, live: bool) -> Json:
        entry: Json = {
            "id": lightpath.id,
            "source": lightpath.nodes[0],
            "target": lightpath.nodes[-1],
            "working": _hops(lightpath.working),
            "detours": [_detour(detour) for detour in lightpath.detours.values()],
            "unprotected": lightpath.unprotected,
            "switch_us": self.switch_us(lightpath),
        }
        if lightpath.vlan:
            entry["vlan"] = lightpath.vlan
        if self.protects_nodes:
            entry["unprotected_nodes"] = self.unprotected_nodes(lightpath)
        if live:
            entry["state"] = self.state(lightpath)
        if restoration := self.restorations.get(lightpath.id):
            entry["stand_in"] = _hops(restoration.working)
        return entry

    @cached_property
    def _delays(self) -> Delays:
        return Delays(self.options.timing, self.network.links)

    @cached_property
    def _mortal(self) -> set[str]:
        domain_of, around = self.network.domain_of, self.network.graph.around
        return {
            node
            for view in self.views
            if view.protects_nodes
            for node in self.network.domains[view.domain]
            if all(domain_of[other] == view.domain for _, other in around[node])
        }


def _hops(hops: Iterable[Channel]) -> list[Json]:
    return [{"link": hop.link, "wavelength": hop.wavelength} for hop in hops]


def _detour(detour: Detour) -> Json:
    return {"link": detour.link, "from": detour.start, "to": detour.end, "hops": _hops(detour.hops)}


def _circuit(circuit: Circuit) -> Json:
    return {
        "id": circuit.id,
        "source": circuit.nodes[0],
        "target": circuit.nodes[-1],
        "units": circuit.units,
        "lightpaths": [lightpath.id for lightpath in circuit.carriers],
    }
