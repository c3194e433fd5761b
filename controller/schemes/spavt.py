"""`spavt`: sub-path protection on an auxiliary virtual topology.

Wang, Guo et al., "A new algorithm based on auxiliary virtual topology for sub-path protection in
WDM optical networks". The sub-paths that meet the bound are found once, so that a request costs one
run of Dijkstra's algorithm.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from math import inf

from ..model.paths import hop_costs, length
from ..model.service import TrunkProtection
from ..resources.domain_resources import Backup, Protection
from ..resources.spectrum import Stuck
from .base import Proposal
from .bounded import Bounded
from .sub_paths import SubPath, SubPaths, tabulate

#: How many bounds are tried to explain a refusal, before one that surely does is given.
_BOUNDS = 30


class Spavt(Bounded):
    trunks = TrunkProtection.DETOUR

    def prepare(self) -> None:
        super().prepare()
        self._table = self._tabulate(self.bound, self.options.k)
        self._in_time = cache(lambda a, b: self._joins(self._table, a, b))
        #: The loosest bound yet tabulated to explain a refusal, and its table.
        self._loosest = self.bound, self._table

    def propose(self, source: str, target: str, failures: Sequence[Stuck]) -> Iterator[Proposal]:
        ends, loads = (source, target), self.resources.spectrum.costs
        for chosen in self._table.searches(ends, loads, self._has_room, lambda: failures[-1].link):
            self.searches += 1
            if chosen:
                links = (link for sub in chosen for link in sub.primary.links)
                yield self.graph.walk(source, links), self._protect(chosen)

    def in_time(self, a: str, b: str) -> bool:
        return self._in_time(a, b)

    def find_least_bound(self, a: str, b: str) -> float:
        if self.in_time(a, b):
            return 0
        enough = self.link_by_link(a, b)
        if enough > self._loosest[0]:
            loose = max(enough, 1.5 * self._loosest[0])
            self._loosest = loose, self._tabulate(loose, 1)
        table = self._loosest[1]
        bounds = [us for us in table.bounds_to_try(a, b) if self.bound < us < enough][:_BOUNDS]
        return next((us for us in bounds if self._joins(table.within(us), a, b)), enough)

    def _tabulate(self, bound: float, backups: int) -> SubPaths:
        rows = tabulate(self.graph, self.delays, bound, self.options.k, backups)
        return SubPaths(rows, self.graph.around)

    def _joins(self, table: SubPaths, a: str, b: str) -> bool:
        """Whether it would, in an empty domain."""
        return any(table.searches((a, b), hop_costs(self.graph)))

    def _protect(self, chosen: Sequence[SubPath]) -> Iterator[Protection]:
        for sub in chosen:
            if sub.backups:
                yield Backup(sub.backups[min(self._prices(sub))[-1]])

    def _prices(self, sub: SubPath) -> Iterator[tuple[bool, bool, float, int]]:
        """For each backup: whether it has no room, whether a cut has broken it, and its price."""
        resources, links = self.resources, sub.primary.links
        risks = resources.risks(sub.primary, links, links)
        for number, backup in enumerate(sub.backups):
            price = resources.shared_spare.price(backup, risks)
            yield (
                price == inf,
                not resources.spectrum.failed_links.isdisjoint(backup.links),
                price,
                number,
            )

    def _has_room(self, sub: SubPath) -> bool:
        if length(sub.primary, self.resources.spectrum.costs) == inf:
            return False
        return not sub.backups or any(not full for full, *_ in self._prices(sub))
