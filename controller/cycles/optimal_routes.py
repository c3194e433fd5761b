"""The part of a linear program that carries demands, with routes added as they prove useful."""

from collections.abc import Callable, Mapping
from math import inf

from ..model.graph import Path
from ..model.paths import Costs, distances, shortest
from .optimal_layout import Pair, Problem, pair_of
from .solver import Program

TINY = 1e-6


class Routes:
    def __init__(
        self, program: Program, problem: Problem, takes: Callable[[str], Mapping[int, float]]
    ) -> None:
        """`takes` gives the coefficients of one working channel on a link."""
        self._program, self._problem = program, problem
        self._takes = {link: takes(link) for link in problem.graph.ends}
        self.rows = {pair: program.row({}, low=n, high=n) for pair, n in problem.wanted.items()}
        self.variables: dict[Path, int] = {}
        self._from: dict[str, list[Pair]] = {}
        for pair in problem.wanted:
            self._from.setdefault(pair[0], []).append(pair)

    def add(self, route: Path) -> None:
        if route not in self.variables:
            rows = {row: n for link in route.links for row, n in self._takes[link].items()}
            rows[self.rows[pair_of(route)]] = 1
            self.variables[route] = self._program.variable(
                len(route.links), integer=True, rows=rows
            )

    def costs(self, duals: list[float]) -> Costs:
        """What a working channel costs on each link, at these prices."""
        return {
            link: 1 - sum(duals[row] * n for row, n in rows.items())
            if self._problem.capacity[link] > 0
            else inf
            for link, rows in self._takes.items()
        }

    def generate(self, duals: list[float]) -> float:
        """Add each pair's cheapest route if it would help. Returns the most that all could save."""
        graph, costs, saving = self._problem.graph, self.costs(duals), 0.0
        for source, pairs in self._from.items():
            away = distances(graph, costs, source)
            for pair in pairs:
                gain = duals[self.rows[pair]] - away.get(pair[1], inf)
                saving += max(gain, 0) * self._problem.wanted[pair]
                if gain > TINY and (route := shortest(graph, costs, *pair)):
                    self.add(route)
        return saving
