"""Linear and integer programs, solved by HiGHS on one thread with a fixed seed."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto
from math import inf

import highspy

from ..errors import HaloError

#: Coefficients, by the number of their variable or row.
Terms = Mapping[int, float]


class Status(Enum):
    OPTIMAL = auto()
    INFEASIBLE = auto()
    #: The limit on branch-and-bound nodes stopped the search. The result repeats.
    NODES = auto()
    #: The clock stopped the search.
    TIME = auto()


_STATUS = {
    highspy.HighsModelStatus.kOptimal: Status.OPTIMAL,
    highspy.HighsModelStatus.kInfeasible: Status.INFEASIBLE,
    highspy.HighsModelStatus.kSolutionLimit: Status.NODES,
    highspy.HighsModelStatus.kTimeLimit: Status.TIME,
}


@dataclass(frozen=True)
class Solution:
    status: Status
    #: The best solution met, by variable, or None if none was.
    values: list[float] | None = None
    cost: float = inf
    #: No solution costs less.
    bound: float = -inf
    #: By row, for a linear program solved to the end: what a unit more of its limit would cost.
    duals: list[float] | None = None


class Program:
    """A cost to minimise. It may be changed and solved again, which resumes from its last basis.

    >>> program = Program()
    >>> x = program.variable(cost=3, integer=True)
    >>> _ = program.row({x: 2}, low=3)
    >>> program.solve().cost, program.solve(relaxed=True).cost
    (6.0, 4.5)
    """

    def __init__(self, *, presolve: bool = True) -> None:
        """Presolving thousands of dense columns can take far longer than solving them."""
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self._set(
            output_flag=False, threads=1, random_seed=0, presolve="choose" if presolve else "off"
        )
        self._integers: list[int] = []
        self._limits: list[tuple[float, float]] = []
        self.size = 0

    def variable(
        self,
        cost: float = 0.0,
        *,
        low: float = 0.0,
        high: float = inf,
        integer: bool = False,
        rows: Terms | None = None,
    ) -> int:
        """Add a variable, with its coefficients in rows that are there already."""
        rows = rows or {}
        self._check(self._highs.addCol(cost, low, high, len(rows), [*rows], [*rows.values()]))
        if integer:
            self._highs.changeColIntegrality(self.size, highspy.HighsVarType.kInteger)
            self._integers.append(self.size)
        self.size += 1
        return self.size - 1

    def row(self, terms: Terms, *, low: float = -inf, high: float = inf) -> int:
        """Hold a sum between two limits."""
        self._check(self._highs.addRow(low, high, len(terms), [*terms], [*terms.values()]))
        self._limits.append((low, high))
        return len(self._limits) - 1

    def confine(self, variable: int, low: float, high: float) -> None:
        """Give a variable new limits."""
        self._check(self._highs.changeColBounds(variable, low, high))

    @property
    def seconds(self) -> float:
        """How long the solver has run on this program so far."""
        return self._highs.getRunTime()

    def minimise(self, costs: Terms) -> None:
        """Replace all costs."""
        dense = [costs.get(variable, 0.0) for variable in range(self.size)]
        self._check(self._highs.changeColsCost(self.size, [*range(self.size)], dense))

    def solve(
        self,
        *,
        relaxed: bool = False,
        seconds: float = inf,
        nodes: int | None = None,
        gap: float = 0.0,
        start: Terms | None = None,
    ) -> Solution:
        """`relaxed` lets integers take fractions. A solution within the share `gap` of the bound
        counts as optimal. `start` is a solution to improve on, or some of one's values.
        """
        if not self.size:
            if all(low <= 0 <= high for low, high in self._limits):
                return Solution(Status.OPTIMAL, [], 0.0, 0.0, [0.0] * len(self._limits))
            return Solution(Status.INFEASIBLE, bound=inf)
        linear = relaxed or not self._integers
        # HiGHS times a linear program from the first run, and an integer one from this run.
        spent = self._highs.getRunTime() if linear else 0.0
        self._set(
            solve_relaxation=relaxed,
            time_limit=spent + max(seconds, 0.0),
            mip_max_nodes=highspy.kHighsIInf if nodes is None else min(nodes, highspy.kHighsIInf),
            mip_rel_gap=float(gap),
        )
        if start and not linear:
            self._check(self._highs.setSolution(len(start), [*start], [*start.values()]))
        self._highs.run()
        return self._solution(linear)

    def _solution(self, linear: bool) -> Solution:
        outcome, info = self._highs.getModelStatus(), self._highs.getInfo()
        if (status := _STATUS.get(outcome)) is None:
            raise HaloError(f"the solver failed: {self._highs.modelStatusToString(outcome)}")
        if status is Status.INFEASIBLE:
            return Solution(status, bound=inf)
        bound = -inf if linear else info.mip_dual_bound
        if info.primal_solution_status != highspy.kSolutionStatusFeasible:
            return Solution(status, bound=bound)
        found, cost = self._highs.getSolution(), info.objective_function_value
        values = list(found.col_value)
        if linear and status is Status.OPTIMAL:
            return Solution(status, values, cost, cost, list(found.row_dual))
        for variable in () if linear else self._integers:
            values[variable] = round(values[variable])
        return Solution(status, values, cost, bound)

    def _set(self, **options: bool | int | float | str) -> None:
        for name, value in options.items():
            self._check(self._highs.setOptionValue(name, value))

    @staticmethod
    def _check(status: highspy.HighsStatus) -> None:
        if status == highspy.HighsStatus.kError:
            raise ValueError("HiGHS refused a change to the program")
