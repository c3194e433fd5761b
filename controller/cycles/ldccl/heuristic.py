"""Good LDCCL designs for a network of any size, in a bounded number of steps.

A run starts from long cycles that protect as many links as they can (`eulerian`), and then anneals
twice: first to protect the most links within the limits, then to lower B and H without losing any.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from random import Random

from ...model.graph import Graph
from ..cycle import Cycle
from .annealing import Annealer
from .design import Design, Goal, Minimise, design_of
from .eulerian import most_protective_subgraph
from .trails import euler_tours, short_cycles


class HeuristicSearch:
    """Keeps the best design of all its runs. Each run draws new random numbers."""

    def __init__(self, graph: Graph, goal: Goal, stop: Callable[[], bool] = lambda: False) -> None:
        self._graph, self._goal, self._stop = graph, goal, stop
        self._random = Random(0)
        self._short_cycles = short_cycles(graph, self._random)
        links = len(graph.ends)
        #: The work that one annealing may do, counted in links handled.
        self._work = min(150 * len(self._short_cycles) * links, 150_000 + 1_000 * links, 1_500_000)
        #: The best design so far. It may still break the goal's limits.
        self.best: Design = design_of(graph, ())

    @property
    def feasible(self) -> Design | None:
        """The best design so far, if it is within the goal's limits."""
        return None if self._goal.rank(self.best).violation else self.best

    def keep_if_better(self, cycles: Sequence[Cycle]) -> None:
        longest = self._goal.max_cycle_length(self._graph)
        if all(len(cycle) <= longest for cycle in cycles):
            self.best = min(self.best, design_of(self._graph, cycles), key=self._goal.rank)

    def run(self, start: Sequence[Cycle] = ()) -> None:
        """Search once more. `start` is the best design with no limit on hops, if that is known."""
        self._anneal(self._goal, start)
        # Short backups are found most easily by allowing no others, so tighten the limit in steps.
        while self._goal.minimise is Minimise.HOPS and not self._stop():
            longest_backup = self.best.metrics.Hmax
            self._anneal(replace(self._goal, max_hops=max(1, longest_backup * 3 // 4)))
            if self.best.metrics.Hmax >= longest_backup:
                break

    def _anneal(self, goal: Goal, start: Sequence[Cycle] = ()) -> None:
        graph = self._graph
        longest = goal.max_cycle_length(graph)
        annealer = Annealer(graph, goal, self._short_cycles, self._random)
        if not start and longest > len(graph.around) // 2:
            start = self._long_cycles()
        cycles = [cycle for cycle in start if len(cycle) <= longest]
        if longest < len(graph.ends) or goal.minimise is Minimise.HOPS:
            cycles = annealer.improve(cycles, self._work, self._stop, polish=False)
        self.keep_if_better(annealer.improve(cycles, self._work // 2, self._stop, polish=True))

    def _long_cycles(self) -> list[Cycle]:
        """Cycles of any length that protect as many links as can be found."""
        graph = self._graph
        steps = min(150 * len(self._short_cycles), 20_000_000 // max(len(graph.ends), 1))
        links = most_protective_subgraph(graph, self._short_cycles, steps, self._random)
        return euler_tours(graph, links)
