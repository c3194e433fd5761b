"""The method `enumerate`, a baseline for LFCA: every simple cycle through the target nodes.

The number of cycles grows exponentially with the network, so this suits only small ones.
"""

from collections.abc import Iterable

from ..errors import Infeasible
from ..model.graph import Graph
from .cycle import Cycle
from .targets import StepBudget, checked_targets, depth_first, encircling_targets, pruned

DEFAULT_STEPS = 5_000_000


def around(graph: Graph, node: str, *, steps: int = DEFAULT_STEPS) -> list[Cycle]:
    """All cycles that encircle a node, the shortest first. Raises Infeasible after `steps`."""
    return _all_cycles(*encircling_targets(graph, node), steps)


def through(graph: Graph, nodes: Iterable[str], *, steps: int = DEFAULT_STEPS) -> list[Cycle]:
    """All cycles through these nodes, the shortest first. Raises Infeasible after `steps`."""
    return _all_cycles(graph, checked_targets(graph, nodes), steps)


def _all_cycles(graph: Graph, targets: list[str], steps: int) -> list[Cycle]:
    usable = pruned(graph, targets)
    if not usable:
        return []
    budget = StepBudget(steps)
    found = list(depth_first(usable, targets[0], targets, lambda link, node: (), budget))
    if budget.spent:
        raise Infeasible(
            f"the network is too large to list every cycle: gave up after {len(found):,}; "
            "use --method lfca, which finds good ones without listing them all"
        )
    return sorted(found, key=len)
