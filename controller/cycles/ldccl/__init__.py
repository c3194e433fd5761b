"""Link-disjoint cycles with chordal links, and the two schemes that they are measured against.

Choi, Choi and Subramaniam, "Fast Restoration in WDM Mesh Networks".
"""

from .search import protecting_cycles

__all__ = ["protecting_cycles"]
