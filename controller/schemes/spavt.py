"""`spavt`: sub-path protection on an auxiliary virtual topology.

Wang, Guo et al., "A new algorithm based on auxiliary virtual topology for sub-path protection in
WDM optical networks". Two nodes have a virtual link if some primary between them has a backup in
time. Those are found once, so a request costs one run of Dijkstra's algorithm.
"""

from collections.abc import Iterator, Sequence
from itertools import islice
from math import inf
from typing import NamedTuple

from controller.capacity.books import Backup, Protection
from controller.capacity.ledger import Stuck
from controller.network.graph import Graph, Path
from controller.network.paths import distances, least_worst, length, shortest, simple_paths
from controller.schemes.base import Proposal, Trunks
from controller.schemes.bounded import DUST, Bounded

#: How many times a request may search the virtual topology.
_SEARCHES = 40
#: Of two routes with as many hops, take the one with fewer sub-paths: it has fewer backups.
_PER_SUB_PATH = 1 / 64


class SubPath(NamedTuple):
    primary: Path
    #: The quickest first. A bridge has none.
    backups: tuple[Path, ...]

    def starting_at(self, node: str) -> "SubPath":
        if self.primary.nodes[0] == node:
            return self
        return SubPath(self.primary.reverse(), tuple(path.reverse() for path in self.backups))


class Spavt(Bounded):
    trunks = Trunks.DETOUR

    def prepare(self) -> None:
        super().prepare()
        self._table = self._tabulate(self.bound, self.options.k)
        self._virtual = _virtual_graph(self._table, self.graph)
        self._hops = {
            name: min(len(sub.primary.links) for sub in subs) + _PER_SUB_PATH
            for name, subs in self._table.items()
        }
        self._component = {n: part[0] for part in self._virtual.components() for n in part}
        #: The loosest bound tabulated to explain a refusal, its topology, and each link's time.
        self._loosest: tuple[float, Graph, dict[str, float]] = (0, Graph({}), {})

    def propose(self, source: str, target: str, failures: Sequence[Stuck]) -> Iterator[Proposal]:
        costs = self._hops
        for _ in range(_SEARCHES):
            self.searches += 1
            if not (route := shortest(self._virtual, costs, source, target)):
                return
            chosen = self._choose(route)
            if len(chosen) < len(route.links):
                culprit = route.links[len(chosen)]
            else:
                links = (link for sub in chosen for link in sub.primary.links)
                yield self.graph.walk(source, links), self._protect(chosen)
                failed = (
                    n for n, sub in enumerate(chosen) if failures[-1].link in sub.primary.links
                )
                culprit = route.links[next(failed, 0)]
            costs = (self._with_room() if costs is self._hops else costs) | {culprit: inf}

    def find_least_bound(self, a: str, b: str) -> float:
        if self._component[a] == self._component[b]:
            return 0
        if (enough := self.link_by_link(a, b)) > self._loosest[0]:
            table = self._tabulate(enough, 1)
            times = {name: min(map(self._time, subs)) for name, subs in table.items()}
            self._loosest = enough, _virtual_graph(table, self.graph), times
        return min(enough, least_worst(self._loosest[1], self._loosest[2], a).get(b, inf))

    def _choose(self, route: Path) -> list[SubPath]:
        """A sub-path for each virtual link, as far as one has room and keeps the path simple."""
        costs, chosen = self.books.ledger.costs, []
        taken = set(route.nodes)
        for name, start in zip(route.links, route.nodes, strict=False):
            subs = [sub for sub in self._table[name] if taken.isdisjoint(sub.primary.nodes[1:-1])]
            subs.sort(key=lambda sub: (len(sub.primary.links), length(sub.primary, costs)))
            if not (best := next(filter(self._has_room, subs), None)):
                break
            chosen.append(best.starting_at(start))
            taken.update(best.primary.nodes)
        return chosen

    def _protect(self, chosen: Sequence[SubPath]) -> Iterator[Protection]:
        for sub in chosen:
            if sub.backups:
                yield Backup(sub.backups[min(self._prices(sub))[-1]])

    def _prices(self, sub: SubPath) -> Iterator[tuple[bool, bool, float, int]]:
        """For each backup: whether it has no room, whether a cut has broken it, and its price."""
        books, links = self.books, sub.primary.links
        risks = books.risks(sub.primary, links, links)
        for number, backup in enumerate(sub.backups):
            price = books.pool.price(backup, risks)
            yield price == inf, not books.ledger.dark.isdisjoint(backup.links), price, number

    def _has_room(self, sub: SubPath) -> bool:
        if length(sub.primary, self.books.ledger.costs) == inf:
            return False
        return not sub.backups or any(not full for full, *_ in self._prices(sub))

    def _with_room(self) -> dict[str, float]:
        """The virtual links' costs, without those whose every primary has a full link."""
        full = {link for link, cost in self.books.ledger.costs.items() if cost == inf}
        return {
            name: self._hops[name] if any(full.isdisjoint(s.primary.links) for s in subs) else inf
            for name, subs in self._table.items()
        }

    def _time(self, sub: SubPath) -> float:
        return self.delays.worst(sub.primary.links, sub.backups[0].links) if sub.backups else 0

    def _tabulate(self, bound: float, backups: int) -> dict[str, list[SubPath]]:
        """For each pair of nodes, those of its k shortest paths that have backups in time."""
        graph, delays = self.graph, self.delays
        rank = {node: number for number, node in enumerate(graph.around)}
        along = delays.along | dict.fromkeys(graph.bridges, inf)
        back = delays.back | dict.fromkeys(graph.bridges, inf)
        budget = bound - delays.constant + DUST
        slack = max(delays.back.values(), default=0)
        rows = [
            [SubPath(Path(ends, (link,)), ())]
            for link, ends in graph.ends.items()
            if link in graph.bridges
        ]
        for a in graph.around:
            for b, apart in distances(graph, along, a, budget).items():
                if rank[a] >= rank[b]:
                    continue
                row = []
                for primary in islice(
                    simple_paths(graph, back, a, b, budget - apart + slack), self.options.k
                ):
                    left = bound - delays.before_backup(primary.links) + DUST
                    paths = simple_paths(
                        graph, along | dict.fromkeys(primary.links, inf), a, b, left
                    )
                    if found := tuple(islice(paths, backups)):
                        row.append(SubPath(primary, found))
                rows.append(row)
        return {str(number): row for number, row in enumerate(rows) if row}


def _virtual_graph(table: dict[str, list[SubPath]], graph: Graph) -> Graph:
    nodes = {name: subs[0].primary.nodes for name, subs in table.items()}
    return Graph({name: (path[0], path[-1]) for name, path in nodes.items()}, graph.around)
