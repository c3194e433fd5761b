"""The exact model of LDCCL: an integer linear program that chooses among all useful cycles.

It takes the place of the paper's program, which as printed is not linear. Its variables are:

    x(c)      1 if cycle c is chosen
    y(e, h)   1 if link e is protected as a chord, with a backup of h hops
    p(e)      1 if link e is protected

and its constraints:

    p(e)      =   sum of x(c) over cycles that e is on  +  sum of y(e, h) over h
    y(e, h)   <=  sum of x(c) over cycles that e straddles with a backup of h hops

As p(e) is at most 1, no link is on two chosen cycles. So that the protected links connect all
nodes, one node sends a unit of flow to each of the others, over links with p(e) = 1.

The number of cycles grows exponentially, so this is for small networks or a low limit on hops.
"""

from collections.abc import Callable, Hashable, Sequence
from itertools import compress
from typing import NamedTuple

from ...model.graph import Graph
from ..cycle import Cycle
from ..solver import Program, SolverStatus, Terms
from .design import Design, Goal, Minimise, chords
from .trails import closed_trails

#: The most links that the candidate cycles may have in all.
_MAX_TOTAL_LINKS = 60_000
#: Listing the candidates may take this many steps for each of those links.
_STEPS_PER_LINK = 10
_BRANCH_AND_BOUND_NODES = 500


class ExactResult(NamedTuple):
    #: The chosen cycles, or None if no design was found.
    cycles: list[Cycle] | None
    #: Whether it is proven that these are the best or, with None, that no design exists.
    proven: bool


def candidate_cycles(
    graph: Graph, goal: Goal, known: Design | None = None, max_total_links: int = _MAX_TOTAL_LINKS
) -> list[Cycle] | None:
    """Every cycle that a design as good as `known` could use, or None if there are too many."""
    node_count = len(graph.around)
    longest = goal.max_cycle_length(graph)
    backup_links = len(graph.ends) if goal.max_backup_links is None else goal.max_backup_links
    if known and not known.unprotected:
        if goal.minimise is Minimise.LINKS:
            backup_links = min(backup_links, known.metrics.B)
        else:
            longest = min(longest, _longest_cycle_to_match(known))
    # A connected design visits every node, and has one link for each visit. So only the links
    # beyond one for each node can pay for visiting a node again.
    max_revisits = backup_links - node_count if goal.connected else backup_links
    steps = _STEPS_PER_LINK * max_total_links
    found: dict[Hashable, Cycle] = {}
    total_links = 0
    for cycle in closed_trails(graph, min(longest, backup_links), max_revisits, steps):
        if cycle is None or total_links > max_total_links:
            return None
        nodes_passed = len(set(cycle.nodes))
        revisits = len(cycle) - nodes_passed
        if nodes_passed < node_count:
            revisits += 1  # Another cycle must meet this one at some node.
        if revisits <= max_revisits:
            signature = _signature(graph, cycle)
            if signature not in found:
                found[signature] = cycle
                total_links += len(cycle)
    return list(found.values())


def _longest_cycle_to_match(known: Design) -> int:
    """The longest cycle possible in a design that protects all links with no higher H than this.

    The backups of a cycle's own k links take k(k - 1) hops in all. Any other link's backup takes at
    least 2 hops, or 1 if it has a parallel link.
    """
    links = len(known.graph.ends)
    node_pairs = len({frozenset(ends) for ends in known.graph.ends.values()})
    most_with_a_parallel = min(links, 2 * (links - node_pairs))
    known_hops = sum(len(path.links) for path in known.backups.values())

    def least_hops(k: int) -> int:
        return k * (k - 1) + 2 * (links - k) - most_with_a_parallel

    return max(k for k in range(links + 1) if least_hops(k) <= known_hops)


