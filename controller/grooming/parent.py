"""A parent that grooms: it routes circuits, and keeps the carriers that each span one trunk.

A carrier is set up like any lightpath, just before the circuit that needs it. One that is left with
no circuit, by a release, a refusal or a crash, is taken down.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import inf
from statistics import fmean

from controller.errors import Blocked, Reason, unknown
from controller.grooming.abstraction import paper_cost, share_in_use
from controller.grooming.power import Equipment
from controller.grooming.units import require_fit
from controller.hierarchy.children import Children
from controller.hierarchy.draft import Draft, Kind, Lessons, Lightpath
from controller.hierarchy.messages import Request
from controller.hierarchy.parent import Atlas, Parent
from controller.hierarchy.routing import LooseRoute
from controller.hierarchy.setup import ROUTES
from controller.network.graph import Path
from controller.schemes.options import Options

#: Breaks ties in watts: a carrier that is already lit still counts as a hop.
_TIE = 1 / 1024


class GroomingParent(Parent):
    def __init__(self, children: Children, atlas: Atlas, options: Options) -> None:
        super().__init__(children, atlas, options)
        self._scheme, self._units = atlas.outlines[0].scheme, atlas.outlines[0].units
        self.equipment = Equipment(self.topology.trunks.values(), options.wattages)
        #: By trunk and then wavelength, each carrier and the units on it.
        self._carriers: defaultdict[str, dict[int, Lightpath]] = defaultdict(dict)
        self._load: defaultdict[str, dict[int, int]] = defaultdict(dict)

    def services(self) -> dict[str, Lightpath]:
        return {name: path for name, path in self.lightpaths.items() if path.kind is Kind.CIRCUIT}

    def disconnect(self, name: str) -> None:
        if name not in self.lightpaths or self.lightpaths[name].kind is not Kind.CIRCUIT:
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

    def _set_up(self, name: str, request: Request, route: LooseRoute | None) -> Draft:
        require_fit(request, self._units)
        lessons, failures = Lessons(), list[Blocked]()
        for _ in range(ROUTES):
            costs = _TrunkCosts(self, request.units, lessons)
            if not (route := self.setup.route(request, lessons, trunk_costs=costs)):
                break
            try:
                wavelengths = [
                    self._carrier(route, at, request, lessons) for at in range(len(route.trunks))
                ]
                return self.setup.attempt(name, request, route, lessons, Kind.CIRCUIT, wavelengths)
            except Blocked as blocked:
                self._put_out(route.trunks)
                if not route.trunks:
                    raise
                failures.append(blocked)
        raise self.setup.diagnosis(request, failures)

    def trunk_cost(self, trunk: str, units: int) -> float:
        lit, ledger = self._with_room(trunk, units), self.backbone.ledger
        if trunk in ledger.dark or not (lit or ledger.fibres[trunk].free):
            return inf
        if self._scheme == "mdg":
            return 1
        link, equipment = self.topology.trunks[trunk], self.equipment
        if self.options.objective == "watts":
            ends = equipment.watts_to_start(link.ends[0]) + equipment.watts_to_end(link.ends[1])
            return _TIE + (0 if lit else ends + equipment.watts_to_light(trunk))
        domains = dict.fromkeys(self.topology.domain_of[end] for end in link.ends)
        meshes = (self.children.offer(domain).costs.items() for domain in domains)
        costs = [cost for mesh in meshes for a, to in mesh for b, cost in to.items() if a < b]
        if costs:
            return fmean(costs)
        # Neither domain has two borders, so the trunk stands as an abstract link of one hop.
        load = share_in_use(sum(self._load[trunk].values()), link.wavelengths * self._units)
        return paper_cost(self.options.alpha, load, 1)

    def _with_room(self, trunk: str, units: int) -> int | None:
        room = self._units - units
        return next((w for w, load in self._load[trunk].items() if load <= room), None)

    def _carrier(self, route: LooseRoute, at: int, request: Request, lessons: Lessons) -> int:
        """The wavelength of a carrier with room on one of a route's trunks, lit now if need be."""
        trunk, (before, after) = route.trunks[at], route.stays[at : at + 2]
        if wavelength := self._with_room(trunk, request.units):
            return wavelength
        stays = before._replace(entry=before.exit), after._replace(exit=after.entry)
        stays = stays if before.exit == self.topology.trunks[trunk].ends[0] else stays[::-1]
        name, ends = f"L{self._serials.carriers + 1}", Request(stays[0].entry, stays[1].exit)
        own, failure = Lessons(), Blocked(Reason.SPARE, "between domains")
        for _ in range(ROUTES):
            try:
                draft = self.setup.attempt(
                    name, ends, LooseRoute(stays, (trunk,)), own, Kind.CARRIER
                )
            except Blocked as blocked:
                failure = blocked
                if own.trunks or own.cycles or own.stays or blocked.reason is Reason.UNREACHABLE:
                    break
            else:
                self._serials.carriers += 1
                self._keep(draft)
                return draft.lightpath.wavelengths[0]
        lessons.trunks.add(trunk)
        raise failure

    def _put_out(self, trunks: Iterable[str]) -> None:
        for trunk in trunks:
            for wavelength in [w for w, load in self._load[trunk].items() if not load]:
                self._drop(self._carriers[trunk][wavelength])
        self._shrink()

    def _index(self, lightpath: Lightpath) -> None:
        super()._index(lightpath)
        self._count(lightpath, 1)

    def _drop(self, lightpath: Lightpath) -> None:
        self._count(lightpath, -1)
        super()._drop(lightpath)

    def _count(self, lightpath: Lightpath, change: int) -> None:
        for trunk, wavelength in zip(lightpath.route.trunks, lightpath.wavelengths, strict=True):
            if lightpath.kind is Kind.CIRCUIT:
                self._load[trunk][wavelength] += change * lightpath.request.units
                continue
            self.equipment.count_carrier(Path(self.topology.trunks[trunk].ends, (trunk,)), change)
            if change > 0:
                self._carriers[trunk][wavelength], self._load[trunk][wavelength] = lightpath, 0
            else:
                del self._carriers[trunk][wavelength], self._load[trunk][wavelength]


class _TrunkCosts(dict[str, float]):
    """Worked out for those trunks alone that a search comes to."""

    def __init__(self, parent: GroomingParent, units: int, lessons: Lessons) -> None:
        super().__init__(dict.fromkeys(lessons.trunks, inf))
        self._parent, self._units = parent, units

    def __missing__(self, trunk: str) -> float:
        return self.setdefault(trunk, self._parent.trunk_cost(trunk, self._units))
