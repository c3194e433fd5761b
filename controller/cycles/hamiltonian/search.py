"""The search for a cycle through every node, or for the proof that there is none.

The problem is NP-complete, so the search is bounded by steps. It is a branch and bound: each step
either forces a link into the cycle or bars it, and `PartialCycle` draws the consequences. It
restarts with ever more steps, and branches first at the nodes where it has met most dead ends.
Between restarts it tries Pósa's rotations, which find a cycle quickly where there are many.

In a square with the diagonal B-D, nodes A and C have only two links each. All four are forced, and
that leaves no room for the diagonal:

>>> square = Graph({link: tuple(link) for link in ("AB", "BC", "CD", "DA", "BD")})
>>> hamiltonian_cycle(square).cycle.nodes
('A', 'D', 'C', 'B')
>>> hamiltonian_cycle(square.keeping(lambda link: link != "AB"))
HamiltonianResult(cycle=None, complete=True)
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from random import Random

from ...model.graph import Graph
from ...model.paths import Costs
from ..cycle import Cycle
from .partial import PartialCycle, members
from .rotations import TOLERANCE, NeighbourCosts, find_tour, improve_tour, tour_cost

DEFAULT_STEPS = 3000


@dataclass(frozen=True)
class HamiltonianResult:
    cycle: Cycle | None
    #: Whether the search ran to its end, which proves that there is no cycle, or no cheaper one.
    complete: bool


def hamiltonian_cycle(
    graph: Graph,
    costs: Costs | None = None,
    *,
    steps: int = DEFAULT_STEPS,
    stop: Callable[[], bool] | None = None,
) -> HamiltonianResult:
    """Find a Hamiltonian cycle: with `costs`, the cheapest. A link that costs `inf` is barred.

    A step is one decision, and takes time in proportion to the number of nodes. The search gives
    its best so far after `steps` of them, or once `stop()` is true.
    """
    cost = dict.fromkeys(graph.ends, 1.0) if costs is None else costs
    links = sorted((link for link in graph.ends if cost[link] < inf), key=cost.__getitem__)
    names = tuple(graph.around)
    if len(names) < 3:  # Only two parallel links can make a cycle here.
        cycle = Cycle(names, (links[0], links[1])) if len(links) > 1 else None
        return HamiltonianResult(cycle, complete=True)
    link_between = _cheapest_links(graph, links)
    neighbour_costs = [{other: cost[link] for other, link in row.items()} for row in link_between]
    search = _BranchAndBound(neighbour_costs, steps, stop or (lambda: False))
    complete = search.run()
    if not search.best_tour:
        return HamiltonianResult(None, complete)
    first = search.best_tour.index(0)
    tour = search.best_tour[first:] + search.best_tour[:first]
    hops = zip(tour, tour[1:] + tour[:1], strict=True)
    cycle = Cycle(tuple(names[node] for node in tour), tuple(link_between[a][b] for a, b in hops))
    return HamiltonianResult(cycle, complete)


def _cheapest_links(graph: Graph, cheapest_first: list[str]) -> list[dict[int, str]]:
    """For each node by number, its cheapest link to each neighbour, in order of cost."""
    number = {name: index for index, name in enumerate(graph.around)}
    link_between: list[dict[int, str]] = [{} for _ in number]
    for link in cheapest_first:
        a, b = (number[end] for end in graph.ends[link])
        link_between[a].setdefault(b, link)
        link_between[b].setdefault(a, link)
    return link_between


class _BranchAndBound:
    """The search itself, on numbered nodes. A tour is a Hamiltonian cycle as a list of nodes."""

    def __init__(self, costs: NeighbourCosts, steps: int, stop: Callable[[], bool]) -> None:
        self.best_tour: list[int] = []
        self._best_cost = inf
        self._costs = costs
        self._steps_left = steps
        self._stop = stop
        #: For each node, one more than the number of dead ends that were found at it.
        self._dead_ends = [1] * len(costs)
        self._random = Random(0)

    def run(self) -> bool:
        """Leave the cheapest tour found in `best_tour`, and say whether the search was complete."""
        size = len(self._costs)
        root = PartialCycle.empty([sum(1 << other for other in row) for row in self._costs])
        if root.propagate(list(range(size))) is not None or root.obstacle() is not None:
            return True
        restart_after = size + 30
        while self._steps_left > 0 and not self._stop():
            if self._depth_first(root, restart_after):
                return True
            if not self.best_tour and self._steps_left > 0:
                steps = min(restart_after // 4, self._steps_left, 500)
                self._steps_left -= steps
                self._keep_if_cheaper(find_tour(root, self._random, steps * size // 2))
            restart_after += restart_after // 2
        return False

    def _depth_first(self, root: PartialCycle, restart_after: int) -> bool:
        """Search from the root, and say whether nothing is left to try.

        It gives up for a restart if `restart_after` steps have found no tour.
        """
        stack: list[tuple[PartialCycle, list[int]]] = [(root.copy(), [])]
        while stack:
            restart = restart_after <= 0 and not self.best_tour
            if self._steps_left <= 0 or restart or self._stop():
                return False
            self._steps_left -= 1
            restart_after -= 1
            partial, changed = stack.pop()
            dead_end = partial.propagate(changed)
            if dead_end is None and partial.links_missing:
                dead_end = partial.obstacle()
            if dead_end is not None:
                self._dead_ends[dead_end] += 1
            elif not partial.links_missing:
                self._keep_if_cheaper(partial.tour())
                if not self._may_beat_best(root):
                    return True
            elif not self.best_tour or self._may_beat_best(partial):
                a, b = self._branching_link(partial)
                without = partial.copy()
                stack.append((without, without.bar(a, b)))
                stack.append((partial, partial.force(a, b)))
        return True

    def _branching_link(self, partial: PartialCycle) -> tuple[int, int]:
        """The cheapest undecided link of the node that has the fewest choices per dead end."""
        allowed, forced = partial.allowed, partial.forced
        _, node = min(
            ((degree - 1.5 - bool(forced[node])) / self._dead_ends[node], node)
            for node, degree in enumerate(map(int.bit_count, allowed))
            if degree > 2
        )

        def preference(other: int) -> tuple[float, int, float]:
            return self._costs[node][other], allowed[other].bit_count(), self._random.random()

        return node, min(members(allowed[node] & ~forced[node]), key=preference)

    def _may_beat_best(self, partial: PartialCycle) -> bool:
        self._steps_left -= 1
        return _lower_bound(partial, self._costs) < self._best_cost - TOLERANCE

    def _keep_if_cheaper(self, tour: list[int] | None) -> None:
        if tour and tour_cost(tour, self._costs) < self._best_cost:
            self.best_tour = improve_tour(tour, self._costs)
            self._best_cost = tour_cost(self.best_tour, self._costs)


def _lower_bound(partial: PartialCycle, costs: NeighbourCosts) -> float:
    """The least that a tour which completes `partial` can cost.

    Each node has two links in a tour: its forced ones, and at best the cheapest of its others. The
    sum over all nodes counts each link twice.
    """
    total = 0.0
    for row, allowed, forced in zip(costs, partial.allowed, partial.forced, strict=True):
        links_wanted = 2
        for other in members(forced):
            total += row[other]
            links_wanted -= 1
        undecided = allowed ^ forced
        for other, cost in row.items():
            if not links_wanted:
                break
            if (undecided >> other) & 1:
                total += cost
                links_wanted -= 1
    return total / 2
