"""SPAVT's auxiliary virtual topology: two nodes are linked if a primary has a backup in time."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from math import inf
from typing import NamedTuple

from ..model.graph import Graph, Path
from ..model.paths import (
    Costs,
    bottleneck_costs,
    distances,
    length,
    shortest,
    simple_paths,
)
from .bounded import DUST
from .timing import Delays

#: How many times one request may search.
_SEARCHES = 40
#: Of two routes with as many hops, take the one with fewer sub-paths: it has fewer backups.
_PER_SUB_PATH = 1 / 64
#: In a domain of over 100 nodes, each is paired with its nearest alone, to keep within this.
_PAIRS = 10_000


class SubPath(NamedTuple):
    primary: Path
    #: The quickest first. A bridge has none.
    backups: tuple[Path, ...]
    #: The switching time with the quickest.
    us: float

    def starting_at(self, node: str) -> SubPath:
        if self.primary.nodes[0] == node:
            return self
        return SubPath(self.primary.reverse(), tuple(b.reverse() for b in self.backups), self.us)


def tabulate(
    graph: Graph, delays: Delays, bound: float, k: int, backups: int
) -> Iterator[list[SubPath]]:
    """For each pair of nodes, those of its k shortest paths that have backups in time."""
    along = delays.along | dict.fromkeys(graph.bridges, inf)
    back = delays.back | dict.fromkeys(graph.bridges, inf)
    budget, slack = bound - delays.constant + DUST, max(delays.back.values(), default=0)
    for link in filter(graph.bridges.__contains__, graph.ends):
        yield [SubPath(Path(graph.ends[link], (link,)), (), 0)]
    for (a, b), apart in _pairs(graph, along, budget).items():
        row = []
        for primary in islice(simple_paths(graph, back, a, b, budget - apart + slack), k):
            left = bound - delays.before_backup(primary.links) + DUST
            paths = simple_paths(graph, along | dict.fromkeys(primary.links, inf), a, b, left)
            if found := tuple(islice(paths, backups)):
                row.append(SubPath(primary, found, delays.worst(primary.links, found[0].links)))
        yield row


def _pairs(graph: Graph, along: Costs, budget: float) -> dict[tuple[str, str], float]:
    """The pairs that are near enough for any backup to be in time, and how near."""
    pairs = {}
    for a, links in graph.around.items():
        apart = distances(graph, along, a, budget)
        nearest = sorted(apart, key=apart.__getitem__)[: _PAIRS // len(graph.around)]
        for b in (*nearest, *(other for _, other in links if other in apart)):
            if a != b:
                pairs[min(a, b), max(a, b)] = apart[b]
    return dict(sorted(pairs.items()))


class SubPaths:
    def __init__(self, rows: Iterable[Sequence[SubPath]], nodes: Iterable[str]) -> None:
        self._rows = {str(number): row for number, row in enumerate(rows) if row}
        primaries = {name: row[0].primary.nodes for name, row in self._rows.items()}
        self._graph = Graph({name: (path[0], path[-1]) for name, path in primaries.items()}, nodes)
        self._hops = {
            name: min(len(sub.primary.links) for sub in row) + _PER_SUB_PATH
            for name, row in self._rows.items()
        }

    def within(self, bound: float) -> SubPaths:
        rows = ([sub for sub in row if sub.us <= bound + DUST] for row in self._rows.values())
        return SubPaths(rows, self._graph.around)

    def bounds_to_try(self, a: str, b: str) -> list[float]:
        """The sub-paths' times, from the least at which any walk joins two nodes."""
        times = {name: min(sub.us for sub in row) for name, row in self._rows.items()}
        least = bottleneck_costs(self._graph, times, a).get(b, inf)
        return sorted({sub.us for row in self._rows.values() for sub in row if sub.us >= least})

    def searches(
        self,
        ends: tuple[str, str],
        loads: Costs,
        has_room: Callable[[SubPath], bool] = lambda _: True,
        failed_link: Callable[[], str | None] = lambda: None,
    ) -> Iterator[list[SubPath] | None]:
        """For each run of Dijkstra's algorithm, a simple path's sub-paths, or None.

        The next run goes without the virtual link that failed. The last takes single links alone,
        which cannot cross.
        """
        costs = self._hops
        for _ in range(_SEARCHES):
            if not (route := shortest(self._graph, costs, *ends)):
                yield None
                break
            chosen = self._choose(route, loads, has_room)
            if (culprit := len(chosen)) < len(route.links):
                yield None
            else:
                yield chosen
                link = failed_link()
                culprit = next((n for n, sub in enumerate(chosen) if link in sub.primary.links), 0)
            if costs is self._hops:
                costs = self._costs(lambda sub: length(sub.primary, loads) < inf)
            costs[route.links[culprit]] = inf
        if costs is not self._hops:
            costs = self._costs(lambda sub: len(sub.primary.links) == 1 and has_room(sub))
            route = shortest(self._graph, costs, *ends)
            yield self._choose(route, loads, has_room) if route else None

    def _costs(self, usable: Callable[[SubPath], bool]) -> dict[str, float]:
        rows = self._rows.items()
        return {name: self._hops[name] if any(map(usable, row)) else inf for name, row in rows}

    def _choose(
        self, route: Path, loads: Costs, has_room: Callable[[SubPath], bool]
    ) -> list[SubPath]:
        """A sub-path for each virtual link, as far as one has room and keeps the path simple."""
        chosen, taken = [], set(route.nodes)
        for name, start in zip(route.links, route.nodes, strict=False):
            subs = [sub for sub in self._rows[name] if taken.isdisjoint(sub.primary.nodes[1:-1])]
            subs.sort(key=lambda sub: (len(sub.primary.links), length(sub.primary, loads)))
            if not (best := next(filter(has_room, subs), None)):
                break
            chosen.append(best.starting_at(start))
            taken.update(best.primary.nodes)
        return chosen
