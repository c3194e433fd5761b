"""Blocks (biconnected components), and the shortest cycle through a link.

A block is a largest part of a graph that the loss of no single node splits. Every simple cycle lies
within one block, so a search for cycles can take the blocks one at a time.
"""

from math import inf

from ..model.graph import Graph
from ..model.paths import Costs, shortest
from .cycle import Cycle


def blocks(graph: Graph) -> list[Graph]:
    """The blocks that hold a cycle, so not the bridges. Nodes and links keep the graph's order."""
    link_order = {link: index for index, link in enumerate(graph.ends)}
    node_order = {node: index for index, node in enumerate(graph.around)}
    found = []
    for links in graph.links_of_blocks():
        if len(links) > 1:
            ends = {link: graph.ends[link] for link in sorted(links, key=link_order.__getitem__)}
            nodes = {node for pair in ends.values() for node in pair}
            found.append(Graph(ends, sorted(nodes, key=node_order.__getitem__)))
    return sorted(found, key=lambda block: link_order[next(iter(block.ends))])


def shortest_cycle(graph: Graph, costs: Costs, link: str) -> Cycle | None:
    """The cheapest cycle that `link` is on, or None if no other path joins its ends."""
    rest = shortest(graph, {**costs, link: inf}, *graph.ends[link])
    return Cycle(rest.nodes, (*rest.links, link)) if rest else None
