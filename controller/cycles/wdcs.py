"""The baseline `wdcs`: a depth-first search ordered by the links' weights alone.

It has no local map and no contraction, so its cycles stray. An empty answer proves nothing where
the steps ran out.
"""

from collections.abc import Iterable
from itertools import islice

from ..model.graph import Graph
from ..model.paths import Costs, hop_costs
from .cycle import Cycle
from .targets import (
    Budget,
    depth_first,
    distinct,
    encircling,
    given,
    pruned,
)

STEPS = 2_000_000
#: How many cycles the search takes from each target as its start.
_EACH = 10


def around(
    graph: Graph, node: str, *, costs: Costs | None = None, steps: int = STEPS
) -> list[Cycle]:
    """Some cycles that encircle a node, the shortest first."""
    return _first(*encircling(graph, node), costs, steps)


def through(
    graph: Graph, nodes: Iterable[str], *, costs: Costs | None = None, steps: int = STEPS
) -> list[Cycle]:
    """Some cycles that pass these nodes, the shortest first."""
    return _first(graph, given(graph, nodes), costs, steps)


def _first(graph: Graph, targets: list[str], costs: Costs | None, steps: int) -> list[Cycle]:
    if not (usable := pruned(graph, targets)):
        return []
    weight, starts = costs or hop_costs(graph), targets[:20]
    searches = (
        depth_first(usable, start, targets, lambda k, _: (weight[k],), Budget(steps / len(starts)))
        for start in starts
    )
    return distinct(cycle for search in searches for cycle in islice(search, _EACH))
