"""Cycles that may pass a node twice: listing them, and making them from a set of links."""

from collections.abc import Collection, Iterator
from math import inf
from random import Random

from ...model.graph import Graph
from ...model.paths import distances, hop_costs, shortest
from ..cycle import Cycle


def all_trails(graph: Graph, longest: int, repeats: int, steps: int) -> Iterator[Cycle | None]:
    """Every cycle of up to `longest` links that comes back to a node up to `repeats` times.

    Ends with None if the steps run out first.
    """
    costs = hop_costs(graph)
    for first, (home, second) in graph.ends.items():
        costs[first] = inf
        away = distances(graph, costs, home, below=longest)
        nodes, links, stack = [home, second], [first], [(iter(graph.around[second]), 0)]
        while stack:
            onward, again = stack[-1]
            for link, node in onward:
                if costs[link] == inf or len(links) + away.get(node, inf) >= longest:
                    continue
                if node == home:
                    yield Cycle(tuple(nodes), (*links, link))
                if (more := again + (node in nodes)) <= repeats:
                    if (steps := steps - 1) < 0:
                        yield None
                        return
                    costs[link] = inf
                    nodes.append(node)
                    links.append(link)
                    stack.append((iter(graph.around[node]), more))
                    break
            else:
                stack.pop()
                nodes.pop()
                costs[links.pop()] = 1.0 if stack else inf


def euler_tours(graph: Graph, links: Collection[str]) -> list[Cycle]:
    """One cycle for each connected part of these links, of which every node has an even number."""
    left, tours = set(links), []
    onward = {node: iter(around) for node, around in graph.around.items()}
    for start in graph.around:
        stack, done = [("", start)], []
        while stack:
            if step := next((step for step in onward[stack[-1][1]] if step[0] in left), None):
                left.remove(step[0])
                stack.append(step)
            else:
                done.append(stack.pop())
        if done := done[:-1]:
            tours.append(Cycle(tuple(node for _, node in done), tuple(link for link, _ in done)))
    return tours


def short_cycles(graph: Graph, random: Random) -> list[Cycle]:
    """Short simple cycles, from which every other can be made by symmetric differences."""
    found: dict[frozenset[str], Cycle] = {}

    def close(link: str, costs: dict[str, float]) -> None:
        costs[link] = inf
        if rest := shortest(graph, costs, *graph.ends[link]):
            found.setdefault(frozenset((*rest.links, link)), Cycle(rest.nodes, (*rest.links, link)))
        costs[link] = 1 + 2 * random.random()

    links = [link for link in graph.ends if link not in graph.bridges]
    for _ in range(max(1, min(4, 600 // len(graph.ends))) if links else 0):
        # The first pass admits one link after another, so what it closes is a basis.
        costs = dict.fromkeys(graph.ends, inf)
        for link in 2 * random.sample(links, len(links)):
            close(link, costs)
    return list(found.values())
