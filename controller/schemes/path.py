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
from .bounded import BoundedScheme


class Spp(BoundedScheme):
    """`spp`: shared path protection, within a switching time."""

    trunks = TrunkProtection.END_TO_END
    most_primaries = 1

    def propose(self, source: str, target: str, failures: Sequence[Stuck]) -> Iterator[Proposal]:
        costs = self.resources.spectrum.costs
        paths = self.path_finder.working_paths(source, target)
        yield from self._ranked(islice(paths, self.options.k))
        # Each of those may be a trap, which leaves no disjoint path for its backup.
        yield from self._ranked(self._disjoint_pair(costs, source, target))
        # Or their backups may be too slow.
        quickest = self._quick_paths(source, target)
        yield from self._ranked(path for path in quickest if length(path, costs) < inf)
        if self.resources.transmission:  # Or out of reach, or short of continuous spectrum.
            yield from ((path, self.protect(path)) for path in islice(paths, ATTEMPTS))

    def find_least_bound(self, a: str, b: str) -> float:
        return min(
            max(map(self.least_time, self.protectable(path)), default=0)
            for path in self._quick_paths(a, b)
        )

    def _ranked(self, paths: Iterable[Path]) -> Iterator[Proposal]:
        """The paths that can be protected, in order of their working and new spare channels."""
        ranked = []
        for path in paths:
            self.searches += 1
            channels, backups = self._working_channels(path), []
            for primary in self.protectable(path):
                backup = self.backup(primary)
                if not backup:
                    break
                channels += self.path_finder.spare_price(backup, self.backup_risks(primary))
                backups.append(Backup(backup))
            else:
                ranked.append((channels, path, backups))
        ranked.sort(key=lambda candidate: candidate[0])
        return ((path, backups) for _, path, backups in ranked)

    def _working_channels(self, path: Path) -> float:
        """How many channels, or slots, a working path would take; `inf` if it cannot be lit."""
        if not self.resources.transmission:
            return len(path.links)
        free_slots = self.resources.spectrum.free_slots
        sections = self.resources.transmission.fewest_sections(
            path, free_slots, self.path_finder.gbps
        )
        return sum(each.width * len(each.links) for each in sections) if sections else inf

    def _disjoint_pair(self, costs: Costs, a: str, b: str) -> Sequence[Path]:
        return disjoint_pair(self.graph, costs, (a, a), (b, b)) or ()

    def _quick_paths(self, a: str, b: str) -> list[Path]:
        """The working paths that are likeliest to switch in time, whatever the load."""
        quickest = islice(simple_paths(self.graph, self.delays.back, a, b), ATTEMPTS)
        return list(dict.fromkeys([*quickest, *self._disjoint_pair(self.delays.along, a, b)]))


class Msp(Spp):
    """`msp`: Guo's LSSP within a domain, and Truong and Thiongane's ESPP between domains.

    Both are a shared link-disjoint backup from end to end, with no bound unless one is given.
    """

    default_bound = inf


class Dedicated(Msp):
    """`dedicated`: a backup from end to end that shares no channel with any other."""

    shares_spare = False
