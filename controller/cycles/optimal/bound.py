"""A lower bound on working and spare channels that holds for all routes and all simple cycles.

Take any cut of the network, and any link in it. A cycle that the link is on protects 1 channel on
it, and crosses the cut's other links at least once. A cycle that it straddles protects 2, and
crosses them at least twice. So every design meets this cut inequality:

    sum of the spare on the cut's other links  >=  max(the link's working load, its own spare)

For example, if a node has three links and one of them carries 4 lightpaths, then the other two hold
at least 4 spare channels between them.

A linear program with some of these inequalities in place of cycles is a relaxation of the design
problem. It starts with the cut round each node. Each round adds the cuts that its solution breaks,
which a maximum flow finds, and the routes that would lower its cost.
"""

from collections.abc import Iterator, Mapping
from math import ceil

from ...model.graph import Graph
from ...model.paths import distances, hop_costs
from ..solver import Program, SolverStatus
from .allocation import Allocation, DesignProblem
from .routes import EPSILON, RouteVariables

#: A cut that lacks less spare than this many channels is not worth a constraint.
_MIN_VIOLATION = 1e-3


class CutRelaxation:
    """The linear program that bounds the channels for the demands that an allocation carries."""

    def __init__(self, allocation: Allocation) -> None:
        graph, capacity = allocation.problem.graph, allocation.problem.capacity
        self._program = program = Program()
        self._protectable = graph.keeping(lambda link: link not in graph.bridges)
        # Variables for each link. Working channels cost nothing here, as the routes pay for them.
        self._working = {link: program.variable() for link in graph.ends}
        self._spare = {link: program.variable(1) for link in self._protectable.ends}
        #: The right side of the cut inequality: the greater of a link's working load and its spare.
        self._required = {link: program.variable() for link in self._protectable.ends}
        load = {
            link: program.constraint({working: 1}, low=0) for link, working in self._working.items()
        }
        for link in graph.ends:
            self._add_link_constraints(link, capacity[link])
        for arcs in self._protectable.around.values():
            self._add_node_cuts([link for link, _ in arcs])
        carried = DesignProblem(graph, +allocation.carried, capacity)
        self._routes = RouteVariables(program, carried, lambda link: {load[link]: -1})
        for route in allocation.routes:
            self._routes.add(route)
        #: The best lower bound so far, in channels.
        self.bound = _channels_on_shortest_routes(carried)

    def tighten(self, seconds: float, rounds: int, best_total: int) -> SolverStatus:
        """Raise `bound` for up to `rounds` rounds, or until it meets a design's `best_total`."""
        for _ in range(rounds):
            solution = self._program.solve(relaxed=True, seconds=seconds - self._program.seconds)
            if not (solution.duals and solution.values):
                return solution.status
            # The cost is a bound only once we subtract what the routes not yet added could save.
            saving = self._routes.add_improving(solution.duals)
            # The margin keeps a rounding error from lifting the bound to the next whole number.
            self.bound = max(self.bound, ceil((solution.cost - saving) * (1 - EPSILON)))
            cuts = list(self._violated_cuts(solution.values))
            for link, other_links in cuts:
                self._add_cut(link, other_links)
            if self.bound >= best_total or (not cuts and saving < 0.01):
                break
        return SolverStatus.OPTIMAL

    def _add_link_constraints(self, link: str, capacity: int) -> None:
        if link not in self._spare:  # A bridge.
            self._program.constraint({self._working[link]: 1}, high=capacity)
            return
        working, spare = self._working[link], self._spare[link]
        self._program.constraint({working: 1, spare: 1}, high=capacity)
        self._program.constraint({self._required[link]: 1, working: -1}, low=0)
        self._program.constraint({self._required[link]: 1, spare: -1}, low=0)

    def _add_cut(self, link: str, other_links: list[str]) -> None:
        """Add the cut inequality for one link, given the other links of the cut."""
        other_spare = {self._spare[other]: 1 for other in other_links}
        self._program.constraint({self._required[link]: -1} | other_spare, low=0)

    def _add_node_cuts(self, links: list[str]) -> None:
        """Add the inequality for each link of one node. They share one sum, to stay sparse."""
        total = self._program.variable()
        self._program.constraint({total: -1} | {self._spare[link]: 1 for link in links}, low=0)
        for link in links:
            terms = {total: 1, self._spare[link]: -1, self._required[link]: -1}
            self._program.constraint(terms, low=0)

    def _violated_cuts(self, values: list[float]) -> Iterator[tuple[str, list[str]]]:
        """Each link that breaks a cut inequality in this solution, with the cut's other links."""
        spare = {link: values[variable] for link, variable in self._spare.items()}
        required = {link: max(spare[link], values[self._working[link]]) for link in spare}
        # Two links in series have the same cuts, so only the one that requires more is checked.
        skipped = set()
        for arcs in self._protectable.around.values():
            if len(arcs) == 2:
                _, lesser = min((required[link], link) for link, _ in arcs)
                skipped.add(lesser)
        for link in spare:
            if link in skipped:
                continue
            if cut := _cut_below(self._protectable, spare, link, required[link]):
                yield link, cut


def _channels_on_shortest_routes(problem: DesignProblem) -> int:
    """The working channels that the demands take at the very least."""
    hops = hop_costs(problem.graph)
    sources = dict.fromkeys(source for source, _ in problem.demands)
    distance = {source: distances(problem.graph, hops, source) for source in sources}
    return round(sum(distance[a][b] * count for (a, b), count in problem.demands.items()))


def _cut_below(graph: Graph, spare: Mapping[str, float], link: str, required: float) -> list[str]:
    """The other links of a cut through `link` that hold less than `required` spare, or [].

    It sends a flow between the link's ends over the other links' spare (Edmonds and Karp). If the
    flow cannot reach `required`, the nodes that it can still get to are one side of such a cut.
    """
    source, target = graph.ends[link]
    flow: dict[tuple[str, str], float] = {}  # By link, and the node that it is sent from.
    while required > _MIN_VIOLATION:
        entered_by = _reachable(graph, spare, flow, link)
        if target not in entered_by:
            leaving = (arc for node in entered_by for arc in graph.around[node])
            return [other for other, far in leaving if far not in entered_by and other != link]
        path, head = [], target
        while head != source:
            tail = graph.across(entered_by[head], head)
            path.append((entered_by[head], tail, head))
            head = tail
        amount = min(spare[hop] - flow.get((hop, tail), 0) for hop, tail, _ in path)
        for hop, tail, head in path:
            flow[hop, tail] = flow.get((hop, tail), 0) + amount
            flow[hop, head] = -flow[hop, tail]
        required -= amount
    return []


def _reachable(
    graph: Graph, spare: Mapping[str, float], flow: Mapping[tuple[str, str], float], link: str
) -> dict[str, str]:
    """Search breadth first from one end of `link` for the other, over links with room for flow.

    Returns each node that was reached, and the link by which it was entered.
    """
    source, target = graph.ends[link]
    entered_by, queue = {source: link}, [source]
    for node in queue:
        for hop, neighbour in graph.around[node]:
            if neighbour in entered_by or hop == link:
                continue
            if spare[hop] - flow.get((hop, node), 0) > EPSILON:
                entered_by[neighbour] = hop
                queue.append(neighbour)
        if target in entered_by:
            break
    return entered_by
