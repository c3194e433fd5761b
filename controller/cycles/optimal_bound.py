"""A lower bound on working and spare channels that holds for all routes and all cycles.

Take any cut of the network and any link in it. A cycle crosses the cut's other links at least once
if the link is on it, and twice if the link straddles it. So their spare adds up to no less than the
link's working load, nor than its own spare. The linear program with some of these conditions in
place of cycles is a relaxation, and each cut that is added tightens it.
"""

from collections.abc import Iterator, Mapping
from math import ceil

from ..model.graph import Graph
from ..model.paths import distances, hop_costs
from .optimal_layout import Layout, Problem
from .optimal_routes import Routes
from .solver import Program, Status


class Relaxation:
    """For the lightpaths that a layout carries."""

    def __init__(self, layout: Layout) -> None:
        graph, capacity = layout.problem.graph, layout.problem.capacity
        self.program = program = Program()
        self._graph = graph.keeping(lambda link: link not in graph.bridges)
        self._working = {link: program.variable() for link in graph.ends}
        self._spare = {link: program.variable(1) for link in self._graph.ends}
        #: The greater of each link's working load and its spare.
        self._most = {link: program.variable() for link in self._graph.ends}
        load = {link: program.row({w: 1}, low=0) for link, w in self._working.items()}
        for link, working in self._working.items():
            own = [working, self._spare[link]] if link in self._spare else [working]
            program.row(dict.fromkeys(own, 1), high=capacity[link])
            for variable in own if link in self._spare else ():
                program.row({self._most[link]: 1, variable: -1}, low=0)
        for out in self._graph.around.values():
            self._add_node_cuts([link for link, _ in out])
        carried = Problem(graph, +layout.carried, capacity)
        self._routes = Routes(program, carried, lambda link: {load[link]: -1})
        for route in layout.routes:
            self._routes.add(route)
        self.bound = _shortest_total(carried)

    def tighten(self, seconds: float, rounds: int, total: int) -> Status:
        """Raise `bound`, but no further than to `total`, which some design is known to reach."""
        for _ in range(rounds):
            found = self.program.solve(relaxed=True, seconds=seconds - self.program.seconds)
            if not (found.duals and found.values):
                return found.status
            # Routes that the program lacks could lower its cost by no more than they would save.
            saving = self._routes.generate(found.duals)
            self.bound = max(self.bound, ceil((found.cost - saving) * (1 - 1e-6)))
            cuts = list(self._violated_cuts(found.values))
            for link, others in cuts:
                self._add_cut(link, others)
            if self.bound >= total or (not cuts and saving < 0.01):
                break
        return Status.OPTIMAL

    def _add_cut(self, link: str, others: list[str]) -> None:
        self.program.row({self._most[link]: -1} | {self._spare[k]: 1 for k in others}, low=0)

    def _add_node_cuts(self, links: list[str]) -> None:
        """The cut round one node, for each of its links. They share one sum, to stay sparse."""
        total = self.program.variable()
        self.program.row({total: -1} | {self._spare[link]: 1 for link in links}, low=0)
        for link in links:
            self.program.row({total: 1, self._spare[link]: -1, self._most[link]: -1}, low=0)

    def _violated_cuts(self, values: list[float]) -> Iterator[tuple[str, list[str]]]:
        spare = {link: values[variable] for link, variable in self._spare.items()}
        need = {link: max(own, values[self._working[link]]) for link, own in spare.items()}
        # Two links in series have the same way round them, so the needier speaks for both.
        chains = (out for out in self._graph.around.values() if len(out) == 2)
        implied = {min((need[link], link) for link, _ in out)[1] for out in chains}
        for link in spare:
            if link not in implied and (cut := _bottleneck(self._graph, spare, link, need[link])):
                yield link, cut


def _shortest_total(problem: Problem) -> int:
    hops, sources = hop_costs(problem.graph), dict.fromkeys(a for a, _ in problem.wanted)
    away = {source: distances(problem.graph, hops, source) for source in sources}
    return round(sum(away[a][b] * count for (a, b), count in problem.wanted.items()))


def _bottleneck(graph: Graph, spare: Mapping[str, float], link: str, need: float) -> list[str]:
    """The other links of a cut that passes less than `need` between a link's ends, if one does."""
    source, target = graph.ends[link]
    sent: dict[tuple[str, str], float] = {}  # By link, and the node that it is sent from.
    while need > 1e-3:
        came, queue = {source: link}, [source]
        for node in queue:
            for k, other in graph.around[node]:
                if other not in came and k != link and spare[k] - sent.get((k, node), 0) > 1e-6:
                    came[other] = k
                    queue.append(other)
            if target in came:
                break
        else:
            return [k for n in queue for k, far in graph.around[n] if far not in came and k != link]
        steps, head = [], target
        while head != source:
            tail = graph.across(came[head], head)
            steps.append((came[head], tail, head))
            head = tail
        more = min(spare[k] - sent.get((k, tail), 0) for k, tail, _ in steps)
        for k, tail, head in steps:
            sent[k, tail] = sent.get((k, tail), 0) + more
            sent[k, head] = -sent[k, tail]
        need -= more
    return []
