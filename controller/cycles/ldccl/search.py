"""The best design within some limits, or which of them cannot be met."""

from collections.abc import Callable
from dataclasses import replace
from math import ceil, inf
from typing import NamedTuple

from ...errors import Infeasible
from ...model.graph import Graph
from ..cover import MAX_PROTECTED
from ..cycle import Cycle
from .design import Design, Goal, assign
from .exact import best_of, candidates, most_protective
from .heuristic import Heuristic
from .limits import REMEDY, require_possible
from .spanning import fewest_links
from .trails import euler_tours

_TRIES = 5
#: Candidates with so many links between them take the exact model well under a second.
_FEW = 4000
_NONE = f"no design exists: link-disjoint cycles cannot connect all nodes{REMEDY}"


class Outcome(NamedTuple):
    design: Design
    #: Whether it is proven that no design is better.
    optimal: bool


def best_design(
    graph: Graph, goal: Goal, seconds_left: Callable[[], float] = lambda: inf
) -> Outcome:
    """The heuristic goes first, as its design rules out most of the exact model's candidates."""
    require_possible(graph, goal)
    design, proven = _search(graph, goal, seconds_left)
    limits = " with ".join(goal.flags())
    if design is None:
        if not proven:
            cause = "ran out of time" if seconds_left() <= 0 else "gave up"
            raise Infeasible(
                f"found no design{limits and ' within ' + limits}; the search {cause}, so one may "
                f"still exist{REMEDY}"
            )
        if goal.max_hops is not None and goal.max_backup_links is not None:
            hops_alone = replace(goal, max_backup_links=None)
            if _search(graph, hops_alone, seconds_left) == (None, True):
                limits = next(hops_alone.flags())
        raise Infeasible(
            f"{limits} cannot be met: no such cycles connect all nodes{REMEDY}" if limits else _NONE
        )
    if (most := design.metrics.P) < goal.min_protected:
        raise Infeasible(
            f"--min-protected {goal.min_protected} {'cannot be' if proven else 'was not'} met"
            f"{limits and ' within ' + limits}: the best design{'' if proven else ' found'} "
            f"protects {most} links"
        )
    return Outcome(design, proven)


def protecting_cycles(graph: Graph, *, max_hops: int | None = None) -> dict[str, Cycle]:
    """For as many links as can be found, the one of some link-disjoint cycles that protects it.

    The protected links need not connect all nodes. No cycle protects more than MAX_PROTECTED.
    """
    core = Graph({link: ends for link, ends in graph.ends.items() if link not in graph.bridges})
    if len(core.ends) > MAX_PROTECTED:
        by_labels = max(2, MAX_PROTECTED * len(core.around) // len(core.ends) // 2)
        max_hops = by_labels if max_hops is None else min(max_hops, by_labels)
    goal = Goal(max_hops=max_hops, connected=False)
    heuristic = Heuristic(core, goal)
    heuristic.run()
    if heuristic.best.unprotected and (few := candidates(core, goal, most=_FEW)):
        heuristic.offer(most_protective(heuristic.best, goal, few))
    cycles = heuristic.best.cycles
    return assign(graph, (c for c in cycles if len(c.protects(graph)) <= MAX_PROTECTED))


def _search(
    graph: Graph, goal: Goal, seconds_left: Callable[[], float]
) -> tuple[Design | None, bool]:
    """The best design found, and whether that, or there being none, is proven."""
    heuristic = Heuristic(graph, goal, lambda: seconds_left() <= 0)

    def known() -> Design | None:
        return None if goal.judge(heuristic.best).excess else heuristic.best

    if not graph.ends:
        return known(), True
    links = _spanning_links(graph, goal, seconds_left) if goal.connected else None
    heuristic.run(euler_tours(graph, links or ()))
    cycles = candidates(graph, goal, known()) if seconds_left() > 0 else None
    if cycles is not None:
        choice = best_of(graph, goal, cycles, seconds_left, known())
        heuristic.offer(choice.cycles or ())
        if choice.proven:
            return known(), True
    for _ in range(min(_TRIES, _TRIES * 100 // len(graph.ends))):
        if seconds_left() > 0:
            heuristic.run()
    return known(), False


def _spanning_links(
    graph: Graph, goal: Goal, seconds_left: Callable[[], float]
) -> list[str] | None:
    links, bound = fewest_links(graph, seconds_left)
    if bound == inf:
        raise Infeasible(_NONE)
    if goal.max_backup_links is not None and goal.max_backup_links < bound:
        raise Infeasible(
            f"--max-backup-links {goal.max_backup_links} cannot be met: cycles that connect all "
            f"nodes take at least {ceil(bound)} links"
        )
    return links
