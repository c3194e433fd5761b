"""`mhcp`: a Hamiltonian cycle protects the whole domain, or a cycle cover does where there is none.

Guo, Wang, Cao, Hou, Li and Wang, "A New Survivable Heuristic Algorithm Based on Hamiltonian Cycle
Protection in Multi-Domain Optical Networks". A Hamiltonian cycle passes every node, so each link
lies on it or straddles it. The paper's global cycle is in parent/protection/global_cycle.py.
"""

from collections.abc import Iterator, Sequence
from math import inf

from ..cycles.cover import cycle_cover
from ..cycles.cycle import Cycle
from ..cycles.within_reach import cover_within_reach
from ..errors import Reason
from ..model.graph import Path
from ..model.paths import Costs
from ..resources.domain_resources import Backup, OnCycle, Protection, RingPolicy
from ..resources.shared_spare import Risks
from ..resources.spectrum import Stuck
from .base import Proposal, Scheme
from .options import Options


class FixedCycles(Scheme):
    """A scheme in which each link is protected by one cycle, chosen before any request.

    By default spare is held in whole rings of the cycle. With `--reserve exact`, a detour still
    follows the cycle, but holds spare only on the links that it uses.
    """

    def choose_cycles(self) -> dict[str, Cycle]:
        """The cycle that protects each link that is no bridge."""
        raise NotImplementedError

    def prepare(self) -> None:
        self.cycle_of = self.choose_cycles()
        if reach := self.resources.limited_reach:
            max_hops = self.options.max_hops
            self.cycle_of = cover_within_reach(self.cycle_of, self.graph, reach, max_hops)
            uncovered = self.graph.ends.keys() - self.cycle_of.keys()
            self.path_finder.barred_links = frozenset(uncovered - self.graph.bridges)
        self.exact = self.options.exact_spare
        self._protected_by: dict[Cycle, list[str]] = {}
        for link, cycle in self.cycle_of.items():
            self._protected_by.setdefault(cycle, []).append(link)
        #: For each link in each direction, its detours along its cycle, once they are needed.
        self._ways: dict[Path, list[Path]] = {}
        self._on_cycle = {link: OnCycle(link, cycle) for link, cycle in self.cycle_of.items()}

    def holds_rings(self) -> bool:
        return not self.exact

    def cycles(self) -> list[Cycle]:
        return list(self._protected_by)

    def protect(self, path: Path) -> Iterator[Protection]:
        for at, link in enumerate(path.links):
            if link not in self.cycle_of:
                continue
            if self.exact:
                yield self._backup_along_cycle(path.part(at, at + 1))
            else:
                yield self._on_cycle[link]

    def propose(self, source: str, target: str, failures: Sequence[Stuck]) -> Iterator[Proposal]:
        if self.exact:
            yield from super().propose(source, target, failures)
            return
        for costs in self._ever_stricter_costs():
            if path := self.path_finder.working_path(costs, source, target):
                yield path, self.protect(path)
            elif not failures:
                return  # There is no working path at all, and stricter costs will find none.
        if self.resources.transmission:
            # A path may have taken the one wavelength that its ring could keep.
            yield from super().propose(source, target, failures)

    def costs_from(self, node: str) -> Costs:
        """As for any scheme, but without the links that could get no protection."""
        costs, gbps = self.path_finder.working_costs(), self.path_finder.gbps
        # Under continuity, a ring may have no room though no link is full.
        is_roomy = inf not in costs.values() and self.resources.spectrum.lights_any_path(gbps)
        if not (self.exact or is_roomy):
            full = [cycle for cycle in self._protected_by if not self.can_grow(cycle)]
            costs = self._costs_without_new_rings(full)
        return self.path_finder.working_distances(costs, node)

    def can_grow(self, cycle: Cycle) -> bool:
        """Whether there is room for one more ring of a cycle."""
        return self.resources.rings_of(cycle).can_grow()

    def best_way(self, ways: Sequence[Path], risks: Risks) -> Path | None:
        """Of the ways round a cycle that have room, one that needs no new spare.

        Failing that it is the less loaded, so that the two ways take turns, as the paper has them.
        """
        load = self.resources.shared_spare.load
        with_room = None
        for way in sorted(ways, key=lambda way: (load(way, risks.onward[0]), len(way.links), way)):
            price = self.path_finder.spare_price(way, risks)
            if not price:
                return way
            if price < inf and not with_room:
                with_room = way
        return with_room

    def _ever_stricter_costs(self) -> Iterator[Costs]:
        """The link costs for each try. With one cycle, a path that fits with its spare is found.

        Such a path either needs no new ring, or leaves a free channel on each link of the cycle.
        """
        spectrum = self.resources.spectrum
        yield self.path_finder.working_costs()
        # Avoid the links that need a ring for which there is no room.
        growing = [cycle for cycle in self._protected_by if self.can_grow(cycle)]
        full = [cycle for cycle in self._protected_by if cycle not in growing]
        costs = self._costs_without_new_rings(full)
        yield costs
        # Also leave a link's last free channel for the new ring.
        links = (link for cycle in growing for link in cycle.links)
        yield costs | {link: inf for link in links if spectrum.fibres[link].free.bit_count() == 1}
        # Need no new ring at all.
        yield self._costs_without_new_rings(self.cycles())

    def _costs_without_new_rings(self, cycles: Sequence[Cycle]) -> dict[str, float]:
        """The link costs, with each link barred that needs a new ring of one of these cycles."""
        costs = dict(self.path_finder.working_costs())
        for cycle in cycles:
            rings = self.resources.rings_of(cycle)
            for link in self._protected_by[cycle]:
                if not rings.free_shares(link):
                    costs[link] = inf
        return costs

    def _backup_along_cycle(self, hop: Path) -> Backup:
        (link,) = hop.links
        if hop not in self._ways:
            self._ways[hop] = self.resources.ways_round(self.cycle_of[link], hop)
        way = self.best_way(self._ways[hop], self.backup_risks(hop))
        if not way:
            raise Stuck(Reason.SPARE, link)
        return Backup(way)


