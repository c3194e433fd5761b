"""What the schemes share that give a stretch of the working path a backup, within a time bound."""

from collections.abc import Iterator
from functools import cache
from itertools import islice, pairwise
from math import inf
from typing import ClassVar

from ..errors import Reason
from ..model.graph import Path
from ..model.paths import bottleneck_costs, shortest, shortest_within
from ..resources.domain_resources import Backup, Protection
from ..resources.spectrum import Stuck
from .base import Scheme

#: In microseconds: the looser of the two bounds that Wang, Guo et al. study.
DEFAULT_BOUND = 7000
#: Sums of floats that differ by less than this are equal.
DUST = 1e-6


def splits(path: Path) -> Iterator[list[Path]]:
    """The path whole, then in two equal parts, then in three, down to single links."""
    hops = len(path.links)
    for parts in range(1, hops + 1):
        cuts = [hops * part // parts for part in range(parts + 1)]
        yield [path.part(first, last) for first, last in pairwise(cuts)]


class Bounded(Scheme):
    default_bound: ClassVar[float] = DEFAULT_BOUND
    most_parts: ClassVar[int | None] = None

    def prepare(self) -> None:
        given = self.options.max_switch_us
        self.bound = self.default_bound if given is None else given
        self.quickest = cache(self._quickest)
        self.link_times = cache(self._link_times)
        self._least_bound = cache(self.find_least_bound)

    def protect(self, path: Path) -> Iterator[Protection]:
        """Split the path into as few equal parts as give each a backup in time."""
        for stretch in self.protectable(path):
            yield from self._backups(stretch)

    def find_least_bound(self, a: str, b: str) -> float:
        raise NotImplementedError

    def least_bound(self, a: str, b: str) -> float:
        return self._least_bound(a, b) - DUST

    def backup(self, primary: Path) -> Path | None:
        """The backup that adds least spare, of those that share no link with it and are in time."""
        risks = self.resources.risks(primary, primary.links, primary.links)
        costs, ends = self.spare_costs(risks, primary.links), (primary.nodes[0], primary.nodes[-1])
        if self.bound == inf:
            return self.shortest(costs, *ends)
        self.searches += 1
        budget = self.bound - self.delays.before_backup(primary.links) + DUST
        return shortest_within(self.graph, costs, ends, self.delays.along, budget)

    def _link_times(self) -> dict[str, float]:
        """Each link's switching time as a sub-path of its own. A bridge never switches."""
        return {
            link: 0 if link in self.graph.bridges else self.quickest(Path(ends, (link,)))
            for link, ends in self.graph.ends.items()
        }

    def link_by_link(self, a: str, b: str) -> float:
        """The smallest bound that would do if every link were a sub-path."""
        return bottleneck_costs(self.graph, self.link_times(), a)[b]

    def _backups(self, stretch: Path) -> list[Backup]:
        for parts in islice(splits(stretch), self.most_parts):
            backups = []
            for part in parts:
                if not (backup := self.backup(part)):
                    break
                backups.append(Backup(backup))
            else:
                return backups
        raise Stuck(Reason.SPARE, part.links[0])

    def _quickest(self, primary: Path) -> float:
        """The switching time with the quickest backup there is, whatever the load."""
        costs = self.delays.along | dict.fromkeys(primary.links, inf)
        backup = shortest(self.graph, costs, primary.nodes[0], primary.nodes[-1])
        return self.delays.worst(primary.links, backup.links) if backup else inf
