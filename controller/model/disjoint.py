"""The cheapest two paths that share no link, as a flow of two units (Bhandari's method).

It finds a pair where the shortest path would leave no second one.
"""

from collections import deque
from math import inf

from .graph import Graph, Path
from .paths import Costs

#: For each link in use, the nodes that a unit of the flow leaves by it.
_Flow = dict[str, list[str]]


def disjoint_pair(
    graph: Graph, costs: Costs, sources: tuple[str, str], targets: tuple[str, str]
) -> tuple[Path, Path] | None:
    """A path from each source, in order, to a different one of the targets. Either may repeat.

    Only a bridge, which neither could avoid, may be on both.
    """
    flow: _Flow = {}
    wanted = list(targets)
    for source in sources:
        cost, came = _residual_tree(graph, costs, flow, source)
        node = min(wanted, key=lambda target: cost.get(target, inf))
        if node not in cost:
            return None
        wanted.remove(node)
        while node != source:
            link, tail = came[node]
            if node in flow.setdefault(link, []):
                flow[link].remove(node)
            else:
                flow[link].append(tail)
            node = tail
    wanted = list(targets)
    return _follow(graph, flow, sources[0], wanted), _follow(graph, flow, sources[1], wanted)


def _residual_tree(
    graph: Graph, costs: Costs, flow: _Flow, source: str
) -> tuple[dict[str, float], dict[str, tuple[str, str]]]:
    """Bellman and Ford's search, as going against the flow gives a link's cost back."""
    best, came, queue = {source: 0.0}, {}, deque([source])
    while queue:
        node = queue.popleft()
        for link, other in graph.around[node]:
            tails = flow.get(link, ())
            if node in tails and link not in graph.bridges:
                continue
            cost = best[node] + (-costs[link] if other in tails else costs[link])
            if cost < best.get(other, inf) - 1e-6:
                best[other], came[other] = cost, (link, node)
                queue.append(other)
    return best, came


def _follow(graph: Graph, flow: _Flow, source: str, wanted: list[str]) -> Path:
    """Take one unit out of the flow, from a source to the first wanted target that it meets."""
    node, links = source, []
    while node not in wanted:
        link, onward = next(step for step in graph.around[node] if node in flow.get(step[0], ()))
        flow[link].remove(node)
        links.append(link)
        node = onward
    wanted.remove(node)
    return graph.walk(source, links).without_loops()
