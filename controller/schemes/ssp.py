"""`ssp`: the shortest path, split into ever more equal parts until each has a backup in time."""

from collections.abc import Iterator, Sequence
from itertools import islice
from math import inf

from ..model.graph import Path
from ..model.paths import hop_costs, length, simple_paths
from ..model.service import TrunkProtection
from ..resources.spectrum import Stuck
from .base import Proposal
from .bounded import DUST, Bounded, splits


class Ssp(Bounded):
    trunks = TrunkProtection.DETOUR

    def propose(self, source: str, target: str, failures: Sequence[Stuck]) -> Iterator[Proposal]:
        """Where the shortest paths fail, try one whose every link has a detour in time."""
        yield from super().propose(source, target, failures)
        costs = self.resources.spectrum.costs
        slow = (link for link, time in self.link_times().items() if time > self.bound + DUST)
        last = self.shortest(costs | dict.fromkeys(slow, inf), source, target)
        for path in [*([last] if last else []), *self._fewest_hops(source, target)]:
            if length(path, costs) < inf:
                yield path, self.protect(path)

    def find_least_bound(self, a: str, b: str) -> float:
        def best_split(stretch: Path) -> float:
            return min(max(map(self.quickest, parts)) for parts in splits(stretch))

        paths = self._fewest_hops(a, b)
        times = (max(map(best_split, self.protectable(path)), default=0) for path in paths)
        return min(self.link_by_link(a, b), *times)

    def _fewest_hops(self, a: str, b: str) -> list[Path]:
        return list(islice(simple_paths(self.graph, hop_costs(self.graph), a, b), self.options.k))
