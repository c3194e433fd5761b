"""A cycle through every node, or the proof that there is none.

The search takes or bars one link at a time, and draws the consequences. It restarts with ever more
steps, turning first to the nodes where it has failed most; between runs it tries rotations.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from random import Random

from ..model.graph import Graph
from ..model.paths import Costs
from .cycle import Cycle
from .partial import Partial, members
from .tours import Prices, by_rotation, cheapened, price

STEPS = 3000


@dataclass(frozen=True)
class Search:
    cycle: Cycle | None
    #: Whether it is proven that there is no cycle or, with costs, no cheaper one.
    complete: bool


def hamiltonian_cycle(
    graph: Graph,
    costs: Costs | None = None,
    *,
    steps: int = STEPS,
    stop: Callable[[], bool] | None = None,
) -> Search:
    """With `costs`, the cheapest that is found. A link that costs `inf` is barred.

    A step is one decision, and takes time in proportion to the nodes. The search gives up after
    `steps` of them, or once `stop()` is true.
    """
    cost = dict.fromkeys(graph.ends, 1.0) if costs is None else costs
    links = sorted((link for link in graph.ends if cost[link] < inf), key=cost.__getitem__)
    names = tuple(graph.around)
    if len(names) < 3:
        return Search(Cycle(names, (links[0], links[1])) if len(links) > 1 else None, True)
    number = {name: at for at, name in enumerate(names)}
    cheapest: list[dict[int, str]] = [{} for _ in names]
    for link in links:
        a, b = (number[end] for end in graph.ends[link])
        cheapest[a].setdefault(b, link)
        cheapest[b].setdefault(a, link)
    prices = [{other: cost[link] for other, link in row.items()} for row in cheapest]
    searcher = _Searcher(prices, steps, stop or (lambda: False))
    complete = searcher.run()
    if not (order := searcher.best):
        return Search(None, complete)
    order = order[order.index(0) :] + order[: order.index(0)]
    hops = zip(order, order[1:] + order[:1], strict=True)
    cycle = Cycle(tuple(names[node] for node in order), tuple(cheapest[a][b] for a, b in hops))
    return Search(cycle, complete)


class _Searcher:
    def __init__(self, prices: Prices, steps: int, stop: Callable[[], bool]) -> None:
        self.prices, self.steps, self.stop = prices, steps, stop
        self.best: list[int] = []
        self.cost = inf
        self.failures = [1] * len(prices)
        self.random = Random(0)

    def run(self) -> bool:
        """Leave the best cycle in `best`, and say whether the search was complete."""
        root = Partial.of([sum(1 << other for other in row) for row in self.prices])
        size = len(self.prices)
        if root.settle(list(range(size))) is not None or root.obstacle() is not None:
            return True
        allowance = size + 30
        while self.steps > 0 and not self.stop():
            if self._branch(root, allowance):
                return True
            if not self.best and self.steps > 0:
                turns = min(allowance // 4, self.steps, 500)
                self.steps -= turns
                self._keep(by_rotation(root, self.random, turns * size // 2))
            allowance += allowance // 2
        return False

    def _branch(self, root: Partial, allowance: int) -> bool:
        """Search depth first for so many steps, and say whether nothing is left to try."""
        stack: list[tuple[Partial, list[int]]] = [(root.copy(), [])]
        while stack:
            if self.steps <= 0 or (allowance <= 0 and not self.best) or self.stop():
                return False
            self.steps -= 1
            allowance -= 1
            state, touched = stack.pop()
            if (culprit := state.settle(touched)) is not None:
                self.failures[culprit] += 1
            elif not state.missing:
                self._keep(state.order())
                if self._bound(root) >= self.cost - 1e-9:
                    return True
            elif (culprit := state.obstacle()) is not None:
                self.failures[culprit] += 1
            elif not self.best or self._bound(state) < self.cost - 1e-9:
                a, b = self._choose(state)
                without = state.copy()
                stack += (without, without.bar(a, b)), (state, state.force(a, b))
        return True

    def _choose(self, state: Partial) -> tuple[int, int]:
        """The cheapest link of the node that has the fewest choices for its failures."""
        allowed, forced = state.allowed, state.forced
        _, node = min(
            ((count - 1.5 - bool(forced[node])) / self.failures[node], node)
            for node, count in enumerate(map(int.bit_count, allowed))
            if count > 2
        )
        other = min(
            members(allowed[node] & ~forced[node]),
            key=lambda n: (self.prices[node][n], allowed[n].bit_count(), self.random.random()),
        )
        return node, other

    def _bound(self, state: Partial) -> float:
        """Each node pays half of its forced links, and of the cheapest others that make two."""
        self.steps -= 1
        total = 0.0
        for row, allowed, forced in zip(self.prices, state.allowed, state.forced, strict=True):
            wanted = 2
            for other in members(forced):
                total += row[other]
                wanted -= 1
            for other, cost in row.items():
                if not wanted:
                    break
                if (allowed ^ forced) >> other & 1:
                    total += cost
                    wanted -= 1
        return total / 2

    def _keep(self, order: list[int] | None) -> None:
        if order and price(order, self.prices) < self.cost:
            self.best = cheapened(order, self.prices)
            self.cost = price(self.best, self.prices)
