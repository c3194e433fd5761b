"""The method `wdcs`, a baseline for LFCA: a depth-first search that tries the cheapest link first.

It has neither LFCA's local maps nor its contraction, so its cycles may stray far from the target
nodes. The search is bounded by steps, so an empty answer does not prove that there is no cycle.
"""

from collections.abc import Iterable
from itertools import islice

from ..model.graph import Graph
from ..model.paths import Costs, hop_costs
from .cycle import Cycle, distinct
from .targets import StepBudget, checked_targets, depth_first, encircling_targets, pruned

DEFAULT_STEPS = 2_000_000
#: The search starts from up to this many of the targets, and takes a few cycles from each.
_MAX_STARTS = 20
_CYCLES_PER_START = 10


def around(
    graph: Graph, node: str, *, costs: Costs | None = None, steps: int = DEFAULT_STEPS
) -> list[Cycle]:
    """Some cycles that encircle a node, the shortest first."""
    return _first_cycles(*encircling_targets(graph, node), costs, steps)


def through(
    graph: Graph, nodes: Iterable[str], *, costs: Costs | None = None, steps: int = DEFAULT_STEPS
) -> list[Cycle]:
    """Some cycles that pass all of these nodes, the shortest first."""
    return _first_cycles(graph, checked_targets(graph, nodes), costs, steps)


def _first_cycles(graph: Graph, targets: list[str], costs: Costs | None, steps: int) -> list[Cycle]:
    usable = pruned(graph, targets)
    if not usable:
        return []
    weights = costs or hop_costs(graph)
    starts = targets[:_MAX_STARTS]
    found: list[Cycle] = []
    for start in starts:
        budget = StepBudget(steps / len(starts))
        search = depth_first(usable, start, targets, lambda link, _: (weights[link],), budget)
        found += islice(search, _CYCLES_PER_START)
    return distinct(found)
