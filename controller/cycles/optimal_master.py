"""The program that chooses routes and cycles together, from those that it has met so far.

Minimise working and spare channels, plus a penalty for each lightpath left out, such that on each
link the cycles cover the working load, and both fit the capacity.
"""

from collections.abc import Iterable, Iterator
from math import ceil, floor, inf
from random import Random

from ..model.graph import Path
from .blocks import shortest_cycle
from .cover import few_enough
from .cycle import Cycle
from .ears import Worth, improved
from .optimal_layout import Layout, Problem
from .optimal_routes import TINY, Routes
from .solver import Program, Solution, Status

#: How many links the local searches of one round may look at, between them.
_PRICING_STEPS = 12_000
_DIVE_TURNS = 300


class Master:
    def __init__(self, problem: Problem, routes: Iterable[Path], cycles: Iterable[Cycle]) -> None:
        self.problem, self.program = problem, Program()
        graph, row = problem.graph, self.program.row
        self._cover = {link: row({}, low=0) for link in graph.ends if link not in graph.bridges}
        self._room = {link: row({}, high=problem.capacity[link]) for link in graph.ends}
        self.routes = Routes(self.program, problem, self._working)
        self.penalty = 4 * len(graph.ends)
        self._left_out = {
            pair: self.program.variable(self.penalty, rows={row: 1})
            for pair, row in self.routes.rows.items()
        }
        self.cycles: dict[Cycle, int] = {}
        self._known: set[frozenset[str]] = set()
        self._limits: dict[int, tuple[float, float]] = {}
        self._random = Random(0)
        for route in routes:
            self.routes.add(route)
        for cycle in cycles:
            self.add(cycle)

    def _working(self, link: str) -> dict[int, float]:
        return {self._room[link]: 1} | ({self._cover[link]: -1} if link in self._cover else {})

    def add(self, cycle: Cycle) -> None:
        if (key := frozenset(cycle.links)) not in self._known:
            self._known.add(key)
            rows = {self._cover[k]: n for k, n in cycle.protects(self.problem.graph).items()}
            rows |= {self._room[link]: 1 for link in cycle.links}
            self.cycles[cycle] = self.program.variable(len(cycle), integer=True, rows=rows)

    def relax(self, until: float, rounds: int, *, cycles: bool = True) -> Solution:
        """Solve in fractions, adding routes and cycles for as long as that pays.

        `until` is a time on the program's own clock.
        """
        costs: list[float] = []
        while True:
            found = self.program.solve(relaxed=True, seconds=until - self.program.seconds)
            costs.append(found.cost)
            stalled = len(costs) > 4 and costs[-5] - costs[-1] < 2e-4 * costs[-1]
            if not (found.duals and found.values) or len(costs) > rounds or stalled:
                return found
            size = self.program.size
            self.routes.generate(found.duals)
            for cycle in list(self._better_cycles(found.duals, found.values)) if cycles else ():
                self.add(cycle)
            if self.program.size == size:
                return found

    def worth(self, duals: list[float]) -> Worth:
        """What a copy of a cycle would save at these prices."""
        graph, capacity = self.problem.graph, self.problem.capacity
        slot = dict.fromkeys(graph.ends, 0.0) | {k: duals[row] for k, row in self._cover.items()}
        toll = {
            link: 1 + slot[link] - duals[row] if capacity[link] > 0 else inf
            for link, row in self._room.items()
        }
        return Worth(graph, {link: 2 * price for link, price in slot.items()}, toll)

    def _better_cycles(self, duals: list[float], values: list[float]) -> Iterator[Cycle]:
        """Search locally from the cycles in use, and from cheap ones through dear links."""
        worth, graph, random = self.worth(duals), self.problem.graph, self._random
        count = min(40, 1 + _PRICING_STEPS // len(graph.ends))
        used = [cycle for cycle, variable in self.cycles.items() if values[variable] > TINY]
        dear = [link for link in self._cover if worth.prize[link] > TINY and worth.toll[link] < inf]
        net = {k: max(toll - worth.prize[k], 0.05) for k, toll in worth.toll.items()}
        fresh = [
            shortest_cycle(graph, net, link) for link in random.sample(dear, min(len(dear), count))
        ]
        yield from (cycle for cycle in fresh if cycle and worth.of(cycle) > TINY)
        for seed in random.sample(used, min(len(used), count)) + fresh[: 1 + count // 2]:
            if seed:
                steps = list(improved(seed, worth, fits=lambda cycle: few_enough(graph, cycle)))
                yield from (cycle for cycle in steps[-2:] if worth.of(cycle) > TINY)

    def dive(self, found: Solution, until: float, rounds: int) -> Solution:
        """Make the copies whole a few at a time, and let the routes adapt after each.

        The fractions nearest to the next whole number go up; one that has no room goes down.
        """
        for turn in range(_DIVE_TURNS):
            values = found.values or []
            if not (split := _split(self.cycles.values(), values)):
                break
            limits = {v: self._limits.get(v, (0, inf)) for v in split[: 1 + len(split) // 12]}
            up = {v: (ceil(values[v]), high) for v, (_, high) in limits.items()}
            first = split[0]
            down = limits[first][0], floor(values[first])
            for change in up, limits | {first: up[first]}, limits | {first: down}:
                self._limits |= change
                for variable, (low, high) in change.items():
                    self.program.confine(variable, low, high)
                found = self.relax(until, int(turn < rounds), cycles=turn % 3 == 0)
                if found.status is not Status.INFEASIBLE:
                    break
            if found.status is not Status.OPTIMAL:
                return Solution(found.status, values)
        return found

    def layout(self, values: list[float]) -> Layout:
        """Round a solution down, and fill in the rest."""
        layout = Layout(self.problem)
        values = values + [0.0] * (self.program.size - len(values))
        for cycle, variable in self.cycles.items():
            if count := floor(values[variable] + TINY):
                layout.hold(cycle, count)
        used = {r: values[v] for r, v in self.routes.variables.items() if values[v] > TINY}
        for route, value in used.items():
            layout.carry(route, floor(value + TINY))
        for route in sorted(used, key=lambda route: -(used[route] % 1)):
            layout.carry(route, 1)
        return layout.complete()

    def values(self, layout: Layout) -> dict[int, float]:
        """A layout whose routes and cycles are all here, as a solution."""
        values = dict.fromkeys(range(self.program.size), 0.0)
        values |= {self.routes.variables[route]: n for route, n in layout.routes.items()}
        values |= {self.cycles[cycle]: n for cycle, n in layout.copies.items()}
        wanted = self.problem.wanted
        return values | {v: wanted[p] - layout.carried[p] for p, v in self._left_out.items()}

    def cost(self, layout: Layout) -> int:
        return layout.total + self.penalty * layout.left_out


def _split(variables: Iterable[int], values: list[float]) -> list[int]:
    """Those that are not whole, the nearest to the next whole number first."""
    split = (v for v in variables if v < len(values) and TINY < values[v] % 1 < 1 - TINY)
    return sorted(split, key=lambda variable: -(values[variable] % 1))
