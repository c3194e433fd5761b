"""The baseline `enumerate`: every simple cycle through the targets, the shortest first."""

from collections.abc import Iterable

from ..errors import Infeasible
from ..model.graph import Graph
from .cycle import Cycle
from .targets import Budget, depth_first, encircling, given, pruned

STEPS = 5_000_000


def around(graph: Graph, node: str, *, steps: int = STEPS) -> list[Cycle]:
    """All that encircle a node. Raises Infeasible if they cannot all be listed in `steps`."""
    return _every(*encircling(graph, node), steps)


def through(graph: Graph, nodes: Iterable[str], *, steps: int = STEPS) -> list[Cycle]:
    """All that pass these nodes. Raises Infeasible if they cannot all be listed in `steps`."""
    return _every(graph, given(graph, nodes), steps)


def _every(graph: Graph, targets: list[str], steps: int) -> list[Cycle]:
    if not (usable := pruned(graph, targets)):
        return []
    budget = Budget(steps)
    found = list(depth_first(usable, targets[0], targets, lambda link, node: (), budget))
    if budget.spent:
        raise Infeasible(
            f"the network is too large to list every cycle: gave up after {len(found):,}; "
            "use --method lfca, which finds good ones without listing them all"
        )
    return sorted(found, key=len)
