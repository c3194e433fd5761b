"""LDCCL designs with no limit on hops, where only the choice of backup links matters.

Choose links so that every node has an even number of them. Each connected component of those links
then has an Euler tour, which is one cycle that protects every link between the component's nodes.
So a design exists exactly if such an Eulerian subgraph can connect all nodes, and then it protects
every link.

Two triangles that share the node C have no Hamiltonian cycle. But their six links are even at every
node, and so make one figure of eight:

>>> bow_tie = Graph({link: tuple(link) for link in ("AB", "BC", "CA", "CD", "DE", "EC")})
>>> smallest_spanning_subgraph(bow_tie, seconds_left=lambda: 10)
SpanningSubgraph(links=['AB', 'BC', 'CA', 'CD', 'DE', 'EC'], bound=6.0)
"""

from collections import Counter
from collections.abc import Callable, Sequence
from math import log
from random import Random
from typing import NamedTuple

from ...model.graph import Graph
from ..cycle import Cycle
from ..solver import Program

_MAX_ROUNDS = 40
_BRANCH_AND_BOUND_NODES = 300
#: What a backup link costs in the annealing, where an unprotected link costs 1.
_BACKUP_LINK_COST = 0.25


class SpanningSubgraph(NamedTuple):
    #: Links that connect all nodes and are even at each, or None if none were found.
    links: list[str] | None
    #: No design has fewer backup links than this. `inf` proves that there is no design.
    bound: float


def smallest_spanning_subgraph(graph: Graph, seconds_left: Callable[[], float]) -> SpanningSubgraph:
    """The fewest links that connect all nodes and are even at each, by an integer program.

    The program starts without any rule on connectivity. While its answer is in several components,
    it is solved again with the rule that at least two chosen links leave each of them.
    """
    program = Program()
    chosen = {link: program.variable(1, high=1, integer=True) for link in graph.ends}
    for arcs in graph.around.values():
        # A node's chosen links are twice the number of times that the tour visits it.
        visits = program.variable(low=1, high=max(len(arcs) // 2, 1), integer=True)
        program.constraint({visits: -2} | {chosen[link]: 1 for link, _ in arcs}, low=0, high=0)
    bound = float(len(graph.around))
    rounds = max(3, min(_MAX_ROUNDS, _MAX_ROUNDS * 200 // len(graph.ends)))
    for _ in range(rounds):
        solution = program.solve(seconds=seconds_left(), nodes=_BRANCH_AND_BOUND_NODES)
        bound = max(bound, round(solution.bound, 3))
        if solution.values is None:
            break
        left_out = {link for link, variable in chosen.items() if not solution.values[variable]}
        components = graph.components(without=left_out)
        if len(components) == 1:
            return SpanningSubgraph([link for link in chosen if link not in left_out], bound)
        for inside in map(set, components):
            cut = (link for link, (a, b) in graph.ends.items() if (a in inside) != (b in inside))
            program.constraint({chosen[link]: 1 for link in cut}, low=2)
    return SpanningSubgraph(None, bound)


def most_protective_subgraph(
    graph: Graph, short_cycles: Sequence[Cycle], steps: int, random: Random
) -> list[str]:
    """Links, even at each node, that protect as many links as simulated annealing can find.

    A move toggles the links of one short cycle, which keeps every node's number even.
    """
    chains = _Chains(graph)
    moves = [frozenset(chains.chain_of[link] for link in cycle.links) for cycle in short_cycles]
    hamiltonian = _Score(unprotected=0, backup_links=len(graph.around))
    chosen = best = frozenset[int]()
    score = best_score = chains.score(chosen)
    for step in range(steps):
        changed = chosen ^ random.choice(moves)
        new_score = chains.score(changed)
        more_links = new_score.backup_links - score.backup_links
        worsening = new_score.unprotected - score.unprotected + _BACKUP_LINK_COST * more_links
        if metropolis_accepts(worsening, 0.9 * 0.12 ** (step / steps), random):
            chosen, score = changed, new_score
        if new_score < best_score:
            best, best_score = changed, new_score
            if best_score == hamiltonian:
                break
    return [link for link, chain in chains.chain_of.items() if chain in best]


def metropolis_accepts(worsening: float, temperature: float, random: Random) -> bool:
    """The rule of simulated annealing: true with probability exp(-worsening / temperature)."""
    return worsening <= -temperature * log(1 - random.random())


class _Score(NamedTuple):
    unprotected: int
    backup_links: int


class _Chains:
    """The graph with each chain of links in series taken as one, so that scoring is quicker.

    A node of degree 2 needs both its links or neither, so a chain is chosen whole or not at all.
    """

    def __init__(self, graph: Graph) -> None:
        number = {node: index for index, node in enumerate(graph.around)}
        self.chain_of: dict[str, int] = {}
        #: For each chain, the numbers of its two end nodes.
        self._ends: list[tuple[int, int]] = []
        junctions = [node for node, arcs in graph.around.items() if len(arcs) != 2]
        for start in (*junctions, *graph.around):  # A ring by itself has no junction to start at.
            for link, node in graph.around[start]:
                if link in self.chain_of:
                    continue
                chain = self.chain_of[link] = len(self._ends)
                while len(graph.around[node]) == 2 and node != start:
                    link, node = next(arc for arc in graph.around[node] if arc[0] != link)
                    self.chain_of[link] = chain
                self._ends.append((number[start], number[node]))
        self._length = Counter(self.chain_of.values())
        #: Only these can be chords, as the inner nodes of an unchosen chain are on no cycle.
        self._single_links = frozenset(chain for chain, size in self._length.items() if size == 1)
        self._node_numbers = list(range(len(number)))

    def score(self, chosen: frozenset[int]) -> _Score:
        """Count what these chains protect, with a union-find over their end nodes."""
        parent, ends = self._node_numbers.copy(), self._ends

        def root(node: int) -> int:
            while node != parent[node]:
                parent[node] = parent[parent[node]]
                node = parent[node]
            return node

        for chain in chosen:
            a, b = ends[chain]
            parent[root(a)] = root(b)
        chords = 0
        for chain in self._single_links - chosen:
            a, b = ends[chain]
            chords += root(a) == root(b)
        backup_links = sum(map(self._length.__getitem__, chosen))
        return _Score(len(self.chain_of) - backup_links - chords, backup_links)
