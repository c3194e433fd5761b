"""`pcycle`: the p-cycles that need least spare.

For a known set of demands an integer program chooses routes and cycles. For requests that come one
by one, spare that is already there serves first, and otherwise the cycle that serves best is added.
"""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from functools import cached_property
from math import inf

from ..cycles.candidates import candidates
from ..cycles.cycle import Cycle
from ..errors import Reason
from ..model.graph import Path
from ..model.network import Json
from ..resources.domain_resources import OnCycle, Protection
from ..resources.spectrum import Stuck
from .base import Proposal, Scheme


class PCycle(Scheme):
    def prepare(self) -> None:
        self.resources.mixes_cycles = True
        self._routes: defaultdict[tuple[str, str], deque[Path | None]] = defaultdict(deque)
        self._designed: dict[Cycle, int] = {}
        self._figures: Json = {}

    def expect(self, segments: Sequence[tuple[str, str]]) -> None:
        from ..cycles.optimal import design

        if not segments:
            return
        room = {
            link: fibre.free.bit_count() for link, fibre in self.resources.spectrum.fibres.items()
        }
        best = design(self.graph, segments, room, seconds=self.options.time_limit)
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
            if not (route := routes.popleft()):
                return  # It would take room that the design gave to others.
            yield route, self.protect(route)
        yield from super().propose(source, target, failures)

    def protect(self, path: Path) -> Iterator[Protection]:
        for link in path.links:
            if link not in self.graph.bridges:
                cycle = self._held(link) or self._from_design(link) or self._best(link)
                yield OnCycle(link, cycle)

    def _held(self, link: str) -> Cycle | None:
        cycles = (rings.cycle for rings in self.resources.rings.values() if rings.empty_slots(link))
        return min(cycles, key=len, default=None)

    def _from_design(self, link: str) -> Cycle | None:
        for cycle, copies in self._designed.items():
            rings = self.resources.rings_of(cycle)
            if link in rings.sides and len(rings.copies) < copies and rings.can_grow():
                return cycle
        return None

    def _best(self, waiting: str) -> Cycle:
        """The candidate for this link whose slots are worth most for its length.

        Each empty slot that a link has already halves the worth of another.
        """
        resources = self.resources
        held = [rings for rings in resources.rings.values() if rings.copies]
        worth = {link: 0.5 ** sum(r.empty_slots(link) for r in held) for link in self.graph.ends}
        scored = [
            (sum(worth[link] * slots for link, slots in sides.items()) / len(cycle), cycle)
            for cycle, sides in self._candidates
            if waiting in sides
        ]
        for _, cycle in sorted(scored, key=lambda pair: -pair[0]):
            if all(map(resources.shared_spare.can_pin, cycle.links)):
                return cycle
        return self._through_room(waiting)

    def _through_room(self, link: str) -> Cycle:
        """Where every candidate has a full link: the shortest cycle that has none."""
        can_pin = self.resources.shared_spare.can_pin
        a, b = self.graph.ends[link]
        costs = {
            other: 1.0 if other != link and can_pin(other) else inf for other in self.graph.ends
        }
        if not (can_pin(link) and (rest := self.shortest(costs, a, b))):
            raise Stuck(Reason.SPARE, link)
        return Cycle(rest.nodes, (*rest.links, link))

    @cached_property
    def _candidates(self) -> list[tuple[Cycle, dict[str, int]]]:
        return [(cycle, cycle.protects(self.graph)) for cycle in candidates(self.graph)]
