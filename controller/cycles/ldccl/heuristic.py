"""Good designs for networks of any size, in a bounded number of steps."""

from collections.abc import Callable, Sequence
from random import Random

from controller.cycles.cover import MAX_PROTECTED
from controller.cycles.cycle import Cycle
from controller.cycles.ldccl.annealing import Annealer
from controller.cycles.ldccl.design import Design, Goal, assign, design_of
from controller.cycles.ldccl.spanning import widest_links
from controller.cycles.ldccl.trails import euler_tours, short_cycles
from controller.network.graph import Graph


class Heuristic:
    """Keeps the best design so far, which may yet miss the limits."""

    def __init__(self, graph: Graph, goal: Goal, stop: Callable[[], bool] = lambda: False) -> None:
        self._graph, self._goal, self._stop = graph, goal, stop
        self._random = Random(0)
        self._moves = short_cycles(graph, self._random)
        self._annealer = Annealer(graph, goal, self._moves, self._random)
        self.best: Design = design_of(graph, ())

    def offer(self, cycles: Sequence[Cycle]) -> None:
        if all(len(cycle) <= self._goal.longest(self._graph) for cycle in cycles):
            self.best = min(self.best, design_of(self._graph, cycles), key=self._goal.judge)

    def run(self) -> None:
        """One more try from scratch, and a polish of the best."""
        graph, moves = self._graph, self._moves
        work = min(150 * len(moves) * len(graph.ends), 150_000 + 1_000 * len(graph.ends), 1_500_000)
        start: list[Cycle] = []
        if self._goal.longest(graph) > len(graph.around) // 2:
            steps = min(150 * len(moves), 20_000_000 // max(len(graph.ends), 1))
            tours = euler_tours(graph, widest_links(graph, moves, steps, self._random))
            start = [tour for tour in tours if len(tour) <= self._goal.longest(graph)]
            self.offer(start)
        self.offer(self._annealer.improve(start, work, self._stop, polish=False))
        self.offer(self._annealer.improve(self.best.cycles, work // 2, self._stop, polish=True))


def protecting_cycles(graph: Graph, *, max_hops: int | None = None) -> dict[str, Cycle]:
    """For as many links as can be found, the one of some link-disjoint cycles that protects it.

    The protected links need not connect all nodes. No cycle protects more than MAX_PROTECTED.
    """
    core = graph.keeping(lambda link: link not in graph.bridges)
    core = Graph(core.ends)
    if len(core.ends) > MAX_PROTECTED:
        by_labels = max(2, MAX_PROTECTED * len(core.around) // len(core.ends) // 2)
        max_hops = by_labels if max_hops is None else min(max_hops, by_labels)
    heuristic = Heuristic(core, Goal(max_hops=max_hops, connected=False))
    heuristic.run()
    cycles = heuristic.best.cycles
    return assign(graph, (c for c in cycles if len(c.protects(graph)) <= MAX_PROTECTED))
