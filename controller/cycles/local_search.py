"""Local search that reshapes one simple cycle to raise its profit.

A cycle earns a reward for each link that it protects, and pays a cost for each link that it is on.
An ear is a path between two nodes of the cycle that touches it nowhere else. A move puts an ear in
place of the arc between the ear's ends.

Here the ear A-X-B replaces the link A-B of a triangle. That link then straddles the cycle, so the
cycle protects two more links and is only one longer:

>>> graph = Graph({link: tuple(link) for link in ("AB", "BC", "CA", "AX", "XB")})
>>> profit = CycleProfit(graph, dict.fromkeys(graph.ends, 1), dict.fromkeys(graph.ends, 1))
>>> triangle = Cycle(("A", "B", "C"), ("AB", "BC", "CA"))
>>> [(cycle.nodes, profit.of(cycle)) for cycle in improvements(triangle, profit)]
[(('A', 'X', 'B', 'C'), 1)]
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from heapq import heappop, heappush
from math import inf

from ..model.graph import Graph, Path
from ..model.paths import Costs
from .cycle import Cycle, join

#: The most ears that may be closed at one node, the cheapest first.
_EARS_PER_NODE = 3
#: An ear may replace an arc of up to this many hops even if that is the longer of its two arcs.
_SHORT_ARC = 8
#: A smaller gain is a rounding error, and moves for such gains could go on for ever.
_MIN_GAIN = 1e-7

#: Each node's index in the cycle.
_Positions = dict[str, int]


@dataclass(frozen=True)
class CycleProfit:
    """The objective of the local search."""

    graph: Graph
    #: Earned for each link that is on the cycle or straddles it.
    rewards: Costs
    #: Paid for each link that is on the cycle. A link that costs `inf` is barred.
    costs: Costs

    def of(self, cycle: Cycle) -> float:
        earned = sum(self.rewards[link] for link in cycle.protects(self.graph))
        return earned - sum(self.costs[link] for link in cycle.links)


def improvements(
    cycle: Cycle,
    profit: CycleProfit,
    *,
    allowed: Callable[[Cycle], bool] = lambda _: True,
    radius: float = inf,
) -> Iterator[Cycle]:
    """Ever more profitable cycles that are `allowed`, each one move from the last.

    Ears keep within a cost of `radius` from the cycle. A pass finds all its ears with one run of
    Dijkstra's algorithm and makes the best moves first. The search ends when a pass makes none.
    """
    moved = True
    while moved:
        moved = False
        positions = _positions(cycle)
        for ear in _profitable_ears(cycle, positions, profit, radius):
            # An earlier move of this pass may have spoilt the ear, or changed its gain.
            if not _is_ear(ear, cycle, positions):
                continue
            if _gain(cycle, positions, ear, profit) <= _MIN_GAIN:
                continue
            changed = _with_ear(cycle, positions, ear)
            if allowed(changed):
                cycle, positions, moved = changed, _positions(changed), True
                yield cycle


def _positions(cycle: Cycle) -> _Positions:
    return {node: position for position, node in enumerate(cycle.nodes)}


def _profitable_ears(
    cycle: Cycle, positions: _Positions, profit: CycleProfit, radius: float
) -> list[Path]:
    """The ears that would raise the profit, the largest gain first."""
    ears = _oriented(_ears(cycle, profit, radius), positions)
    gains = [(_gain(cycle, positions, ear, profit), ear) for ear in ears]
    gains.sort(key=lambda pair: -pair[0])
    return [ear for gain, ear in gains if gain > _MIN_GAIN]


def _ears(cycle: Cycle, profit: CycleProfit, radius: float) -> Iterator[Path]:
    """Grow a shortest-path tree from each node of the cycle. A link between two makes an ear."""
    on_cycle, rewards, costs = set(cycle.links), profit.rewards, profit.costs
    best = dict.fromkeys(cycle.nodes, 0.0)
    path_to: dict[str, Path] = {}
    queue = [(0.0, 0.0, node, Path((node,), ())) for node in sorted(cycle.nodes)]
    while queue:
        distance, paid, node, path = heappop(queue)
        if node in path_to:
            continue
        path_to[node] = path
        to_other_trees = []
        for link, neighbour in profit.graph.around[node]:
            cost = costs[link]
            if link in on_cycle or cost == inf:
                continue
            # A link weighs its cost less its reward, but Dijkstra needs a weight above zero.
            further = distance + max(cost - rewards[link], cost / 10)
            if neighbour in path_to:
                if path_to[neighbour].nodes[0] != path.nodes[0]:
                    to_other_trees.append((further + best[neighbour], link, neighbour))
            elif further < best.get(neighbour, inf) and paid + cost <= radius:
                best[neighbour] = further
                onward = Path((*path.nodes, neighbour), (*path.links, link))
                heappush(queue, (further, paid + cost, neighbour, onward))
        for _, link, neighbour in sorted(to_other_trees)[:_EARS_PER_NODE]:
            yield path.then(Path((node, neighbour), (link,))).then(path_to[neighbour].reverse())


def _oriented(ears: Iterator[Path], positions: _Positions) -> Iterator[Path]:
    """Each ear in the direction that replaces the shorter arc, or in both on a short cycle.

    An ear replaces the arc that leads, in the cycle's direction, from its first node to its last.
    """
    size = len(positions)
    longest_arc = max(size // 2, _SHORT_ARC)
    for ear in ears:
        hops = (positions[ear.nodes[-1]] - positions[ear.nodes[0]]) % size
        if hops <= longest_arc:
            yield ear
        if size - hops <= longest_arc:
            yield ear.reverse()


def _is_ear(path: Path, cycle: Cycle, positions: _Positions) -> bool:
    shared_nodes = [node for node in path.nodes if node in positions]
    return shared_nodes == [path.nodes[0], path.nodes[-1]] and path.links[0] not in cycle.links


def _gain(cycle: Cycle, positions: _Positions, ear: Path, profit: CycleProfit) -> float:
    """How much a move would add to the profit, from only the nodes that it removes and adds."""
    around, rewards, costs = profit.graph.around, profit.rewards, profit.costs
    size, start = len(cycle), positions[ear.nodes[0]]
    gain = costs[cycle.links[start]] - sum(costs[link] for link in ear.links)
    removed: set[str] = set()
    for hop in range(1, (positions[ear.nodes[-1]] - start) % size):
        position = (start + hop) % size
        node = cycle.nodes[position]
        gain += costs[cycle.links[position]]
        removed.add(node)
        for link, neighbour in around[node]:
            if neighbour in positions and neighbour not in removed:
                gain -= rewards[link]
    added: set[str] = set()
    for node in ear.nodes[1:-1]:
        added.add(node)
        for link, neighbour in around[node]:
            if neighbour in added or (neighbour in positions and neighbour not in removed):
                gain += rewards[link]
    return gain


def _with_ear(cycle: Cycle, positions: _Positions, ear: Path) -> Cycle:
    start, end = positions[ear.nodes[0]], positions[ear.nodes[-1]]
    return join(ear, cycle.arc(end, (start - end) % len(cycle)))
