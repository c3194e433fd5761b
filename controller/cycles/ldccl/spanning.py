"""Designs with no limit on hops, where only the choice of links matters.

Links of which every node has an even number make one cycle for each of their connected parts, and
that protects every link within the part. So a design exists exactly if such links can connect all
nodes, and then it protects everything.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from math import log
from random import Random
from typing import NamedTuple

from ...model.graph import Graph
from ..cycle import Cycle
from ..solver import Program

_ROUNDS = 40
_NODES = 300
#: What a backup link costs the annealing, where an unprotected link costs 1.
_LINK = 0.25


class Span(NamedTuple):
    links: list[str] | None
    #: No design has fewer backup links. `inf` proves that there is no design.
    bound: float


def fewest_links(graph: Graph, seconds_left: Callable[[], float]) -> Span:
    """The exact model. A cut is added round each part for as long as the answer falls apart."""
    program, bound = Program(), float(len(graph.around))
    taken = {link: program.variable(1, high=1, integer=True) for link in graph.ends}
    for around in graph.around.values():
        passes = program.variable(low=1, high=max(len(around) // 2, 1), integer=True)
        program.row({passes: -2} | {taken[link]: 1 for link, _ in around}, low=0, high=0)
    for _ in range(max(3, min(_ROUNDS, _ROUNDS * 200 // len(taken)))):
        solution = program.solve(seconds=seconds_left(), nodes=_NODES)
        bound = max(bound, round(solution.bound, 3))
        if solution.values is None:
            break
        left_out = {link for link, variable in taken.items() if not solution.values[variable]}
        if len(parts := graph.components(without=left_out)) == 1:
            return Span([link for link in taken if link not in left_out], bound)
        for part in map(set, parts):
            cut = (link for link, (a, b) in graph.ends.items() if (a in part) != (b in part))
            program.row({taken[link]: 1 for link in cut}, low=2)
    return Span(None, bound)


def widest_links(graph: Graph, moves: Sequence[Cycle], steps: int, random: Random) -> list[str]:
    """The heuristic: anneal towards the most protected links, by toggling those of short cycles."""
    chains = _Chains(graph)
    toggles = [frozenset(chains.of[link] for link in move.links) for move in moves]
    taken = best = frozenset[int]()
    score = least = chains.score(taken)
    for step in range(steps):
        changed = taken ^ random.choice(toggles)
        bare, links = new = chains.score(changed)
        heat = 0.9 * 0.12 ** (step / steps)
        if bare - score[0] + _LINK * (links - score[1]) <= -heat * log(1 - random.random()):
            taken, score = changed, new
        if new < least:
            best, least = changed, new
            if least == (0, len(graph.around)):
                break
    return [link for link, chain in chains.of.items() if chain in best]


class _Chains:
    """Links in series are taken all or none, so each run of them is scored as one."""

    def __init__(self, graph: Graph) -> None:
        forks = [node for node, around in graph.around.items() if len(around) != 2]
        number = {node: at for at, node in enumerate(graph.around)}
        self.of: dict[str, int] = {}
        self._ends: list[tuple[int, int]] = []
        for start in (*forks, *graph.around):
            for link, node in graph.around[start]:
                if link not in self.of:
                    self.of[link] = len(self._ends)
                    while len(graph.around[node]) == 2 and node != start:
                        link, node = next(step for step in graph.around[node] if step[0] != link)
                        self.of[link] = len(self._ends)
                    self._ends.append((number[start], number[node]))
        self._size = Counter(self.of.values())
        self._single = frozenset(chain for chain, size in self._size.items() if size == 1)
        self._alone = list(range(len(number)))

    def score(self, taken: frozenset[int]) -> tuple[int, int]:
        """The unprotected links, and the backup links."""
        above, ends = self._alone.copy(), self._ends

        def joined(chain: int, join: bool) -> bool:
            a, b = ends[chain]
            while a != above[a]:
                above[a] = a = above[above[a]]
            while b != above[b]:
                above[b] = b = above[above[b]]
            if join:
                above[a] = b
            return a == b

        for chain in taken:
            joined(chain, True)
        straddling = sum([joined(chain, False) for chain in self._single - taken])
        links = sum(map(self._size.__getitem__, taken))
        return len(self.of) - links - straddling, links
