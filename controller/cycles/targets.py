"""The depth-first search for simple cycles through given nodes, which are called the targets.

LFCA, WDCS and enumeration share it, and differ in the order in which it tries links. Before each
hop it checks that the path can still reach every target and return, so it enters few dead ends.

For speed, the search numbers the nodes and keeps a set of them as the bits of one integer.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from ..errors import BadInput, unknown
from ..model.graph import Graph
from .blocks import blocks
from .cycle import Cycle

#: A sort key for a link and the node that it leads to. The search tries the lowest first.
ArcOrder = Callable[[str, str], tuple[float, ...]]


@dataclass
class StepBudget:
    """The work that a search may still do, where a step is about one visit to a node."""

    steps: float

    @property
    def spent(self) -> bool:
        return self.steps < 0


def encircling_targets(graph: Graph, node: str) -> tuple[Graph, list[str]]:
    """The graph without `node`, and the neighbours that a cycle must pass to encircle it."""
    _require_nodes(graph, [node])
    neighbours = list(dict.fromkeys(neighbour for _, neighbour in graph.around[node]))
    return graph.within(other for other in graph.around if other != node), neighbours


def checked_targets(graph: Graph, nodes: Iterable[str]) -> list[str]:
    """The nodes without repeats. Raises BadInput if there are none, or if one is unknown."""
    targets = list(dict.fromkeys(nodes))
    if not targets:
        raise BadInput("name at least one node for the cycles to pass")
    _require_nodes(graph, targets)
    return targets


def _require_nodes(graph: Graph, nodes: list[str]) -> None:
    for node in nodes:
        if node not in graph.around:
            raise unknown("node", node, graph.around)


def pruned(graph: Graph, targets: Sequence[str]) -> Graph | None:
    """The part of the graph that a cycle through all the targets could use, if there is any.

    It is the blocks that hold every target. So nodes of degree below 2 go, as LFCA asks.
    """
    kept = [block for block in blocks(graph) if all(node in block.around for node in targets)]
    ends = {link: pair for block in kept for link, pair in block.ends.items()}
    return Graph(ends) if ends and targets else None


def depth_first(
    graph: Graph, start: str, targets: Sequence[str], order: ArcOrder, budget: StepBudget
) -> Iterator[Cycle]:
    """Each simple cycle through `start` and all the targets, once, until the budget is spent."""
    number = {node: index for index, node in enumerate(graph.around)}

    def as_bits(nodes: Iterable[str]) -> int:
        return sum({1 << number[node] for node in nodes})

    arcs = {node: sorted(out, key=lambda arc: order(*arc)) for node, out in graph.around.items()}
    neighbours = [as_bits(other for _, other in out) for out in graph.around.values()]
    other_nodes = as_bits(node for node in graph.around if node != start)
    other_targets = as_bits(node for node in targets if node != start)
    for index, first_arc in enumerate(arcs[start]):
        # A cycle that returns by an earlier link has been found already, in the other direction.
        later_arcs = arcs[start][index + 1 :]
        closing_links = {link for link, _ in later_arcs}
        closing_nodes = as_bits(other for _, other in later_arcs)
        nodes, links = [start], list[str]()
        # For each node of the path: its untried arcs, the nodes still usable, the targets missing.
        stack = [(iter([first_arc]), other_nodes, other_targets)]
        while stack and not budget.spent:
            untried, usable, missing = stack[-1]
            for link, node in untried:
                bit = 1 << number[node]
                if link in closing_links and not missing:
                    budget.steps -= len(nodes)
                    yield Cycle(tuple(nodes), (*links, link))
                elif usable & bit:
                    budget.steps -= usable.bit_count() + 2
                    ahead = _nodes_on_paths(neighbours, number[node], usable, closing_nodes)
                    if ahead and not missing & ~ahead:
                        nodes.append(node)
                        links.append(link)
                        stack.append((iter(arcs[node]), ahead ^ bit, missing & ~bit))
                        break
            else:  # Every arc has been tried, so backtrack.
                del stack[-1], nodes[-1], links[-1:]


def _nodes_on_paths(neighbours: list[int], source: int, usable: int, goals: int) -> int:
    """The usable nodes that lie on some simple path from `source` to one of the `goals`, as bits.

    It takes one depth-first search. A subtree is left out if it holds no goal and has no link to a
    node above its parent, since a path that entered it could leave only through the parent again.
    """
    unseen = usable ^ (1 << source)
    on_stack = 1 << source
    # Each frame holds a node, the nodes kept in its subtree, and all the neighbours of those.
    stack = [[source, 1 << source, neighbours[source]]]
    while True:
        node, subtree, adjacent = stack[-1]
        if children := neighbours[node] & unseen:
            child = children.bit_length() - 1
            unseen ^= 1 << child
            on_stack |= 1 << child
            stack.append([child, 1 << child, neighbours[child]])
        elif node == source:
            return subtree if subtree & goals else 0
        else:
            stack.pop()
            on_stack ^= 1 << node
            parent_frame = stack[-1]
            above_parent = on_stack ^ (1 << parent_frame[0])
            if subtree & goals or adjacent & above_parent:
                parent_frame[1] |= subtree
                parent_frame[2] |= adjacent
