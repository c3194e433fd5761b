"""`ldccl`: protection by cycles that share no link, so that nothing is switched along a detour.

Choi, Choi and Subramaniam, "Fast Restoration in WDM Mesh Networks". The search for the cycles is
in cycles/ldccl/.
"""

from ..cycles.cover import cycle_cover
from ..cycles.cycle import Cycle
from ..cycles.ldccl import protecting_cycles
from ..resources.domain_resources import RingPolicy
from .mhcp import FixedCycles
from .options import Options


class Ldccl(FixedCycles):
    """Link-disjoint cycles, and an ordinary cycle cover for any links that they leave out."""

    @classmethod
    def ring_policy(cls, options: Options) -> RingPolicy:
        """The search limits the length of a straddling link's shorter way alone."""
        return RingPolicy(both_ways=False)

    def choose_cycles(self) -> dict[str, Cycle]:
        graph, max_hops = self.graph, self.options.max_hops
        cycle_of = protecting_cycles(graph, max_hops=max_hops)
        left = [link for link in graph.ends if link not in cycle_of and link not in graph.bridges]
        if not left:
            return cycle_of
        self.warnings.append(
            f"found no link-disjoint cycles that protect every link; a cycle cover protects the "
            f"other {len(left)}"
        )
        # Here `max_hops` limits a detour, which is one hop shorter than its cycle.
        longest_cycle = max_hops + 1 if max_hops else None
        return cycle_of | cycle_cover(graph, needed=left, max_hops=longest_cycle)
