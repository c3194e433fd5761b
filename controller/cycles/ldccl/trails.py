"""Ways to make the cycles of an LDCCL design: closed trails, which may pass a node twice."""

from collections.abc import Collection, Iterator
from math import inf
from random import Random

from ...model.graph import Graph
from ...model.paths import distances, hop_costs, shortest
from ..cycle import Cycle


def closed_trails(
    graph: Graph, max_links: int, max_revisits: int, steps: int
) -> Iterator[Cycle | None]:
    """Every cycle of up to `max_links` links that returns to a node up to `max_revisits` times.

    If the depth-first search runs out of steps, the last item is None.
    """
    # A link costs `inf` while it is on the trail, and for good once all its cycles are listed.
    costs = hop_costs(graph)
    for first_link, (start, second) in graph.ends.items():
        costs[first_link] = inf
        hops_back = distances(graph, costs, start, below=max_links)
        nodes, links = [start, second], [first_link]
        stack = [(iter(graph.around[second]), 0)]
        while stack:
            untried, revisits = stack[-1]
            for link, node in untried:
                if costs[link] == inf or len(links) + hops_back.get(node, inf) >= max_links:
                    continue
                if node == start:
                    yield Cycle(tuple(nodes), (*links, link))
                revisits_after = revisits + (node in nodes)
                if revisits_after > max_revisits:
                    continue
                steps -= 1
                if steps < 0:
                    yield None
                    return
                costs[link] = inf
                nodes.append(node)
                links.append(link)
                stack.append((iter(graph.around[node]), revisits_after))
                break
            else:  # Every link has been tried, so backtrack.
                stack.pop()
                nodes.pop()
                last_link = links.pop()
                if last_link != first_link:
                    costs[last_link] = 1.0


def euler_tours(graph: Graph, links: Collection[str]) -> list[Cycle]:
    """One cycle through all of each connected component of these links (Hierholzer's algorithm).

    Every node must have an even number of the links.
    """
    unused = set(links)
    untried = {node: iter(arcs) for node, arcs in graph.around.items()}
    tours = []
    for start in graph.around:
        # Each entry is a link and the node that it leads to. No link leads to the start.
        stack, finished = [("", start)], []
        while stack:
            _, node = stack[-1]
            if arc := next((arc for arc in untried[node] if arc[0] in unused), None):
                unused.remove(arc[0])
                stack.append(arc)
            else:
                finished.append(stack.pop())
        if arcs := finished[:-1]:
            tours.append(Cycle(tuple(node for _, node in arcs), tuple(link for link, _ in arcs)))
    return tours


def short_cycles(graph: Graph, random: Random) -> list[Cycle]:
    """Short simple cycles that include a cycle basis, so toggling them can reach any design.

    Each is one link and the shortest other path between its ends, at random link costs.
    """
    links = [link for link in graph.ends if link not in graph.bridges]
    if not links:
        return []
    found: dict[frozenset[str], Cycle] = {}
    for _ in range(max(1, min(4, 600 // len(graph.ends)))):
        # The first pass opens one link after another, so the cycles that it closes are a basis.
        # The second has all links open, and so finds shorter ones.
        costs = dict.fromkeys(graph.ends, inf)
        for link in 2 * random.sample(links, len(links)):
            costs[link] = inf
            if rest := shortest(graph, costs, *graph.ends[link]):
                cycle = Cycle(rest.nodes, (*rest.links, link))
                found.setdefault(frozenset(cycle.links), cycle)
            costs[link] = 1 + 2 * random.random()
    return list(found.values())
