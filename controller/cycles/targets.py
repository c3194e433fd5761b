"""The depth-first search for simple cycles through given nodes, which are called the targets."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from ..errors import BadInput, unknown
from ..model.graph import Graph
from .blocks import blocks
from .cycle import Cycle

#: Ranks an arc by its link and the node that it leads to. The lowest is tried first.
Rank = Callable[[str, str], tuple[float, ...]]


@dataclass
class Budget:
    """A step is a look at one node."""

    steps: float

    @property
    def spent(self) -> bool:
        return self.steps < 0


def encircling(graph: Graph, node: str) -> tuple[Graph, list[str]]:
    """The graph less a node, and the targets of a cycle that encircles it: its neighbours."""
    _require(graph, [node])
    targets = list(dict.fromkeys(other for _, other in graph.around[node]))
    return graph.within(other for other in graph.around if other != node), targets


def given(graph: Graph, nodes: Iterable[str]) -> list[str]:
    if not (targets := list(dict.fromkeys(nodes))):
        raise BadInput("name at least one node for the cycles to pass")
    _require(graph, targets)
    return targets


def _require(graph: Graph, nodes: list[str]) -> None:
    for node in nodes:
        if node not in graph.around:
            raise unknown("node", node, graph.around)


def pruned(graph: Graph, targets: Sequence[str]) -> Graph | None:
    """Only the links that share a block with all the targets; so no node of degree below 2."""
    kept = [block for block in blocks(graph) if all(node in block.around for node in targets)]
    ends = {link: pair for block in kept for link, pair in block.ends.items()}
    return Graph(ends) if ends and targets else None


def distinct(cycles: Iterable[Cycle]) -> list[Cycle]:
    """Each cycle once, wherever it starts and whichever way it runs; the shortest first."""
    found: dict[frozenset[str], Cycle] = {}
    for cycle in cycles:
        found.setdefault(frozenset(cycle.links), cycle)
    return sorted(found.values(), key=len)


def depth_first(
    graph: Graph, start: str, targets: Sequence[str], rank: Rank, budget: Budget
) -> Iterator[Cycle]:
    """Each cycle through `start` and the targets once, for as long as the budget lasts."""
    number = {node: at for at, node in enumerate(graph.around)}
    arcs = {node: sorted(out, key=lambda arc: rank(*arc)) for node, out in graph.around.items()}
    beside = [sum({1 << number[other] for _, other in out}) for out in graph.around.values()]
    wanted = sum({1 << number[node] for node in targets if node != start})
    for turn, (first, second) in enumerate(arcs[start]):
        # A cycle that came home by an earlier link has been found the other way round.
        home = {link for link, _ in arcs[start][turn + 1 :]}
        doors = sum({1 << number[other] for _, other in arcs[start][turn + 1 :]})
        nodes, links = [start], list[str]()
        everywhere = (1 << len(number)) - 1 ^ 1 << number[start]
        stack = [(iter([(first, second)]), everywhere, wanted)]
        while stack and not budget.spent:
            onward, free, missing = stack[-1]
            for link, node in onward:
                if link in home and not missing:
                    budget.steps -= len(nodes)
                    yield Cycle(tuple(nodes), (*links, link))
                elif free & (bit := 1 << number[node]):
                    budget.steps -= free.bit_count() + 2
                    ahead = _on_a_way_home(beside, number[node], free, doors)
                    if ahead and not missing & ~ahead:
                        nodes.append(node)
                        links.append(link)
                        stack.append((iter(arcs[node]), ahead ^ bit, missing & ~bit))
                        break
            else:
                del stack[-1], nodes[-1], links[-1:]


def _on_a_way_home(beside: list[int], head: int, free: int, doors: int) -> int:
    """The free nodes that lie on some simple path from the head to a door, as bits.

    A branch of the search tree is a dead end if it holds no door and has no link to a node above
    the one that it hangs from.
    """
    unseen, on_trail = free ^ 1 << head, 1 << head
    trail = [[head, 1 << head, beside[head]]]  # A node, its branch, and what that touches.
    while True:
        node, branch, touched = trail[-1]
        if onward := beside[node] & unseen:
            child = onward.bit_length() - 1
            unseen ^= 1 << child
            on_trail |= 1 << child
            trail.append([child, 1 << child, beside[child]])
        elif node == head:
            return branch if branch & doors else 0
        else:
            trail.pop()
            on_trail ^= 1 << node
            above = trail[-1]
            if branch & doors or touched & (on_trail ^ 1 << above[0]):
                above[1] |= branch
                above[2] |= touched
