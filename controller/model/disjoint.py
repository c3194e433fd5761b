"""The cheapest pair of link-disjoint paths, by Bhandari's method ("Survivable Networks", 1999).

Taking the shortest path, and then the shortest that avoids it, fails on a "trap" topology. Here
S-A-B-T is shortest, and without its links nothing joins S to T:

    S --1-- A --5-- T
    S --5-- B --1-- T        and A --1-- B

So the pair is found as a minimum-cost flow of two units. The second unit may run backwards along
a link of the first (S-B-A-T), which cancels that link and leaves two disjoint paths:

    >>> costs = {"SA": 1, "AB": 1, "BT": 1, "SB": 5, "AT": 5}
    >>> graph = Graph({link: (link[0], link[1]) for link in costs})
    >>> [path.nodes for path in disjoint_pair(graph, costs, ("S", "S"), ("T", "T"))]
    [('S', 'A', 'T'), ('S', 'B', 'T')]

It takes two Bellman-Ford searches, each O(nodes x links) at worst.
"""

from collections import deque
from math import inf

from .graph import Graph, Path
from .paths import Costs

#: For each link in use, the node at which each unit of flow enters it.
_Flow = dict[str, list[str]]

#: Smaller gains are ignored, or rounding could make a cycle of cost 0 look negative for ever.
_LEAST_GAIN = 1e-6


def disjoint_pair(
    graph: Graph, costs: Costs, sources: tuple[str, str], targets: tuple[str, str]
) -> tuple[Path, Path] | None:
    """Two paths that share no link and cost least together, or None if there are none.

    The first starts at `sources[0]` and the second at `sources[1]`. One ends at each target, in
    either order. The two sources may be one node, and so may the two targets. The paths may
    share a bridge, since neither can avoid it.
    """
    flow: _Flow = {}
    unreached = list(targets)
    for source in sources:
        distance, previous = _residual_search(graph, costs, flow, source)
        target = min(unreached, key=lambda node: distance.get(node, inf))
        if target not in distance:
            return None
        unreached.remove(target)
        _augment(flow, previous, source, target)
    unreached = list(targets)
    first = _extract_path(graph, flow, sources[0], unreached)
    second = _extract_path(graph, flow, sources[1], unreached)
    return first, second


def _residual_search(
    graph: Graph, costs: Costs, flow: _Flow, source: str
) -> tuple[dict[str, float], dict[str, tuple[str, str]]]:
    """Each node's distance in the residual graph, and the link and node from which it is reached.

    Going against the flow refunds a link's cost. Dijkstra's algorithm cannot take such negative
    costs, so this is Bellman and Ford's.
    """
    distance = {source: 0.0}
    previous = {}
    queue = deque([source])
    while queue:
        node = queue.popleft()
        for link, neighbour in graph.around[node]:
            entered_at = flow.get(link, ())
            if node in entered_at and link not in graph.bridges:
                continue  # The link already carries a unit in this direction.
            link_cost = -costs[link] if neighbour in entered_at else costs[link]
            cost = distance[node] + link_cost
            if cost < distance.get(neighbour, inf) - _LEAST_GAIN:
                distance[neighbour] = cost
                previous[neighbour] = link, node
                queue.append(neighbour)
    return distance, previous


def _augment(flow: _Flow, previous: dict[str, tuple[str, str]], source: str, target: str) -> None:
    """Add one unit along the path that the search found. Opposite units on a link cancel."""
    node = target
    while node != source:
        link, upstream = previous[node]
        entered_at = flow.setdefault(link, [])
        if node in entered_at:
            entered_at.remove(node)
        else:
            entered_at.append(upstream)
        node = upstream


def _extract_path(graph: Graph, flow: _Flow, source: str, unreached: list[str]) -> Path:
    """Follow one unit from a source to the first unreached target, and remove unit and target."""
    node, links = source, []
    while node not in unreached:
        link = next(link for link, _ in graph.around[node] if node in flow.get(link, ()))
        flow[link].remove(node)
        links.append(link)
        node = graph.across(link, node)
    unreached.remove(node)
    return graph.walk(source, links).without_loops()
