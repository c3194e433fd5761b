"""LFCA's ways of making one cycle from another, all within a local map."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from math import inf

from ..model.graph import Graph, Path
from ..model.paths import Costs, length, shortest
from .cycle import Cycle
from .targets import Budget

#: How many partial paths Local-extend looks at for one link.
_EXTEND_STEPS = 200


@dataclass(frozen=True)
class Moves:
    """Once the budget is spent, no move finds anything more."""

    graph: Graph
    costs: Costs
    budget: Budget

    def contract(self, cycle: Cycle, targets: Collection[str]) -> Cycle:
        """Put shortest paths between consecutive targets, the largest saving first."""
        while savings := list(self._savings(cycle, targets)):
            _, cycle = max(savings, key=lambda saving: saving[0])
        return cycle

    def add(self, cycle: Cycle) -> Iterator[Cycle]:
        """For each link in turn, put in its place the shortest path that avoids the cycle."""
        for at, node in enumerate(cycle.nodes):
            if any(not cycle.passes(other) for _, other in self.graph.around[node]):
                rest = cycle.arc(at + 1, len(cycle) - 1)
                direct = [k for k, other in self.graph.around[node] if other == rest.nodes[0]]
                if way := self._way_back(rest, direct):
                    yield _closed(rest, way)

    def expand(self, cycle: Cycle) -> Iterator[Cycle]:
        """Add again and again until no link can be replaced; gives each cycle on the way."""
        while larger := next(self.add(cycle), None):
            yield (cycle := larger)

    def grow(self, cycle: Cycle) -> Iterator[Cycle]:
        """Expand from each that Add makes, and so on from every cycle met on the way."""
        met, seen = [cycle], {frozenset(cycle.links)}
        for origin in met:
            for added in self.add(origin):
                if frozenset(added.links) in seen:
                    continue
                for larger in added, *self.expand(added):
                    if (key := frozenset(larger.links)) not in seen:
                        seen.add(key)
                        met.append(larger)
                        yield larger

    def local_extend(self, cycle: Cycle) -> Iterator[Cycle]:
        """Like Add, but with the path of highest weight that a bounded search finds."""
        for at in range(len(cycle)):
            rest = cycle.arc(at + 1, len(cycle) - 1)
            ways = self._ways_back(rest)
            if way := max(ways, key=lambda path: length(path, self.costs), default=None):
                yield _closed(rest, way)

    def _savings(self, cycle: Cycle, targets: Collection[str]) -> Iterator[tuple[float, Cycle]]:
        stops, size = [at for at, node in enumerate(cycle.nodes) if node in targets], len(cycle)
        if len(stops) == 1:  # Keep the link that leaves a lone target, so that a cycle remains.
            stops = sorted([stops[0], (stops[0] + 1) % size])
        for first, last in zip(stops, [*stops[1:], stops[0] + size], strict=True):
            now = length(cycle.arc(first, last - first), self.costs)
            rest = cycle.arc(last, size - (last - first))
            if way := self._way_back(rest, rest.links, below=now - 1e-9):
                yield now - length(way, self.costs), _closed(rest, way)

    def _way_back(self, rest: Path, barred: Collection[str], below: float = inf) -> Path | None:
        """The shortest path from the end of an arc to its start that avoids the arc."""
        if self.budget.spent:
            return None
        self.budget.steps -= len(self.graph.ends) // 4 + len(rest.links)
        costs = {**self.costs, **dict.fromkeys(barred, inf)}
        costs.update((link, inf) for n in rest.nodes[1:-1] for link, _ in self.graph.around[n])
        return shortest(self.graph, costs, rest.nodes[-1], rest.nodes[0], below)

    def _ways_back(self, rest: Path) -> Iterator[Path]:
        """Some paths of two links or more from the end of an arc to its start that avoid it."""
        taken, stack = set(rest.nodes), [Path(rest.nodes[-1:], ())]
        for _ in range(_EXTEND_STEPS):
            if not stack or self.budget.spent:
                return
            path = stack.pop()
            out = self.graph.around[path.nodes[-1]]
            self.budget.steps -= len(out)
            for link, other in sorted(out, key=lambda arc: self.costs[arc[0]]):
                if other == rest.nodes[0] and path.links:
                    yield Path((*path.nodes, other), (*path.links, link))
                elif other not in taken and other not in path.nodes:
                    stack.append(Path((*path.nodes, other), (*path.links, link)))


def _closed(rest: Path, way: Path) -> Cycle:
    """It starts where the new path ends, so that Expand goes on round the cycle."""
    closed = rest.then(way)
    return Cycle(closed.nodes[:-1], closed.links)