def solve_exactly(
    graph: Graph,
    goal: Goal,
    cycles: Sequence[Cycle],
    seconds_left: Callable[[], float],
    known: Design | None = None,
) -> ExactResult:
    """The best design of these cycles: optimise P, then B and H, fixing each before the next."""
    model = _DesignProgram(graph, goal, cycles)
    program = model.program
    if goal.minimise is Minimise.HOPS:
        objectives = [model.total_hops, model.backup_links]
    else:
        objectives = [model.backup_links, model.total_hops]
    if known and not known.unprotected:
        program.constraint(model.minus_protected, high=-len(graph.ends))
    else:
        objectives.insert(0, model.minus_protected)
    start = _start_values(known, cycles) if known else None
    chosen, proven = None, True
    for objective in objectives:
        program.minimise(objective)
        solution = program.solve(seconds=seconds_left(), nodes=_BRANCH_AND_BOUND_NODES, start=start)
        if solution.values is None:
            return ExactResult(chosen, not chosen and solution.status is SolverStatus.INFEASIBLE)
        proven &= solution.status is SolverStatus.OPTIMAL
        chosen = list(compress(cycles, solution.values))
        start = dict(enumerate(solution.values))
        program.constraint(objective, high=round(solution.cost))
    return ExactResult(chosen, proven)


def maximise_protected(known: Design, goal: Goal, cycles: Sequence[Cycle]) -> list[Cycle]:
    """A quick try to protect more links than `known` does: optimise P alone, without branching."""
    model = _DesignProgram(known.graph, goal, cycles)
    model.program.minimise(model.minus_protected)
    solution = model.program.solve(nodes=1, start=_start_values(known, cycles))
    return list(compress(cycles, solution.values or ()))


def _start_values(design: Design, cycles: Sequence[Cycle]) -> Terms:
    """The value of each x(c) in a known design, from which the solver starts."""
    used = {_signature(design.graph, cycle) for cycle in design.cycles}
    return {x: _signature(design.graph, cycle) in used for x, cycle in enumerate(cycles)}


def _signature(graph: Graph, cycle: Cycle) -> Hashable:
    """A key that is equal for cycles with the same links and equally long backups for chords."""
    return frozenset(cycle.links), frozenset(chords(graph, cycle).items())


class _DesignProgram:
    """The program of the module's docstring. Its first variables are the x(c), in order."""

    def __init__(self, graph: Graph, goal: Goal, cycles: Sequence[Cycle]) -> None:
        self.program = program = Program(presolve=False)
        # The three objectives, each to be minimised: B, P × H and -P.
        self.backup_links: dict[int, float] = {}
        self.total_hops: dict[int, float] = {}
        self.minus_protected: dict[int, float] = {}
        protectors: dict[str, dict[int, float]] = {link: {} for link in graph.ends}
        straddled: dict[tuple[str, int], list[int]] = {}
        for cycle in cycles:
            x = program.variable(high=1, integer=True)
            self.backup_links[x] = len(cycle)
            self.total_hops[x] = len(cycle) * (len(cycle) - 1)
            for link in cycle.links:
                protectors[link][x] = 1
            for link, hops in chords(graph, cycle).items():
                straddled.setdefault((link, hops), []).append(x)
        for (link, hops), xs in straddled.items():
            y = program.variable(high=1, integer=True)
            protectors[link][y] = 1
            self.total_hops[y] = hops
            program.constraint(dict.fromkeys(xs, -1) | {y: 1}, high=0)
        protected = {link: program.variable(high=1, integer=True) for link in graph.ends}
        for link, p in protected.items():
            program.constraint(protectors[link] | {p: -1}, low=0, high=0)
            self.minus_protected[p] = -1
        if goal.max_backup_links is not None:
            program.constraint(self.backup_links, high=goal.max_backup_links)
        if goal.connected:
            self._require_connected(graph, cycles, protected)

    def _require_connected(
        self, graph: Graph, cycles: Sequence[Cycle], protected: dict[str, int]
    ) -> None:
        program, receivers = self.program, len(graph.around) - 1
        # A link's flow is positive from its first end to its second.
        flow = {link: program.variable(low=-receivers, high=receivers) for link in protected}
        for link, p in protected.items():
            for direction in (1, -1):
                program.constraint({flow[link]: direction, p: -receivers}, high=0)
        for node, arcs in list(graph.around.items())[1:]:
            inflow = {flow[link]: 1 if graph.ends[link][1] == node else -1 for link, _ in arcs}
            program.constraint(inflow, low=1, high=1)
        # The flow implies the constraints below, but they tighten the relaxation greatly: every
        # node is on a cycle, and a cycle of k nodes joins at most k - 1 of them to the rest.
        for node in graph.around:
            passing = {x: 1 for x, cycle in enumerate(cycles) if cycle.passes(node)}
            program.constraint(passing, low=1)
        nodes_joined = {x: len(set(cycle.nodes)) - 1 for x, cycle in enumerate(cycles)}
        program.constraint(nodes_joined, low=receivers)
