"""LDCCL: link-disjoint cycles with chordal links, and the two schemes that it is compared with.

Choi, Choi and Subramaniam, "Fast Restoration in WDM Mesh Networks".

A design is a set of cycles that share no link. A cycle may pass a node more than once. A link on a
cycle is backed up by the rest of it, and a chord (the paper's word for a straddling link) by the
shorter way round. As a link serves only one cycle, no node along a backup is switched after a cut.
Deciding whether a network has a design that connects all its nodes is NP-complete.

    design      a design, the paper's metrics of it, and the user's limits; start here
    search      the entry points, which combine the next three
    eulerian    the case with no limit on hops, where only the choice of links matters
    heuristic   good designs for a network of any size, by `annealing`
    exact       an integer program that proves a design optimal, in a small network
    baselines   loopback and the double cycle cover
"""

from .search import protecting_cycles

__all__ = ["protecting_cycles"]
