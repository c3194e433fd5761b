"""The routing part of a linear program: a variable for each route, added by column generation.

There are too many routes to list. So the program starts with a few, and after each solution its
dual prices give each link a cost. A pair's shortest path at those costs is the route that would
help most, and it is added if its reduced cost is negative.
"""

from collections.abc import Callable
from math import inf

from ...model.graph import Path
from ...model.paths import Costs, distances, length, shortest
from ..solver import Program, Terms
from .allocation import DesignProblem, NodePair, ends_of

#: The solver's values and prices are exact only to about this much.
EPSILON = 1e-6


class RouteVariables:
    """The number of lightpaths on each known route, and the constraints that demands are met."""

    def __init__(
        self, program: Program, problem: DesignProblem, channel_column: Callable[[str], Terms]
    ) -> None:
        """`channel_column(link)` is what one working channel on a link adds to each constraint."""
        self._program, self._problem = program, problem
        self._channel_column = {link: channel_column(link) for link in problem.graph.ends}
        #: For each pair of nodes, the constraint that its lightpaths add up to its demand.
        self.demand_constraints = {
            pair: program.constraint({}, low=count, high=count)
            for pair, count in problem.demands.items()
        }
        self.variables: dict[Path, int] = {}
        self._pairs_from: dict[str, list[NodePair]] = {}
        for pair in problem.demands:
            self._pairs_from.setdefault(pair[0], []).append(pair)

    def add(self, route: Path) -> None:
        if route in self.variables:
            return
        column: dict[int, float] = {}
        for link in route.links:
            column.update(self._channel_column[link])
        column[self.demand_constraints[ends_of(route)]] = 1
        cost = len(route.links)
        self.variables[route] = self._program.variable(cost, integer=True, column=column)

    def add_improving(self, duals: list[float]) -> float:
        """Add each pair's cheapest route at these dual prices, if its reduced cost is negative.

        Returns the most that the program's cost could fall, were every possible route added.
        """
        graph, costs = self._problem.graph, self._link_costs(duals)
        possible_saving = 0.0
        for source, pairs in self._pairs_from.items():
            distance = distances(graph, costs, source)
            for pair in pairs:
                gain = duals[self.demand_constraints[pair]] - distance.get(pair[1], inf)
                possible_saving += max(gain, 0) * self._problem.demands[pair]
                if gain > EPSILON and (route := shortest(graph, costs, *pair)):
                    self.add(route)
        return possible_saving

    def by_reduced_cost(self, duals: list[float]) -> list[Path]:
        """The known routes, the most promising at these dual prices first."""
        costs = self._link_costs(duals)

        def reduced_cost(route: Path) -> float:
            return length(route, costs) - duals[self.demand_constraints[ends_of(route)]]

        return sorted(self.variables, key=reduced_cost)

    def _link_costs(self, duals: list[float]) -> Costs:
        """What one more working channel would cost on each link, at these dual prices."""
        costs = dict.fromkeys(self._channel_column, inf)
        for link, column in self._channel_column.items():
            if self._problem.capacity[link] > 0:
                costs[link] = 1 - sum(duals[row] * amount for row, amount in column.items())
        return costs
