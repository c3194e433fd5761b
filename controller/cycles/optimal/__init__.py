"""Optimal p-cycle design: routes and cycles for known demands, chosen together.

search      the steps from a greedy design to a nearly optimal one; start here
allocation  a feasible design in whole numbers, and the greedy way to complete one
master      the linear program over routes and cycles, and its column generation
bound       a lower bound, which says how far from optimal a design can be
routes      the routing variables that those two programs share
"""

from .search import PCycleDesign, design

__all__ = ["PCycleDesign", "design"]
