"""The exact model: a linear integer program that picks from every cycle that could be of use.

    x(c)     1 if cycle c is chosen
    y(e, h)  1 if link e is protected as a chord, with h hops
    p(e)     = sum of x(c) with e on c  +  sum of y(e, h)  <= 1      no link serves two cycles
    y(e, h)  <= sum of x(c) that e straddles with h hops

One node sends a unit of flow to each other, over links with p(e) = 1, so that they connect all.
"""

from collections.abc import Callable, Hashable, Sequence
from itertools import compress
from typing import NamedTuple

from ...model.graph import Graph
from ..cycle import Cycle
from ..solver import Program, Status, Terms
from .design import Design, Goal, Minimise, chords
from .trails import all_trails

#: The most links that all candidates may have between them, and the steps to list one link.
_SIZE, _STEPS = 60_000, 10
_NODES = 500


class Choice(NamedTuple):
    cycles: list[Cycle] | None
    #: Whether these are the best or, if there are none, that none exist.
    proven: bool


def candidates(
    graph: Graph, goal: Goal, known: Design | None = None, most: int = _SIZE
) -> list[Cycle] | None:
    """Every cycle that a design as good as the known one could have, unless they are too many."""
    size, longest = len(graph.around), goal.longest(graph)
    links = len(graph.ends) if goal.max_backup_links is None else goal.max_backup_links
    if known and not known.unprotected:
        if goal.minimise is Minimise.LINKS:
            links = min(links, known.metrics.B)
        else:
            longest = min(longest, _longest_within_hops(known))
    found: dict[Hashable, Cycle] = {}
    total = 0
    # Where every node is on a cycle, each link beyond one a node means that a node is met again.
    repeats = links - size if goal.connected else links
    for cycle in all_trails(graph, min(longest, links), repeats, _STEPS * most):
        if cycle is None or total > most:
            return None
        nodes = len(set(cycle.nodes))
        if len(cycle) - nodes + (nodes < size) <= repeats:
            effect = _effect(graph, cycle)
            total += len(cycle) * (effect not in found)
            found.setdefault(effect, cycle)
    return list(found.values())


def _longest_within_hops(known: Design) -> int:
    """A cycle of k links costs k(k - 1) hops. Other links cost 2 or more, or 1 with a twin."""
    pairs = [frozenset(ends) for ends in known.graph.ends.values()]
    floor = 2 * len(pairs) - min(len(pairs), 2 * (len(pairs) - len(set(pairs))))
    total = sum(len(path.links) for path in known.backups.values())
    return max(k for k in range(len(pairs) + 1) if k * (k - 1) + floor - 2 * k <= total)


def best_of(
    graph: Graph,
    goal: Goal,
    cycles: Sequence[Cycle],
    seconds_left: Callable[[], float],
    known: Design | None = None,
) -> Choice:
    """Meet each aim in turn, and hold it while meeting the next."""
    model = _Model(graph, goal, cycles)
    aims = [model.unprotected, model.links, model.hops]
    if goal.minimise is Minimise.HOPS:
        aims[1:] = model.hops, model.links
    start = _values(known, cycles) if known else None
    if known and not known.unprotected:
        model.program.row(aims.pop(0), high=-len(graph.ends))
    chosen, proven = None, True
    for aim in aims:
        model.program.minimise(aim)
        solution = model.program.solve(seconds=seconds_left(), nodes=_NODES, start=start)
        if solution.values is None:
            return Choice(chosen, not chosen and solution.status is Status.INFEASIBLE)
        proven &= solution.status is Status.OPTIMAL
        chosen = list(compress(cycles, solution.values))
        start = dict(enumerate(solution.values))
        model.program.row(aim, high=round(solution.cost))
    return Choice(chosen, proven)


def most_protective(known: Design, goal: Goal, cycles: Sequence[Cycle]) -> list[Cycle]:
    """A quick try at the first aim alone, without branching."""
    model = _Model(known.graph, goal, cycles)
    model.program.minimise(model.unprotected)
    solution = model.program.solve(nodes=1, start=_values(known, cycles))
    return list(compress(cycles, solution.values or ()))


def _values(design: Design, cycles: Sequence[Cycle]) -> Terms:
    wanted = {_effect(design.graph, cycle) for cycle in design.cycles}
    return {x: _effect(design.graph, cycle) in wanted for x, cycle in enumerate(cycles)}


def _effect(graph: Graph, cycle: Cycle) -> Hashable:
    """Two cycles are as good as each other if this is the same."""
    return frozenset(cycle.links), frozenset(chords(graph, cycle).items())


class _Model:
    """The first variables are the cycles, in order."""

    def __init__(self, graph: Graph, goal: Goal, cycles: Sequence[Cycle]) -> None:
        self.program = program = Program(presolve=False)
        self.links: dict[int, float] = {}
        self.hops: dict[int, float] = {}
        ways: dict[str, dict[int, float]] = {link: {} for link in graph.ends}
        offers: dict[tuple[str, int], dict[int, float]] = {}
        for cycle in cycles:
            x = program.variable(high=1, integer=True)
            self.links[x], self.hops[x] = len(cycle), len(cycle) * (len(cycle) - 1)
            for link in cycle.links:
                ways[link][x] = 1
            for chord in chords(graph, cycle).items():
                offers.setdefault(chord, {})[x] = -1
        for (link, hops), offering in offers.items():
            y = program.variable(high=1, integer=True)
            ways[link][y], self.hops[y] = 1, hops
            program.row(offering | {y: 1}, high=0)
        protected = {link: program.variable(high=1, integer=True) for link in graph.ends}
        for link, p in protected.items():
            program.row(ways[link] | {p: -1}, low=0, high=0)
        self.unprotected: dict[int, float] = dict.fromkeys(protected.values(), -1)
        if goal.max_backup_links is not None:
            program.row(self.links, high=goal.max_backup_links)
        if goal.connected:
            self._connect(graph, cycles, protected)

    def _connect(self, graph: Graph, cycles: Sequence[Cycle], protected: dict[str, int]) -> None:
        others = len(graph.around) - 1
        flow = {link: self.program.variable(low=-others, high=others) for link in protected}
        for link, p in protected.items():
            for direction in (1, -1):
                self.program.row({flow[link]: direction, p: -others}, high=0)
        for node, around in list(graph.around.items())[1:]:
            inflow = {flow[link]: 1 if graph.ends[link][1] == node else -1 for link, _ in around}
            self.program.row(inflow, low=1, high=1)
        # The flow implies the rest, but they tighten the relaxation greatly.
        for node in graph.around:
            self.program.row({x: 1 for x, cycle in enumerate(cycles) if cycle.passes(node)}, low=1)
        self.program.row({x: len(set(c.nodes)) - 1 for x, c in enumerate(cycles)}, low=others)
