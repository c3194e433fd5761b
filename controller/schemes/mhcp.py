"""`mhcp`: a Hamiltonian cycle protects the whole domain, or a cover does where there is none.

Guo, Wang, Cao, Hou, Li and Wang, "A New Survivable Heuristic Algorithm Based on Hamiltonian Cycle
Protection in Multi-Domain Optical Networks". The global cycle is the parent's: see global_cycle.py.
"""

from collections.abc import Iterator, Sequence
from math import inf

from ..cycles.cover import cycle_cover
from ..cycles.cycle import Cycle
from ..errors import Reason
from ..model.graph import Path
from ..model.paths import Costs, distances
from ..resources.domain_resources import Backup, OnCycle, Protection
from ..resources.shared_spare import Risks
from ..resources.spectrum import Stuck
from .base import Proposal, Scheme


class FixedCycles(Scheme):
    """Each link is protected by one cycle, chosen before any request."""

    def choose_cycles(self) -> dict[str, Cycle]:
        raise NotImplementedError

    def prepare(self) -> None:
        self.cycle_of = self.choose_cycles()
        self.exact = self.options.reserve == "exact"
        self._links_of: dict[Cycle, list[str]] = {}
        for link, cycle in self.cycle_of.items():
            self._links_of.setdefault(cycle, []).append(link)
        self._on_cycle = {link: OnCycle(link, cycle) for link, cycle in self.cycle_of.items()}

    def cycles(self) -> list[Cycle]:
        return list(self._links_of)

    def protect(self, path: Path) -> Iterator[Protection]:
        for at, link in enumerate(path.links):
            if link in self.cycle_of:
                yield self._exact_backup(path, at) if self.exact else self._on_cycle[link]

    def propose(self, source: str, target: str, failures: Sequence[Stuck]) -> Iterator[Proposal]:
        if self.exact:
            yield from super().propose(source, target, failures)
            return
        for costs in self._ever_stricter_costs():
            if path := self.shortest(costs, source, target):
                yield path, self.protect(path)
            elif not failures:
                return

    def costs_from(self, node: str) -> Costs:
        costs = self.resources.spectrum.costs
        if not self.exact and inf in costs.values():
            costs = self._barring([c for c in self._links_of if not self._can_grow(c)])
        return distances(self.graph, costs, node)

    def _ever_stricter_costs(self) -> Iterator[Costs]:
        """With one cycle, these find a path whenever path and spare fit together.

        Either the path needs no new ring, or it leaves a free channel on each link of the cycle.
        """
        spectrum = self.resources.spectrum
        yield spectrum.costs
        growing = [cycle for cycle in self._links_of if self._can_grow(cycle)]
        costs = self._barring([cycle for cycle in self._links_of if cycle not in growing])
        yield costs
        links = (link for cycle in growing for link in cycle.links)
        yield costs | {link: inf for link in links if spectrum.fibres[link].free.bit_count() == 1}
        yield self._barring(self.cycles())

    def _can_grow(self, cycle: Cycle) -> bool:
        return self.resources.rings_of(cycle).can_grow()

    def _barring(self, cycles: Sequence[Cycle]) -> dict[str, float]:
        """The costs, with each link barred that would need a new ring of one of these cycles."""
        costs = dict(self.resources.spectrum.costs)
        for cycle in cycles:
            rings = self.resources.rings_of(cycle)
            costs.update((link, inf) for link in self._links_of[cycle] if not rings.has_slot(link))
        return costs

    def _exact_backup(self, path: Path, at: int) -> Backup:
        link = path.links[at]
        ways = self.cycle_of[link].ways(link, path.nodes[at], path.nodes[at + 1])
        ways = ways if self.resources.both_ways else ways[:1]
        risks = self.resources.risks(path, [link], [link])
        if not (way := self._less_loaded([way.without_loops() for way in ways], risks)):
            raise Stuck(Reason.SPARE, link)
        return Backup(way)

    def _less_loaded(self, ways: Sequence[Path], risks: Risks) -> Path | None:
        """The way that needs no new spare; else the two take turns, and so share the load."""
        shared_spare = self.resources.shared_spare
        ranked = [
            (price > 0, shared_spare.depth(way, risks.onward[0]), len(way.links), way)
            for way in ways
            if (price := shared_spare.price(way, risks)) < inf
        ]
        return min(ranked)[-1] if ranked else None


class Mhcp(FixedCycles):
    """Rides, too, keep to the cycles."""

    def choose_cycles(self) -> dict[str, Cycle]:
        return cycle_cover(self.graph, max_hops=self.options.max_hops)

    def prepare(self) -> None:
        super().prepare()
        self.resources.whole_rings = not self.exact
        self._over: dict[str, list[Cycle]] = {link: [] for link in self.graph.ends}
        for cycle in sorted(self.cycles(), key=len):
            for link in cycle.links:
                self._over[link].append(cycle)

    def ride(self, a: str, b: str, risks: Risks, *, quick: bool) -> Path | None:
        cycle = next((c for c in self.cycles() if c.passes(a) and c.passes(b)), None)
        path = cycle and self._less_loaded(cycle.arcs(a, b), risks)
        if not path:
            off_cycles = (link for link, cycles in self._over.items() if not cycles)
            path = self.shortest(self.spare_costs(risks, off_cycles), a, b)
        while (
            path
            and not self.exact
            and (lacking := self.resources.shared_spare.lacking(path, risks))
        ):
            # The one place where a scheme writes: a ride takes its channels from whole rings.
            growing = [c for c in self._over[lacking[0]] if self._can_grow(c)]
            if not growing:
                return None
            self.resources.grow(self.resources.rings_of(cycle if cycle in growing else growing[0]))
        return path
