"""`pcycle`: the p-cycles that need least spare.

For a known set of demands an integer program chooses routes and cycles. For requests that come one
by one, spare that is already there serves first, and otherwise the cycle that serves best is added.
"""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from math import inf
from typing import Self

from ..cycles.candidates import candidates
from ..cycles.cycle import Cycle
from ..cycles.within_reach import candidates_within_reach
from ..errors import Reason
from ..model.graph import Path
from ..model.lit_paths import LitPaths
from ..model.network import Json
from ..resources.domain_resources import Backup, DomainResources, OnCycle, Protection, RingPolicy
from ..resources.spectrum import Stuck
from .base import Proposal, Scheme
from .options import Options

#: On a flexible grid, how many of a link's shortest ways round the candidates are compared.
_WAYS_PRICED = 8


class PCycle(Scheme):
    """Link protection by p-cycles, designed for a known set of demands or added one by one."""

    @classmethod
    def ring_policy(cls, options: Options) -> RingPolicy:
        # A share that moved to another cycle might land on one that is over `--max-hops`.
        return RingPolicy(mix_cycles=options.max_hops is None)

    def prepare(self) -> None:
        #: The design's working paths for each pair of ends, in order. None is a blocked demand.
        self._routes: defaultdict[tuple[str, str], deque[Path | None]] = defaultdict(deque)
        #: How many rings of each cycle the design has.
        self._designed: dict[Cycle, int] = {}
        self._figures: Json = {}
        self._shortest_ways = cache(self._find_shortest_ways)
        self.path_finder.bar_links_without_detours()

    def holds_rings(self) -> bool:
        return self.options.grid == "fixed"

    def cycles(self) -> list[Cycle]:
        if self.holds_rings():
            return super().cycles()
        paths = self.resources.shared_spare.paths()
        return list(dict.fromkeys(filter(None, map(self._cycle_of_way.get, paths))))

    def on_other(self, resources: DomainResources) -> Self:
        """The trial has no design: it would use up the routes that are meant for real demands."""
        trial = super().on_other(resources)
        trial._routes, trial._designed, trial._figures = defaultdict(deque), {}, {}
        trial._candidates = self._candidates
        return trial

    def expect(self, segments: Sequence[tuple[str, str]]) -> None:
        """Design routes and cycles for all segments together. Rings are added as they come."""
        from ..cycles.optimal import design  # The solver is slow to import.

        if not segments:
            return
        if self.resources.limited_reach or self.path_finder.fixed_routes or not self.holds_rings():
            self.warnings.append(
                "the cycles are added one by one, as the solver's design knows nothing of reach, "
                "of a flexible grid or of --metric"
            )
            return
        fibres = self.resources.spectrum.fibres
        room = {link: fibre.free.bit_count() for link, fibre in fibres.items()}
        seconds, max_hops = self.options.time_limit, self.options.max_hops
        best = design(self.graph, segments, room, seconds=seconds, max_hops=max_hops)
        # A design that carries nothing has no room to keep for others, and the solver can miss
        # what fits. So the demands are then taken one by one.
        if any(best.routes):
            for ends, route in zip(segments, best.routes, strict=True):
                self._routes[ends].append(route)
        self._designed = dict(best.copies)
        self._figures = {
            "designed": best.total,
            "bound": best.bound,
            "gap": round(best.gap, 4),
            "timed_out": best.timed_out,
        }
        if best.timed_out:
            self.warnings.append(
                f"the solver ran out of time; this is its best design, within {best.gap:.1%} of "
                "the bound, and another run may differ"
            )

    def report(self) -> Json:
        return self._figures

    def propose(self, source: str, target: str, failures: Sequence[Stuck]) -> Iterator[Proposal]:
        if routes := self._routes.get((source, target)):
            route = routes.popleft()
            if not route:
                return  # The design blocks it: any path would take room that it gave to others.
            yield route, self.protect(route)
        yield from super().propose(source, target, failures)

    def protect(self, path: Path) -> Iterator[Protection]:
        for at, link in enumerate(path.links):
            if link in self.graph.bridges:
                continue
            if self.holds_rings():
                cycle = self._with_room(link) or self._from_design(link) or self._best_new(link)
                yield OnCycle(link, cycle)
            else:
                yield self._cheapest_way_round(path.part(at, at + 1))

    def _cheapest_way_round(self, hop: Path) -> Backup:
        """On a flexible grid: of a link's ways round the candidates, the one that adds least."""
        risks = self.backup_risks(hop)
        prices = {way: self.path_finder.spare_price(way, risks) for way in self._shortest_ways(hop)}
        if min(prices.values(), default=inf) == inf:
            return self.detour(hop)
        return Backup(min(prices, key=prices.__getitem__))

    def _find_shortest_ways(self, hop: Path) -> list[Path]:
        (link,) = hop.links
        cycles = (cycle for cycle, shares in self._candidates if link in shares)
        short_cycles = (cycle for cycle in cycles if self._is_short_enough(cycle, link))
        ways = (way for cycle in short_cycles for way in self.resources.ways_round(cycle, hop))
        return sorted(dict.fromkeys(ways), key=lambda way: len(way.links))[:_WAYS_PRICED]

    def _with_room(self, link: str) -> Cycle | None:
        """The shortest cycle that can protect a link with no new ring."""
        cycles = (rings.cycle for rings in self.resources.rings.values() if rings.free_shares(link))
        shortest = min(cycles, key=len, default=None)
        return shortest if shortest and self._is_short_enough(shortest, link) else None

    def _from_design(self, link: str) -> Cycle | None:
        """A cycle that protects a link, and has fewer rings so far than the design gives it."""
        for cycle, copies in self._designed.items():
            rings = self.resources.rings_of(cycle)
            is_wanted = link in rings.shares_per_ring and len(rings.copies) < copies
            if is_wanted and self._is_short_enough(cycle, link) and rings.can_grow():
                return cycle
        return None

    def _best_new(self, needed: str) -> Cycle:
        """Of the candidates that protect a link, the one that is worth most for its length.

        Each free share that a link has already halves the worth of another for it.
        """
        resources = self.resources
        held = [rings for rings in resources.rings.values() if rings.copies]
        worth = {link: 0.5 ** sum(r.free_shares(link) for r in held) for link in self.graph.ends}
        scored = [
            (sum(worth[link] * count for link, count in shares.items()) / len(cycle), cycle)
            for cycle, shares in self._candidates
            if needed in shares and self._is_short_enough(cycle, needed)
        ]
        for _, cycle in sorted(scored, key=lambda pair: -pair[0]):
            if resources.has_room_for_ring(cycle):
                return cycle
        return self._shortest_with_room(needed)

    def _shortest_with_room(self, link: str) -> Cycle:
        """The shortest cycle over a link that has room for a ring, where no candidate has."""
        can_pin = self.resources.shared_spare.can_pin
        a, b = self.graph.ends[link]
        costs = {
            other: 1.0 if other != link and can_pin(other) else inf for other in self.graph.ends
        }
        rest = None
        if can_pin(link) and self.resources.transmission:
            pinnable = self.resources.shared_spare.pinnable
            paths = LitPaths(
                self.graph, self.resources.transmission, lambda each, _: pinnable((each, link))
            )
            rest = paths.cheapest(costs, a, b)
        elif can_pin(link):
            rest = self.shortest(costs, a, b)
        if not rest:
            raise Stuck(Reason.SPARE, link)
        return Cycle(rest.nodes, (*rest.links, link))

    def _is_short_enough(self, cycle: Cycle, link: str) -> bool:
        """Whether a cycle is within `--max-hops`, or no candidate for the link is shorter."""
        max_hops = self.options.max_hops
        if max_hops is None or len(cycle) <= max_hops:
            return True
        return all(len(other) >= len(cycle) for other, shares in self._candidates if link in shares)

    @cached_property
    def _candidates(self) -> list[tuple[Cycle, dict[str, int]]]:
        """The cycles to choose from, each with the shares that one ring has for each link."""
        if reach := self.resources.limited_reach:
            cycles = candidates_within_reach(self.graph, reach, self.options.max_hops)
        else:
            cycles = candidates(self.graph, self.options.max_hops)
        return [(cycle, self.resources.shares_per_ring(cycle)) for cycle in cycles]

    @cached_property
    def _cycle_of_way(self) -> dict[Path, Cycle]:
        """For each detour along a candidate, in either direction, the shortest that has it."""
        cycle_of: dict[Path, Cycle] = {}
        for cycle, shares in self._candidates:
            for link in shares:
                for way in self.resources.ways_round(cycle, Path(self.graph.ends[link], (link,))):
                    cycle_of.setdefault(way, cycle)
                    cycle_of.setdefault(way.reverse(), cycle)
        return cycle_of
