"""What the schemes share that give a stretch of the working path a backup, within a time bound."""

from functools import cache
from math import inf
from typing import ClassVar

from controller.network.graph import Path
from controller.network.paths import least_worst, shortest, shortest_within
from controller.schemes.base import Scheme

#: In microseconds: the looser of the two bounds that Wang, Guo et al. study.
DEFAULT_BOUND = 7000
#: Sums of floats that differ by less than this are equal.
DUST = 1e-6


class Bounded(Scheme):
    default_bound: ClassVar[float] = DEFAULT_BOUND

    def prepare(self) -> None:
        given = self.options.max_switch_us
        self.bound = self.default_bound if given is None else given
        self.quickest = cache(self._quickest)
        self._least_bound = cache(self.find_least_bound)

    def find_least_bound(self, a: str, b: str) -> float:
        raise NotImplementedError

    def least_bound(self, a: str, b: str) -> float:
        return self._least_bound(a, b) - DUST

    def backup(self, primary: Path) -> Path | None:
        """The backup that adds least spare, of those that share no link with it and are in time."""
        risks = self.books.risks(primary, primary.links, primary.links)
        costs, ends = self.spare_costs(risks, primary.links), (primary.nodes[0], primary.nodes[-1])
        if self.bound == inf:
            return self.shortest(costs, *ends)
        self.searches += 1
        budget = self.bound - self.delays.before_backup(primary.links) + DUST
        return shortest_within(self.graph, costs, ends, self.delays.along, budget)

    def link_times(self) -> dict[str, float]:
        """Each link's switching time as a sub-path of its own. A bridge never switches."""
        return {
            link: 0 if link in self.graph.bridges else self.quickest(Path(ends, (link,)))
            for link, ends in self.graph.ends.items()
        }

    def link_by_link(self, a: str, b: str) -> float:
        """The smallest bound that would do if every link were a sub-path."""
        return least_worst(self.graph, self.link_times(), a)[b]

    def _quickest(self, primary: Path) -> float:
        """The switching time with the quickest backup there is, whatever the load."""
        costs = self.delays.along | dict.fromkeys(primary.links, inf)
        backup = shortest(self.graph, costs, primary.nodes[0], primary.nodes[-1])
        return self.delays.worst(primary.links, backup.links) if backup else inf
