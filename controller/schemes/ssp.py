"""`ssp`: shared sub-path protection, the baseline of Wang, Guo et al.

It takes the shortest path, and splits it into ever more equal parts until each is quick enough.
"""

from collections.abc import Iterator, Sequence
from itertools import islice
from math import inf

from ..model.graph import Path
from ..model.paths import hop_costs, length, simple_paths
from ..model.service import TrunkProtection
from ..resources.domain_resources import Backup
from ..resources.spectrum import Stuck
from .base import Proposal
from .bounded import BoundedScheme, splits
from .timing import TOLERANCE_US


class Ssp(BoundedScheme):
    trunks = TrunkProtection.DETOUR

    def propose(self, source: str, target: str, failures: Sequence[Stuck]) -> Iterator[Proposal]:
        yield from super().propose(source, target, failures)
        # Then the paths by which `find_least_bound` judges, so that a bound it allows is met.
        costs = self.resources.spectrum.costs
        limit = self.bound + TOLERANCE_US
        slow_links = {link: inf for link, us in self.link_times().items() if us > limit}
        link_by_link = self.path_finder.working_path(costs | slow_links, source, target)
        for path in (link_by_link, *self._fewest_hops(source, target)):
            if path and length(path, costs) < inf:
                yield path, self.protect(path)
        # The bound may be met only by a path, or a split, that begins at the target.
        if self.in_time(source, target) and self._least_bound_from(source, target) > limit:
            for path in self._fewest_hops(target, source):
                if length(path, costs) < inf:
                    yield path.reverse(), self._protect_reverse_of(path)

    def find_least_bound(self, a: str, b: str) -> float:
        """A lightpath runs both ways, but ties and uneven splits depend on the end begun from."""
        return min(self._least_bound_from(a, b), self._least_bound_from(b, a))

    def _protect_reverse_of(self, path: Path) -> Iterator[Backup]:
        backups = [backup for part in self.protectable(path) for backup in self._backups(part)]
        yield from (Backup(backup.path.reverse()) for backup in reversed(backups))

    def _least_bound_from(self, a: str, b: str) -> float:
        def time_of_best_split(stretch: Path) -> float:
            return min(max(map(self.least_time, primaries)) for primaries in splits(stretch))

        bounds = [self.least_bound_link_by_link(a, b)]
        for path in self._fewest_hops(a, b):
            bounds.append(max(map(time_of_best_split, self.protectable(path)), default=0))
        return min(bounds)

    def _fewest_hops(self, a: str, b: str) -> list[Path]:
        return list(islice(simple_paths(self.graph, hop_costs(self.graph), a, b), self.options.k))
