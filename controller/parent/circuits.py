"""A parent that grooms: it routes circuits, and keeps the carriers that each span one trunk.

A carrier is set up like any lightpath, just before the circuit that needs it. One that is left with
no circuit, by a release, a refusal or a crash, is taken down.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import inf
from statistics import fmean

from ..errors import Blocked, Reason, unknown
from ..model.graph import Path
from ..model.power import Equipment
from ..protocol.messages import Request
from ..protocol.units import require_fit
from ..schemes.green import paper_cost, share_in_use
from ..schemes.options import Options
from .attempt import (
    Crankback,
    LightpathKind,
    LightpathRecord,
    SetupAttempt,
)
from .children import Children
from .parent import Parent, ParentTopology
from .routing import LooseRoute
from .setup import ROUTES

#: Breaks ties in watts: a carrier that is already lit still counts as a hop.
_TIE = 1 / 1024


class GroomingParent(Parent):
    def __init__(
        self, children: Children, parent_topology: ParentTopology, options: Options
    ) -> None:
        super().__init__(children, parent_topology, options)
        self._scheme, self._units = (
            parent_topology.abstract_topologies[0].scheme,
            parent_topology.abstract_topologies[0].units,
        )
        self.equipment = Equipment(self.topology.trunks.values(), options.wattages)
        #: By trunk and then wavelength, each carrier and the units on it.
        self._carriers: defaultdict[str, dict[int, LightpathRecord]] = defaultdict(dict)
        self._load: defaultdict[str, dict[int, int]] = defaultdict(dict)

    def services(self) -> dict[str, LightpathRecord]:
        return {
            name: path
            for name, path in self.lightpaths.items()
            if path.kind is LightpathKind.CIRCUIT
        }

    def disconnect(self, name: str) -> None:
        if name not in self.lightpaths or self.lightpaths[name].kind is not LightpathKind.CIRCUIT:
            raise unknown("circuit", name, self.services())
        circuit = self.lightpaths[name]
        self._drop(circuit)
        self._put_out(circuit.route.trunks)

    def recover(self, domains: Iterable[str] | None = None) -> None:
        super().recover(domains)
        self._put_out(list(self._load))

    def _may_group(self, requests: Sequence[Request]) -> bool:
        """A circuit's route depends on carriers that the one before it has committed."""
        return False

    def _set_up(self, name: str, request: Request, route: LooseRoute | None) -> SetupAttempt:
        require_fit(request, self._units)
        crankback, failures = Crankback(), list[Blocked]()
        for _ in range(ROUTES):
            costs = _TrunkCosts(self, request.units, crankback)
            if not (route := self.setup.route(request, crankback, trunk_costs=costs)):
                break
            try:
                wavelengths = [
                    self._carrier(route, at, request, crankback) for at in range(len(route.trunks))
                ]
                return self.setup.attempt(
                    name, request, route, crankback, LightpathKind.CIRCUIT, wavelengths
                )
            except Blocked as blocked:
                self._put_out(route.trunks)
                if not route.trunks:
                    raise
                failures.append(blocked)
        raise self.setup.diagnosis(request, failures)

    def trunk_cost(self, trunk: str, units: int) -> float:
        lit, spectrum = self._with_room(trunk, units), self.resources.spectrum
        if trunk in spectrum.failed_links or not (lit or spectrum.fibres[trunk].free):
            return inf
        if self._scheme == "mdg":
            return 1
        link, equipment = self.topology.trunks[trunk], self.equipment
        if self.options.objective == "watts":
            ends = equipment.watts_to_start(link.ends[0]) + equipment.watts_to_end(link.ends[1])
            return _TIE + (0 if lit else ends + equipment.watts_to_light(trunk))
        domains = dict.fromkeys(self.topology.domain_of[end] for end in link.ends)
        meshes = (self.children.link_costs(domain).costs.items() for domain in domains)
        costs = [cost for mesh in meshes for a, to in mesh for b, cost in to.items() if a < b]
        if costs:
            return fmean(costs)
        # Neither domain has two borders, so the trunk stands as an abstract link of one hop.
        load = share_in_use(sum(self._load[trunk].values()), link.wavelengths * self._units)
        return paper_cost(self.options.alpha, load, 1)

    def _with_room(self, trunk: str, units: int) -> int | None:
        room = self._units - units
        return next((w for w, load in self._load[trunk].items() if load <= room), None)

    def _carrier(self, route: LooseRoute, at: int, request: Request, crankback: Crankback) -> int:
        """The wavelength of a carrier with room on one of a route's trunks, lit now if need be."""
        trunk, (before, after) = route.trunks[at], route.loose_hops[at : at + 2]
        if wavelength := self._with_room(trunk, request.units):
            return wavelength
        loose_hops = before._replace(entry=before.exit), after._replace(exit=after.entry)
        loose_hops = (
            loose_hops if before.exit == self.topology.trunks[trunk].ends[0] else loose_hops[::-1]
        )
        name, ends = (
            f"L{self._serials.carriers + 1}",
            Request(loose_hops[0].entry, loose_hops[1].exit),
        )
        own, failure = Crankback(), Blocked(Reason.SPARE, "between domains")
        for _ in range(ROUTES):
            try:
                draft = self.setup.attempt(
                    name, ends, LooseRoute(loose_hops, (trunk,)), own, LightpathKind.CARRIER
                )
            except Blocked as blocked:
                failure = blocked
                if (
                    own.trunks
                    or own.cycles
                    or own.loose_hops
                    or blocked.reason is Reason.UNREACHABLE
                ):
                    break
            else:
                self._serials.carriers += 1
                self._keep(draft)
                return draft.lightpath.wavelengths[0]
        crankback.trunks.add(trunk)
        raise failure

    def _put_out(self, trunks: Iterable[str]) -> None:
        for trunk in trunks:
            for wavelength in [w for w, load in self._load[trunk].items() if not load]:
                self._drop(self._carriers[trunk][wavelength])
        self._shrink()

    def _index(self, lightpath: LightpathRecord) -> None:
        super()._index(lightpath)
        self._count(lightpath, 1)

    def _drop(self, lightpath: LightpathRecord) -> None:
        self._count(lightpath, -1)
        super()._drop(lightpath)

    def _count(self, lightpath: LightpathRecord, change: int) -> None:
        for trunk, wavelength in zip(lightpath.route.trunks, lightpath.wavelengths, strict=True):
            if lightpath.kind is LightpathKind.CIRCUIT:
                self._load[trunk][wavelength] += change * lightpath.request.units
                continue
            self.equipment.count_carrier(Path(self.topology.trunks[trunk].ends, (trunk,)), change)
            if change > 0:
                self._carriers[trunk][wavelength], self._load[trunk][wavelength] = lightpath, 0
            else:
                del self._carriers[trunk][wavelength], self._load[trunk][wavelength]


class _TrunkCosts(dict[str, float]):
    """Worked out for those trunks alone that a search comes to."""

    def __init__(self, parent: GroomingParent, units: int, crankback: Crankback) -> None:
        super().__init__(dict.fromkeys(crankback.trunks, inf))
        self._parent, self._units = parent, units

    def __missing__(self, trunk: str) -> float:
        return self.setdefault(trunk, self._parent.trunk_cost(trunk, self._units))
