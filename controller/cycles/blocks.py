"""Where simple cycles lie: each is within one block, a part that no single node can split."""

from math import inf

from ..model.graph import Graph
from ..model.paths import Costs, shortest
from .cycle import Cycle


def blocks(graph: Graph) -> list[Graph]:
    """The 2-connected blocks, in the graph's own order. A bridge is in none."""
    link_at = {link: at for at, link in enumerate(graph.ends)}
    node_at = {node: at for at, node in enumerate(graph.around)}
    found = []
    for links in graph.links_of_blocks():
        if len(links) > 1:
            ends = {link: graph.ends[link] for link in sorted(links, key=link_at.__getitem__)}
            nodes = {node for pair in ends.values() for node in pair}
            found.append(Graph(ends, sorted(nodes, key=node_at.__getitem__)))
    return sorted(found, key=lambda block: link_at[next(iter(block.ends))])


def shortest_cycle(graph: Graph, costs: Costs, link: str) -> Cycle | None:
    """The cheapest cycle that a link is on."""
    rest = shortest(graph, {**costs, link: inf}, *graph.ends[link])
    return Cycle(rest.nodes, (*rest.links, link)) if rest else None
