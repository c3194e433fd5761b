"""Good designs for networks of any size, in a bounded number of steps."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from random import Random

from ...model.graph import Graph
from ..cycle import Cycle
from .annealing import Annealer
from .design import Design, Goal, Minimise, design_of
from .spanning import widest_links
from .trails import euler_tours, short_cycles


class Heuristic:
    """Keeps the best design so far, which may yet miss the limits."""

    def __init__(self, graph: Graph, goal: Goal, stop: Callable[[], bool] = lambda: False) -> None:
        self._graph, self._goal, self._stop = graph, goal, stop
        self._random = Random(0)
        self._moves = short_cycles(graph, self._random)
        size = len(graph.ends)
        self._work = min(150 * len(self._moves) * size, 150_000 + 1_000 * size, 1_500_000)
        self.best: Design = design_of(graph, ())

    def offer(self, cycles: Sequence[Cycle]) -> None:
        if all(len(cycle) <= self._goal.longest(self._graph) for cycle in cycles):
            self.best = min(self.best, design_of(self._graph, cycles), key=self._goal.judge)

    def run(self, tours: Sequence[Cycle] = ()) -> None:
        """One more try, from the best cycles for no limit on hops if they are known."""
        self._try(self._goal, tours)
        # Short backups are found most easily by allowing no others.
        while self._goal.minimise is Minimise.HOPS and not self._stop():
            before = self.best
            self._try(replace(self._goal, max_hops=max(1, before.metrics.Hmax * 3 // 4)))
            if self.best.metrics.Hmax >= before.metrics.Hmax:
                break

    def _try(self, goal: Goal, tours: Sequence[Cycle] = ()) -> None:
        graph, moves, longest = self._graph, self._moves, goal.longest(self._graph)
        annealer = Annealer(graph, goal, moves, self._random)
        if not tours and longest > len(graph.around) // 2:
            steps = min(150 * len(moves), 20_000_000 // max(len(graph.ends), 1))
            tours = euler_tours(graph, widest_links(graph, moves, steps, self._random))
        cycles = [tour for tour in tours if len(tour) <= longest]
        if longest < len(graph.ends) or goal.minimise is Minimise.HOPS:
            cycles = annealer.improve(cycles, self._work, self._stop, polish=False)
        self.offer(annealer.improve(cycles, self._work // 2, self._stop, polish=True))
