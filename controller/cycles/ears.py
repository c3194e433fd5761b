"""Local search on one cycle. An ear is a path between two of its nodes that avoids the others.

A cycle earns a prize for each link that it protects, and pays a toll for each that it is on. A move
puts an ear in place of the arc between the ear's ends.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from heapq import heappop, heappush
from math import inf

from ..model.graph import Graph, Path
from ..model.paths import Costs
from .cycle import Cycle

_EARS_A_NODE = 3


@dataclass(frozen=True)
class Worth:
    graph: Graph
    prize: Costs
    toll: Costs

    def of(self, cycle: Cycle) -> float:
        earned = sum(self.prize[link] for link in cycle.protects(self.graph))
        return earned - sum(self.toll[link] for link in cycle.links)


def improved(
    cycle: Cycle,
    worth: Worth,
    *,
    fits: Callable[[Cycle], bool] = lambda _: True,
    reach: float = inf,
) -> Iterator[Cycle]:
    """Ever better cycles that fit, until no move helps. Ears stray at most `reach` in tolls."""
    while True:
        before, place = cycle, _places(cycle)
        ears = _turned(_ears(cycle, worth, reach), place)
        moves = [(_gain(cycle, place, ear, worth), ear) for ear in ears]
        for _, ear in sorted((m for m in moves if m[0] > 1e-7), key=lambda move: -move[0]):
            if not _still_an_ear(ear, cycle, place) or _gain(cycle, place, ear, worth) <= 1e-7:
                continue  # An earlier move has spoilt it.
            if fits(moved := _moved(cycle, place, ear)):
                cycle, place = moved, _places(moved)
                yield cycle
        if cycle is before:
            return


def _places(cycle: Cycle) -> dict[str, int]:
    return {node: at for at, node in enumerate(cycle.nodes)}


def _ears(cycle: Cycle, worth: Worth, reach: float) -> Iterator[Path]:
    """Grow a tree of cheap paths from each node of the cycle: a link between two makes an ear."""
    own, prize, tolls = set(cycle.links), worth.prize, worth.toll
    best, way = dict.fromkeys(cycle.nodes, 0.0), dict[str, Path]()
    queue = [(0.0, 0.0, node, Path((node,), ())) for node in sorted(cycle.nodes)]
    while queue:
        cost, paid, node, path = heappop(queue)
        if node in way:
            continue
        way[node], meetings = path, []
        for link, other in worth.graph.around[node]:
            if link in own or (toll := tolls[link]) == inf:
                continue
            further = cost + max(toll - prize[link], toll / 10)
            if other in way:
                if way[other].nodes[0] != path.nodes[0]:
                    meetings.append((further + best[other], link, other))
            elif further < best.get(other, inf) and paid + toll <= reach:
                best[other], onward = further, Path((*path.nodes, other), (*path.links, link))
                heappush(queue, (further, paid + toll, other, onward))
        for _, link, other in sorted(meetings)[:_EARS_A_NODE]:
            yield path.then(Path((node, other), (link,))).then(way[other].reverse())


def _turned(ears: Iterator[Path], place: dict[str, int]) -> Iterator[Path]:
    """Each ear the cycle's way round, over the arc with fewer hops; on a short cycle, over both."""
    size = len(place)
    for ear in ears:
        hops = (place[ear.nodes[-1]] - place[ear.nodes[0]]) % size
        if hops <= max(size // 2, 8):
            yield ear
        if size - hops <= max(size // 2, 8):
            yield ear.reverse()


def _still_an_ear(ear: Path, cycle: Cycle, place: dict[str, int]) -> bool:
    touches = [node for node in ear.nodes if node in place]
    return touches == [ear.nodes[0], ear.nodes[-1]] and ear.links[0] not in cycle.links


def _gain(cycle: Cycle, place: dict[str, int], ear: Path, worth: Worth) -> float:
    around, prize, toll, size = worth.graph.around, worth.prize, worth.toll, len(cycle)
    start = place[ear.nodes[0]]
    gain = toll[cycle.links[start]] - sum(toll[link] for link in ear.links)
    gone: set[str] = set()
    for hop in range(1, (place[ear.nodes[-1]] - start) % size):
        at = (start + hop) % size
        gain += toll[cycle.links[at]]
        gone.add(node := cycle.nodes[at])
        for link, other in around[node]:
            if other in place and other not in gone:
                gain -= prize[link]
    come: set[str] = set()
    for node in ear.nodes[1:-1]:
        come.add(node)
        for link, other in around[node]:
            if other in come or (other in place and other not in gone):
                gain += prize[link]
    return gain


def _moved(cycle: Cycle, place: dict[str, int], ear: Path) -> Cycle:
    start, end = place[ear.nodes[0]], place[ear.nodes[-1]]
    closed = ear.then(cycle.arc(end, (start - end) % len(cycle)))
    return Cycle(closed.nodes[:-1], closed.links)
