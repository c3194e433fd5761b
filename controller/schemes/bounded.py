"""What the schemes share that protect stretches of the working path within a switching time.

A stretch that has one backup is a **primary**, as in Wang, Guo et al. The longer a primary and its
backup are, the longer it takes to switch: timing.py has the model. So a tight bound splits the
working path into more primaries, and costs more spare.
"""

from collections.abc import Iterator
from functools import cache
from itertools import islice, pairwise
from math import inf
from typing import ClassVar

from ..errors import Reason
from ..model.graph import Path
from ..model.lit_paths import Budget
from ..model.paths import bottleneck_costs, shortest
from ..resources.domain_resources import Backup, Protection
from ..resources.spectrum import Stuck
from .base import Scheme
from .timing import DEFAULT_BOUND, TOLERANCE_US


def splits(path: Path) -> Iterator[list[Path]]:
    """The path whole, then in two equal parts, then in three, down to single links."""
    hops = len(path.links)
    for parts in range(1, hops + 1):
        joints = [hops * part // parts for part in range(parts + 1)]
        yield [path.part(first, last) for first, last in pairwise(joints)]


class BoundedScheme(Scheme):
    """A scheme that gives each primary a shared, link-disjoint backup that switches in time."""

    #: The bound in µs, unless `--max-switch-us` gives one.
    default_bound: ClassVar[float] = DEFAULT_BOUND
    #: The most primaries that a stretch between bridges is split into. None is no limit.
    most_primaries: ClassVar[int | None] = None

    def prepare(self) -> None:
        given = self.options.max_switch_us
        self.bound = self.default_bound if given is None else given
        # These depend on the topology alone.
        self.least_time = cache(self._least_time)
        self.link_times = cache(self._link_times)
        self._least_bound = cache(self.find_least_bound)

    def protect(self, path: Path) -> Iterator[Protection]:
        """Split the path into as few equal primaries as give each a backup in time."""
        for stretch in self.protectable(path):
            yield from self._backups(stretch)

    def find_least_bound(self, a: str, b: str) -> float:
        """Work out `least_bound`, which keeps the result."""
        raise NotImplementedError

    def least_bound(self, a: str, b: str) -> float:
        return self._least_bound(a, b) - TOLERANCE_US

    def backup(self, primary: Path) -> Path | None:
        """Of a primary's link-disjoint backups that are in time, the one that adds least spare."""
        risks, budget = self.backup_risks(primary), None
        if self.bound < inf:
            us = self.bound - self.delays.before_backup(primary.links) + TOLERANCE_US
            budget = Budget(self.delays.along, us)
        costs = self.spare_costs(risks, primary.links)
        return self.path_finder.backup_path(
            costs, primary.nodes[0], primary.nodes[-1], risks, budget
        )

    def least_bound_link_by_link(self, a: str, b: str) -> float:
        """The least bound that would join two nodes if every link were a primary of its own."""
        return bottleneck_costs(self.graph, self.link_times(), a)[b]

    def _backups(self, stretch: Path) -> list[Backup]:
        for primaries in islice(splits(stretch), self.most_primaries):
            backups = []
            for primary in primaries:
                path = self.backup(primary)
                if not path:
                    break
                backups.append(Backup(path))
            else:
                return backups
        raise Stuck(Reason.SPARE, primary.links[0])

    def _least_time(self, primary: Path) -> float:
        """A primary's switching time with the quickest backup that there is, whatever the load."""
        costs = self.delays.along | dict.fromkeys(primary.links, inf)
        backup = shortest(self.graph, costs, primary.nodes[0], primary.nodes[-1])
        return self.delays.worst(primary.links, backup.links) if backup else inf

    def _link_times(self) -> dict[str, float]:
        """Each link's least switching time as a primary of its own. A bridge never switches."""
        return {
            link: 0 if link in self.graph.bridges else self.least_time(Path(ends, (link,)))
            for link, ends in self.graph.ends.items()
        }
