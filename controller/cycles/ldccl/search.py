"""The two entry points of LDCCL: a thorough search for `halo cycles`, and a quick one for plans."""

from collections.abc import Callable
from dataclasses import replace
from math import ceil, inf
from typing import NamedTuple

from ...errors import Infeasible
from ...model.graph import Graph
from ..cover import MAX_PROTECTED
from ..cycle import Cycle
from .design import Design, Goal, assign_cycles
from .eulerian import smallest_spanning_subgraph
from .exact import candidate_cycles, maximise_protected, solve_exactly
from .heuristic import HeuristicSearch
from .limits import BEST_EFFORT_HINT, require_possible
from .trails import euler_tours

#: Without a proof of optimality, the heuristic runs up to this many more times.
_EXTRA_RUNS = 5
#: Candidates with this many links in all take the integer program well under a second.
_QUICK_TOTAL_LINKS = 4000
_NO_DESIGN = f"no design exists: link-disjoint cycles cannot connect all nodes{BEST_EFFORT_HINT}"


class BestDesign(NamedTuple):
    design: Design
    #: Whether it is proven that no design is better.
    optimal: bool


def best_design(
    graph: Graph, goal: Goal, seconds_left: Callable[[], float] = lambda: inf
) -> BestDesign:
    """The best design found for a goal. Raises Infeasible, naming the limit that is in the way.

    In its messages, "cannot be met" is proven, while "was not met" and "found no design" are not.
    """
    require_possible(graph, goal)
    design, proven = _search(graph, goal, seconds_left)
    limits = goal.limits_as_typed()
    within = f" within {limits}" if limits else ""
    if design is None and proven:
        raise Infeasible(_why_no_design_exists(graph, goal, seconds_left))
    if design is None:
        cause = "ran out of time" if seconds_left() <= 0 else "gave up"
        raise Infeasible(
            f"found no design{within}; the search {cause}, so one may still exist{BEST_EFFORT_HINT}"
        )
    if goal.min_protected > design.metrics.P:
        if proven:
            failure = f"cannot be met{within}: the best design"
        else:
            failure = f"was not met{within}: the best design found"
        raise Infeasible(
            f"--min-protected {goal.min_protected} {failure} protects {design.metrics.P} links"
        )
    return BestDesign(design, proven)


def protecting_cycles(graph: Graph, *, max_hops: int | None = None) -> dict[str, Cycle]:
    """Link-disjoint cycles that protect as many links as a quick search can, keyed by link.

    The protected links need not connect all nodes. No cycle protects more than MAX_PROTECTED links.
    """
    core = Graph({link: ends for link, ends in graph.ends.items() if link not in graph.bridges})
    if len(core.ends) > MAX_PROTECTED:
        # At the network's mean density, a cycle this long has about half that many links to label.
        hops_for_labels = max(2, MAX_PROTECTED * len(core.around) // len(core.ends) // 2)
        max_hops = hops_for_labels if max_hops is None else min(max_hops, hops_for_labels)
    goal = Goal(max_hops=max_hops, connected=False)
    heuristic = HeuristicSearch(core, goal)
    heuristic.run()
    if heuristic.best.unprotected:
        candidates = candidate_cycles(core, goal, max_total_links=_QUICK_TOTAL_LINKS)
        if candidates:
            heuristic.keep_if_better(maximise_protected(heuristic.best, goal, candidates))
    cycles = [c for c in heuristic.best.cycles if len(c.protects(graph)) <= MAX_PROTECTED]
    return assign_cycles(graph, cycles)


def _search(
    graph: Graph, goal: Goal, seconds_left: Callable[[], float]
) -> tuple[Design | None, bool]:
    """The best design found or None, and whether it is proven optimal, or proven that none exists.

    The heuristic goes first, as its design rules out most of the integer program's candidates.
    """
    heuristic = HeuristicSearch(graph, goal, lambda: seconds_left() <= 0)
    if not graph.ends:
        return heuristic.feasible, True
    links = _spanning_links(graph, goal, seconds_left) if goal.connected else []
    heuristic.run(euler_tours(graph, links))
    candidates = candidate_cycles(graph, goal, heuristic.feasible) if seconds_left() > 0 else None
    if candidates is not None:
        exact = solve_exactly(graph, goal, candidates, seconds_left, heuristic.feasible)
        heuristic.keep_if_better(exact.cycles or ())
        if exact.proven:
            return heuristic.feasible, True
    for _ in range(min(_EXTRA_RUNS, _EXTRA_RUNS * 100 // len(graph.ends))):
        if seconds_left() > 0:
            heuristic.run()
    return heuristic.feasible, False


def _spanning_links(graph: Graph, goal: Goal, seconds_left: Callable[[], float]) -> list[str]:
    """The links of the best design with no limit on hops, or [] if that search gave up.

    Its lower bound on the backup links holds under any limits, so it may rule the goal out.
    """
    links, bound = smallest_spanning_subgraph(graph, seconds_left)
    if bound == inf:
        raise Infeasible(_NO_DESIGN)
    if goal.max_backup_links is not None and goal.max_backup_links < bound:
        raise Infeasible(
            f"--max-backup-links {goal.max_backup_links} cannot be met: cycles that connect all "
            f"nodes take at least {ceil(bound)} links"
        )
    return links or []


def _why_no_design_exists(graph: Graph, goal: Goal, seconds_left: Callable[[], float]) -> str:
    """The message for a goal that is proven infeasible. It blames --max-hops alone if it can."""
    if goal.max_hops is not None and goal.max_backup_links is not None:
        hops_alone = replace(goal, max_backup_links=None)
        design, proven = _search(graph, hops_alone, seconds_left)
        if design is None and proven:
            goal = hops_alone
    limits = goal.limits_as_typed()
    if not limits:
        return _NO_DESIGN
    return f"{limits} cannot be met: no such cycles connect all nodes{BEST_EFFORT_HINT}"
