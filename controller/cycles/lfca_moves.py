"""LFCA's five ways of making one cycle from another, by the names that its paper gives them.

Each replaces an arc of the cycle with a path that avoids the rest of it. Take the triangle A-B-C,
with a path A-X-B beside its link A-B and a path B-Y-C beside B-C:

    Add            gives A-X-B-C and A-B-Y-C
    Expand         gives A-X-B-C, and from that A-X-B-Y-C
    Grow           gives all three
    Local-extend   is Add with the dearest path in place of the cheapest
    contraction    takes A-X-B-Y-C back to A-B-C, if the targets are A, B and C
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from math import inf

from ..model.graph import Graph, Path
from ..model.paths import Costs, length, shortest
from .cycle import Cycle, join, rest_of
from .targets import StepBudget

#: How many partial paths Local-extend looks at for one link.
_EXTEND_STEPS = 200


@dataclass(frozen=True)
class CycleMoves:
    """The moves within one local map. Once the budget is spent, they find no more cycles."""

    graph: Graph
    costs: Costs
    budget: StepBudget

    def contract(self, cycle: Cycle, targets: Collection[str]) -> Cycle:
        """Shorten the arcs between consecutive targets, the largest saving first, while any can."""
        while shortcuts := list(self._shortcuts(cycle, targets)):
            _, cycle = max(shortcuts, key=lambda shortcut: shortcut[0])
        return cycle

    def add(self, cycle: Cycle) -> Iterator[Cycle]:
        """Add: for each link in turn, replace it with the shortest path that avoids the cycle."""
        for position, node in enumerate(cycle.nodes):
            arcs = self.graph.around[node]
            if all(cycle.passes(neighbour) for _, neighbour in arcs):
                continue
            rest = rest_of(cycle, position)
            # Parallel links are barred too, so that the new path adds a node.
            direct = [link for link, neighbour in arcs if neighbour == rest.nodes[0]]
            if path := self._shortest_closing_path(rest, direct):
                # The new cycle starts where the new path ends, so Expand goes on round the cycle.
                yield join(rest, path)

    def expand(self, cycle: Cycle) -> Iterator[Cycle]:
        """Expand: repeat Add until no link can be replaced, and give each cycle on the way."""
        while larger := next(self.add(cycle), None):
            yield larger
            cycle = larger

    def grow(self, cycle: Cycle) -> Iterator[Cycle]:
        """Grow: expand each cycle that Add makes, and do the same from every new cycle met."""
        queue, seen = [cycle], {frozenset(cycle.links)}
        for origin in queue:
            for added in self.add(origin):
                if frozenset(added.links) in seen:
                    continue
                for larger in added, *self.expand(added):
                    links = frozenset(larger.links)
                    if links not in seen:
                        seen.add(links)
                        queue.append(larger)
                        yield larger

    def local_extend(self, cycle: Cycle) -> Iterator[Cycle]:
        """Local-extend: like Add, but with the dearest path that a bounded search finds.

        The paper negates the weights and takes the shortest path. That is the longest-path problem,
        which is NP-hard, so no shortest-path routine solves it.
        """
        for position in range(len(cycle)):
            rest = rest_of(cycle, position)
            paths = self._some_closing_paths(rest)
            if dearest := max(paths, key=lambda path: length(path, self.costs), default=None):
                yield join(rest, dearest)

    def _shortcuts(self, cycle: Cycle, targets: Collection[str]) -> Iterator[tuple[float, Cycle]]:
        """For each arc between two targets that can be shortened: the saving, and the new cycle."""
        size = len(cycle)
        stops = [position for position, node in enumerate(cycle.nodes) if node in targets]
        if len(stops) == 1:  # Keep the next node too, or the cycle would shrink to the lone target.
            stops = sorted([stops[0], (stops[0] + 1) % size])
        for first, last in zip(stops, [*stops[1:], stops[0] + size], strict=True):
            arc_cost = length(cycle.arc(first, last - first), self.costs)
            rest = cycle.arc(last, size - (last - first))
            if path := self._shortest_closing_path(rest, rest.links, below=arc_cost - 1e-9):
                yield arc_cost - length(path, self.costs), join(rest, path)

    def _shortest_closing_path(
        self, arc: Path, barred: Collection[str], below: float = inf
    ) -> Path | None:
        """The shortest path from an arc's end to its start that avoids its other nodes."""
        if self.budget.spent:
            return None
        self.budget.steps -= len(self.graph.ends) // 4 + len(arc.links)
        costs = {**self.costs, **dict.fromkeys(barred, inf)}
        for node in arc.nodes[1:-1]:
            for link, _ in self.graph.around[node]:
                costs[link] = inf
        return shortest(self.graph, costs, arc.nodes[-1], arc.nodes[0], below)

    def _some_closing_paths(self, arc: Path) -> Iterator[Path]:
        """Paths of two links or more from an arc's end to its start that avoid its other nodes."""
        on_arc = set(arc.nodes)
        stack = [Path(arc.nodes[-1:], ())]
        for _ in range(_EXTEND_STEPS):
            if not stack or self.budget.spent:
                return
            path = stack.pop()
            onward = self.graph.around[path.nodes[-1]]
            self.budget.steps -= len(onward)
            # The dearest link goes on the stack last, and so is followed first.
            for link, node in sorted(onward, key=lambda step: self.costs[step[0]]):
                if node == arc.nodes[0] and path.links:
                    yield Path((*path.nodes, node), (*path.links, link))
                elif node not in on_arc and node not in path.nodes:
                    stack.append(Path((*path.nodes, node), (*path.links, link)))
