"""Requests that no method could meet."""

from ...errors import Infeasible
from ...model.graph import Graph
from .design import Goal

REMEDY = "; --best-effort protects what it can"


def require_possible(graph: Graph, goal: Goal) -> None:
    if goal.min_protected > (most := len(graph.ends) - len(graph.bridges)):
        raise Infeasible(
            f"--min-protected {goal.min_protected} cannot be met: only {most} links lie on a cycle"
        )
    if not goal.connected:
        return
    if (parts := len(graph.components())) > 1:
        raise Infeasible(f"no design exists: the network is in {parts} parts{REMEDY}")
    if bridge := next((link for link in graph.ends if link in graph.bridges), None):
        raise Infeasible(
            f"no design exists: link {bridge!r} is a bridge, so the protected links cannot connect "
            f"all nodes{REMEDY}"
        )
