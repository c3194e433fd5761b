"""Cheapest paths. `costs` gives each link's cost; a link that costs `inf` is barred."""

from collections.abc import Collection, Iterator, Mapping
from heapq import heappop, heappush
from math import inf

from .graph import Graph, Path

Costs = Mapping[str, float]


def hop_costs(graph: Graph, barred: Collection[str] = ()) -> dict[str, float]:
    return {link: inf if link in barred else 1.0 for link in graph.ends}


def length(path: Path, costs: Costs) -> float:
    return sum(costs[link] for link in path.links)


def distances(graph: Graph, costs: Costs, source: str, below: float = inf) -> dict[str, float]:
    """The cost of reaching each node that can be reached, the nearest first (Dijkstra)."""
    names, numbers, around = graph.numbered
    best, found, queue = [below] * len(names), {}, [(0.0, numbers[source])]
    best[numbers[source]] = 0.0
    while queue:
        cost, node = heappop(queue)
        if cost > best[node]:
            continue
        found[names[node]] = cost
        for link, other in around[node]:
            if (further := cost + costs[link]) < best[other]:
                best[other] = further
                heappush(queue, (further, other))
    return found


def shortest(
    graph: Graph, costs: Costs, source: str, target: str, below: float = inf
) -> Path | None:
    """The cheapest path, if there is one that costs less than `below`.

    This is the simulator's inner loop. It stops a link early: once the cheapest link into the
    target would not make a better path, nothing in the queue can.
    """
    names, numbers, around = graph.numbered
    start, end, last = numbers[source], numbers[target], inf
    for link, _ in around[end]:
        if costs[link] < last:
            last = costs[link]
    best, came, queue = [below] * len(names), {}, [(0.0, start)]
    best[start] = 0.0
    while queue:
        cost, node = heappop(queue)
        if cost + last >= best[end]:
            break
        if cost > best[node]:
            continue
        for link, other in around[node]:
            if (further := cost + costs[link]) < best[other]:
                best[other], came[other] = further, (link, node)
                heappush(queue, (further, other))
    if end != start and end not in came:
        return None
    nodes, links = [target], []
    while end != start:
        link, end = came[end]
        nodes.append(names[end])
        links.append(link)
    return Path(tuple(nodes[::-1]), tuple(links[::-1]))


def simple_paths(
    graph: Graph, costs: Costs, source: str, target: str, below: float = inf
) -> Iterator[Path]:
    """Every simple path, the cheapest first (Yen, with Lawler's rule). Take as many as needed."""
    first = shortest(graph, costs, source, target, below)
    queue: list[tuple[float, Path, int, tuple[str, ...]]] = [(0.0, first, 0, ())] if first else []
    while queue:
        _, path, fork, tried = heappop(queue)
        yield path
        left, budget = dict(costs), below
        for at, node in enumerate(path.nodes[:-1]):
            if at >= fork:
                barred = (*tried, path.links[at]) if at == fork else (path.links[at],)
                left.update(dict.fromkeys(barred, inf))
                if rest := shortest(graph, left, node, target, budget):
                    other = path.part(0, at).then(rest)
                    heappush(queue, (length(other, costs), other, at, barred))
            left.update((link, inf) for link, _ in graph.around[node])
            budget -= costs[path.links[at]]


def bottleneck_costs(graph: Graph, costs: Costs, source: str) -> dict[str, float]:
    """For each node, the least that the dearest link on a way there can cost."""
    best, queue = {source: 0.0}, [(0.0, source)]
    while queue:
        cost, node = heappop(queue)
        for link, other in graph.around[node]:
            if (worst := max(cost, costs[link])) < best.get(other, inf):
                best[other] = worst
                heappush(queue, (worst, other))
    return best


def shortest_within(
    graph: Graph, costs: Costs, ends: tuple[str, str], delays: Costs, budget: float
) -> Path | None:
    """The cheapest path whose delays fit a budget: a node is kept again if reached sooner."""
    source, target = ends
    soonest: dict[str, float] = {}
    queue: list[tuple[float, float, str, tuple[str, ...]]] = [(0.0, 0.0, source, ())]
    while queue:
        cost, delay, node, links = heappop(queue)
        if node == target:
            return graph.walk(source, links)
        if delay >= soonest.get(node, inf):
            continue
        soonest[node] = delay
        for link, other in graph.around[node]:
            later = delay + delays[link]
            if costs[link] < inf and later <= budget and later < soonest.get(other, inf):
                heappush(queue, (cost + costs[link], later, other, (*links, link)))
    return None
