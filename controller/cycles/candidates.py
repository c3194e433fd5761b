"""A small stock of good cycles, for requests that come one by one."""

from random import Random

from ..model.graph import Graph
from ..model.paths import hop_costs
from .blocks import blocks, shortest_cycle
from .cover import cycle_cover, few_enough
from .cycle import Cycle
from .ears import Worth, improved
from .targets import distinct

#: How many of a block's shortest cycles are grown, and how many sizes are kept of each.
_GROWN = 40
_SIZES = 4


def candidates(graph: Graph) -> list[Cycle]:
    """Simple cycles of all sizes, the shortest first, that protect every link but the bridges.

    They are a cover, each link's shortest cycle, and more efficient cycles grown from those.
    """
    found = list(dict.fromkeys(cycle_cover(graph).values()))
    for block in blocks(graph):
        hops = hop_costs(block)
        short = distinct(filter(None, (shortest_cycle(block, hops, link) for link in block.ends)))
        found += short
        random = Random(0)
        for seed in random.sample(short, min(len(short), _GROWN, 1 + 10_000 // len(hops))):
            # A link earns two as a straddler and one on the cycle. The toll's rest buys efficiency.
            toll = {link: random.uniform(1.9, 2.5) for link in hops}
            worth = Worth(block, dict.fromkeys(hops, 2.0), toll)
            grown = list(improved(seed, worth, fits=lambda cycle: few_enough(graph, cycle)))
            found += grown[:: -(1 + len(grown) // _SIZES)]
    return distinct(found)
