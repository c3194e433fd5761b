"""Shortest paths on a multigraph.

`costs` gives each link's cost, which is never negative. A link that costs `inf` is not used.
Ties are broken by the names of nodes and the order of links, so every run gives the same path.
In the running times below, the graph has n nodes and m links.

    >>> graph = Graph({"ab": ("A", "B"), "bc": ("B", "C"), "ac": ("A", "C")})
    >>> costs = {"ab": 1.0, "bc": 2.0, "ac": 5.0}
    >>> shortest(graph, costs, "A", "C").links
    ('ab', 'bc')
    >>> [length(path, costs) for path in simple_paths(graph, costs, "A", "C")]
    [3.0, 5.0]
    >>> bottleneck_costs(graph, costs, "A")["C"]
    2.0
"""

from collections.abc import Collection, Iterator, Mapping
from heapq import heappop, heappush
from math import inf

from .graph import Graph, Path

#: A cost for each link id.
Costs = Mapping[str, float]


def hop_costs(graph: Graph, barred: Collection[str] = ()) -> dict[str, float]:
    """Costs that count hops: 1 for each link, and `inf` for the links in `barred`."""
    return {link: inf if link in barred else 1.0 for link in graph.ends}


def length(path: Path, costs: Costs) -> float:
    """The sum of the costs of a path's links."""
    return sum(costs[link] for link in path.links)


def distances(graph: Graph, costs: Costs, source: str, below: float = inf) -> dict[str, float]:
    """The cost of reaching each node that costs less than `below`, the nearest node first.

    Dijkstra's algorithm, O(m log n).
    """
    names, numbers, around = graph.numbered
    start = numbers[source]
    best = [below] * len(names)
    best[start] = 0.0
    found = {}
    queue = [(0.0, start)]
    while queue:
        cost, node = heappop(queue)
        if cost > best[node]:
            continue  # A cheaper path to the node was found after this entry was queued.
        found[names[node]] = cost
        for link, neighbour in around[node]:
            new_cost = cost + costs[link]
            if new_cost < best[neighbour]:
                best[neighbour] = new_cost
                heappush(queue, (new_cost, neighbour))
    return found


def shortest(
    graph: Graph, costs: Costs, source: str, target: str, below: float = inf
) -> Path | None:
    """The cheapest path from source to target, or None if none costs less than `below`.

    Dijkstra's algorithm, O(m log n). This is the simulator's inner loop, so it makes few calls.
    """
    names, numbers, around = graph.numbered
    start, end = numbers[source], numbers[target]
    cheapest_last_link = inf
    for link, _ in around[end]:
        if costs[link] < cheapest_last_link:
            cheapest_last_link = costs[link]
    best = [below] * len(names)
    best[start] = 0.0
    previous = {}
    queue = [(0.0, start)]
    while queue:
        cost, node = heappop(queue)
        # Every path has yet to pay for a link into the target, so the search can stop a link early.
        if cost + cheapest_last_link >= best[end]:
            break
        if cost > best[node]:
            continue
        for link, neighbour in around[node]:
            new_cost = cost + costs[link]
            if new_cost < best[neighbour]:
                best[neighbour] = new_cost
                previous[neighbour] = link, node
                heappush(queue, (new_cost, neighbour))
    if end != start and end not in previous:
        return None
    node, nodes, links = end, [target], []
    while node != start:
        link, node = previous[node]
        nodes.append(names[node])
        links.append(link)
    return Path(tuple(nodes[::-1]), tuple(links[::-1]))


def simple_paths(
    graph: Graph, costs: Costs, source: str, target: str, below: float = inf
) -> Iterator[Path]:
    """Every loop-free path that costs less than `below`, the cheapest first, found on demand.

    Yen's algorithm (1971): a new path follows a known one up to a spur node, and leaves it there.
    As in Lawler (1972), only nodes from the known path's own spur node on are tried, so no path
    is found twice. Each path costs at most one search for each of its links.
    """
    first = shortest(graph, costs, source, target, below)
    if first is None:
        return
    # Cost, path, index of its spur node, and the links by which earlier paths left that node.
    queue: list[tuple[float, Path, int, tuple[str, ...]]] = [(0.0, first, 0, ())]
    while queue:
        _, path, spur_index, already_taken = heappop(queue)
        yield path
        spur_costs, budget = dict(costs), below
        for index, node in enumerate(path.nodes[:-1]):
            if index >= spur_index:
                barred: tuple[str, ...] = (path.links[index],)
                if index == spur_index:
                    barred = already_taken + barred
                spur_costs.update(dict.fromkeys(barred, inf))
                spur = shortest(graph, spur_costs, node, target, budget)
                if spur is not None:
                    candidate = path.part(0, index).then(spur)
                    heappush(queue, (length(candidate, costs), candidate, index, barred))
            # A spur from further on would make a loop if it came back through this node.
            spur_costs.update((link, inf) for link, _ in graph.around[node])
            budget -= costs[path.links[index]]


def bottleneck_costs(graph: Graph, costs: Costs, source: str) -> dict[str, float]:
    """For each reachable node, the cost of the costliest link on the best path there (minimax).

    Dijkstra's algorithm with `max` in place of the sum.
    """
    best = {source: 0.0}
    queue = [(0.0, source)]
    while queue:
        cost, node = heappop(queue)
        for link, neighbour in graph.around[node]:
            bottleneck = max(cost, costs[link])
            if bottleneck < best.get(neighbour, inf):
                best[neighbour] = bottleneck
                heappush(queue, (bottleneck, neighbour))
    return best


def shortest_within(
    graph: Graph, costs: Costs, ends: tuple[str, str], delays: Costs, budget: float
) -> Path | None:
    """The cheapest path between `ends` whose links' delays add up to no more than `budget`.

    An exact label-setting search. Paths are taken in order of cost, so a later path to a node is
    worth extending only if its delay is lower. The problem is NP-hard, but few paths qualify.
    """
    source, target = ends
    least_delay: dict[str, float] = {}
    queue: list[tuple[float, float, str, tuple[str, ...]]] = [(0.0, 0.0, source, ())]
    while queue:
        cost, delay, node, links = heappop(queue)
        if node == target:
            return graph.walk(source, links)
        if delay >= least_delay.get(node, inf):
            continue
        least_delay[node] = delay
        for link, neighbour in graph.around[node]:
            new_delay = delay + delays[link]
            usable = costs[link] < inf and new_delay <= budget
            if usable and new_delay < least_delay.get(neighbour, inf):
                heappush(queue, (cost + costs[link], new_delay, neighbour, (*links, link)))
    return None
