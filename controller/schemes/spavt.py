"""`spavt`: sub-path protection on an auxiliary virtual topology.

Wang, Guo et al., "A new algorithm based on auxiliary virtual topology for sub-path protection in
WDM optical networks". The sub-paths that meet the bound are found once, in sub_paths.py, so that a
request usually costs one run of Dijkstra's algorithm.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from math import inf

from ..model.graph import Path
from ..model.paths import hop_costs, length
from ..model.service import TrunkProtection
from ..resources.domain_resources import Backup, Protection
from ..resources.spectrum import Stuck
from .base import Proposal
from .bounded import BoundedScheme
from .sub_paths import SubPath, SubPathTopology, find_sub_paths

#: How many bounds are tried to explain a refusal, before one that surely does is given.
_BOUNDS_TO_TRY = 30


class Spavt(BoundedScheme):
    trunks = TrunkProtection.DETOUR

    def prepare(self) -> None:
        super().prepare()
        self._topology = self._build_topology(self.bound, self.options.k)
        self._in_time = cache(lambda a, b: self._joins(self._topology, a, b))
        # To explain a refusal takes a topology for a looser bound. The loosest so far is kept.
        self._loosest_bound, self._loosest_topology = self.bound, self._topology

    def propose(self, source: str, target: str, failures: Sequence[Stuck]) -> Iterator[Proposal]:
        link_costs = self.resources.spectrum.costs
        searches = self._topology.searches(
            (source, target), link_costs, self._has_room, lambda: failures[-1].link
        )
        for sub_paths in searches:
            self.searches += 1
            if sub_paths:
                links = (link for sub_path in sub_paths for link in sub_path.primary.links)
                yield self.graph.walk(source, links), self._protect(sub_paths)
        if self.resources.transmission:
            # The sub-paths and their few backups were chosen with no thought of spectrum or reach.
            yield from super().propose(source, target, failures)

    def in_time(self, a: str, b: str) -> bool:
        return self._in_time(a, b)

    def find_least_bound(self, a: str, b: str) -> float:
        if self.in_time(a, b):
            return 0
        enough = self.least_bound_link_by_link(a, b)
        if enough > self._loosest_bound:
            # Building is slow, so loosen by half at least, which makes it rare.
            self._loosest_bound = max(enough, 1.5 * self._loosest_bound)
            self._loosest_topology = self._build_topology(self._loosest_bound, backups=1)
        topology = self._loosest_topology
        bounds = [us for us in topology.bounds_to_try(a, b) if self.bound < us < enough]
        for us in bounds[:_BOUNDS_TO_TRY]:
            if self._joins(topology.within(us), a, b):
                return us
        return enough

    def _build_topology(self, bound: float, backups: int) -> SubPathTopology:
        sub_paths = find_sub_paths(self.graph, self.delays, bound, self.options.k, backups)
        return SubPathTopology(sub_paths, self.graph.around)

    def _joins(self, topology: SubPathTopology, a: str, b: str) -> bool:
        """Whether a topology's sub-paths would join two nodes in an empty domain."""
        return any(topology.searches((a, b), hop_costs(self.graph)))

    def _protect(self, sub_paths: Sequence[SubPath]) -> Iterator[Protection]:
        for sub_path in sub_paths:
            if sub_path.backups:
                yield Backup(self._best_backup(sub_path))

    def _best_backup(self, sub_path: SubPath) -> Path:
        """Prefer a backup with room, then one that is not cut, then the least new spare."""
        risks = self.backup_risks(sub_path.primary)

        def rank(backup: Path) -> tuple[bool, bool, float]:
            price = self.path_finder.spare_price(backup, risks)
            is_cut = not self.resources.spectrum.failed_links.isdisjoint(backup.links)
            return price == inf, is_cut, price

        return min(sub_path.backups, key=rank)

    def _has_room(self, sub_path: SubPath) -> bool:
        """Whether there are channels for a sub-path's primary, and for one of its backups."""
        if length(sub_path.primary, self.resources.spectrum.costs) == inf:
            return False
        if not sub_path.backups:
            return True
        risks = self.backup_risks(sub_path.primary)
        return any(self.path_finder.spare_price(backup, risks) < inf for backup in sub_path.backups)
