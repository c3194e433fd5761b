"""Path protection: one backup from end to end. These are baselines for `spavt` and `mhcp`.

A working path that crosses a bridge has a backup on each side of it.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from math import inf

from ..model.disjoint import disjoint_pair
from ..model.graph import Path
from ..model.paths import Costs, length, simple_paths
from ..model.service import TrunkProtection
from ..resources.domain_resources import Backup
from ..resources.spectrum import Stuck
from .base import ATTEMPTS, Proposal
from .bounded import Bounded


class Spp(Bounded):
    """`spp`: shared path protection."""

    trunks = TrunkProtection.END_TO_END
    most_parts = 1

    def propose(self, source: str, target: str, failures: Sequence[Stuck]) -> Iterator[Proposal]:
        """The best of the k cheapest paths; failing those, a disjoint pair; then the quickest."""
        costs = self.resources.spectrum.costs
        yield from self._ranked(
            islice(simple_paths(self.graph, costs, source, target), self.options.k)
        )
        yield from self._ranked(self._pair(costs, source, target))
        quick = self._quick_paths(source, target)
        yield from self._ranked(path for path in quick if length(path, costs) < inf)

    def find_least_bound(self, a: str, b: str) -> float:
        return min(
            max(map(self.quickest, self.protectable(path)), default=0)
            for path in self._quick_paths(a, b)
        )

    def _ranked(self, paths: Iterable[Path]) -> Iterator[Proposal]:
        """Those that can be protected, the fewest working and new spare channels first."""
        resources, ranked = self.resources, []
        for path in paths:
            self.searches += 1
            channels, backups = float(len(path.links)), []
            for primary in self.protectable(path):
                if not (backup := self.backup(primary)):
                    break
                channels += resources.shared_spare.price(
                    backup, resources.risks(path, primary.links, primary.links)
                )
                backups.append(Backup(backup))
            else:
                ranked.append((channels, path, backups))
        return ((path, backups) for _, path, backups in sorted(ranked, key=lambda r: r[0]))

    def _pair(self, costs: Costs, a: str, b: str) -> Sequence[Path]:
        return disjoint_pair(self.graph, costs, (a, a), (b, b)) or ()

    def _quick_paths(self, a: str, b: str) -> list[Path]:
        quickest = islice(simple_paths(self.graph, self.delays.back, a, b), ATTEMPTS)
        return list(dict.fromkeys([*quickest, *self._pair(self.delays.along, a, b)]))


class Msp(Spp):
    """`msp`: Guo's LSSP within a domain, and Truong and Thiongane's ESPP between domains.

    Both are a shared link-disjoint backup from end to end, with no bound unless one is given.
    """

    default_bound = inf


class Dedicated(Msp):
    """`dedicated`: a backup that is shared with nobody."""

    def prepare(self) -> None:
        super().prepare()
        self.resources.shares = False