class Mhcp(FixedCycles):
    """Hamiltonian cycle protection. The parent's backup segments follow the domain's cycles too."""

    @classmethod
    def ring_policy(cls, options: Options) -> RingPolicy:
        return RingPolicy(stay_whole=not options.exact_spare)

    def choose_cycles(self) -> dict[str, Cycle]:
        return cycle_cover(self.graph, max_hops=self.options.max_hops)

    def prepare(self) -> None:
        super().prepare()
        #: The cycles that run over each link, the shortest first.
        self._cycles_over: dict[str, list[Cycle]] = {link: [] for link in self.graph.ends}
        for cycle in sorted(self.cycles(), key=len):
            for link in cycle.links:
                self._cycles_over[link].append(cycle)

    def ride(self, a: str, b: str, risks: Risks, *, quick: bool) -> Path | None:
        """Route a backup segment along a cycle that passes both nodes, or else along several.

        A `quick` one leaves the cycles, as the way round them may be many times as long.
        """
        if quick:
            return super().ride(a, b, risks, quick=True)
        cycle = next((c for c in self.cycles() if c.passes(a) and c.passes(b)), None)
        path = self.best_way(cycle.arcs(a, b), risks) if cycle else None
        if not path and self.resources.transmission:
            # Rings of different cycles have different wavelengths, so they give no way through.
            return super().ride(a, b, risks, quick=False)
        if not path:
            # A bridge lies between gates only where the network has grown round one in use.
            off_cycles = (link for link, cycles in self._cycles_over.items() if not cycles)
            off_cycles = (link for link in off_cycles if link not in self.graph.bridges)
            path = self.shortest(self.spare_costs(risks, off_cycles), a, b)
        if path and not self.exact and not self._add_rings_under(path, risks, cycle):
            return None
        return path

    def _add_rings_under(self, path: Path, risks: Risks, preferred: Cycle | None) -> bool:
        """Add rings until a backup segment can share their channels all the way, if there is room.

        This is the one place where a scheme changes the resources. The paper holds all spare in
        whole cycles, so a backup segment must not take single channels of its own.
        """
        if self.resources.transmission and preferred:
            # A new ring has one wavelength on each section of the path, so one ring is enough. If
            # it has no room, the backup segment must do with channels of its own.
            if self.path_finder.spare_price(path, risks) and self.can_grow(preferred):
                self.resources.grow(self.resources.rings_of(preferred))
            return True
        lacking_on, bridges = self.resources.shared_spare.lacking, self.graph.bridges
        while lacking := [link for link in lacking_on(path, risks) if link not in bridges]:
            growing = [cycle for cycle in self._cycles_over[lacking[0]] if self.can_grow(cycle)]
            if not growing:
                return False
            cycle = preferred if preferred in growing else growing[0]
            self.resources.grow(self.resources.rings_of(cycle))
        return True
