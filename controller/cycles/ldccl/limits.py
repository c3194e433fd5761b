"""Quick checks that refuse a goal which no method could meet, before any search starts."""

from ...errors import Infeasible
from ...model.graph import Graph
from .design import Goal

#: The end of each message which says that the protected links cannot connect all nodes.
BEST_EFFORT_HINT = "; --best-effort protects what it can"


def require_possible(graph: Graph, goal: Goal) -> None:
    """Raise Infeasible if bridges, or a network in several parts, rule the goal out."""
    protectable = len(graph.ends) - len(graph.bridges)
    if goal.min_protected > protectable:
        raise Infeasible(
            f"--min-protected {goal.min_protected} cannot be met: only {protectable} links lie on "
            "a cycle"
        )
    if not goal.connected:
        return
    components = len(graph.components())
    if components > 1:
        raise Infeasible(
            f"no design exists: the network is in {components} parts{BEST_EFFORT_HINT}"
        )
    for link in graph.ends:
        if link in graph.bridges:
            raise Infeasible(
                f"no design exists: link {link!r} is a bridge, so the protected links cannot "
                f"connect all nodes{BEST_EFFORT_HINT}"
            )
