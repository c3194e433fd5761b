"""`ldccl`: cycles that share no link, so that nothing is switched along a detour.

Choi, Choi and Subramaniam, "Fast Restoration in WDM Mesh Networks".
"""

from ..cycles.cover import cycle_cover
from ..cycles.cycle import Cycle
from ..cycles.ldccl import protecting_cycles
from .mhcp import FixedCycles


class Ldccl(FixedCycles):
    def choose_cycles(self) -> dict[str, Cycle]:
        graph, max_hops = self.graph, self.options.max_hops
        self.resources.both_ways = False
        cycle_of = protecting_cycles(graph, max_hops=max_hops)
        left = [link for link in graph.ends if link not in cycle_of and link not in graph.bridges]
        if not left:
            return cycle_of
        self.warnings.append(
            f"found no link-disjoint cycles that protect every link; a cycle cover protects the "
            f"other {len(left)}"
        )
        return cycle_of | cycle_cover(graph, needed=left, max_hops=max_hops and max_hops + 1)
