"""Heuristics for Hamiltonian cycles: finding one by rotations, and making one cheaper."""

from collections.abc import Iterator, Mapping, Sequence
from math import inf
from random import Random

from .partial import Partial, members

#: For each node, the cost of the link to each neighbour, the cheapest first.
Prices = Sequence[Mapping[int, float]]


def by_rotation(state: Partial, random: Random, steps: int) -> list[int] | None:
    """Pósa's method: lengthen a path, and where its end is stuck, turn its tail round."""
    allowed, forced = state.allowed, state.forced
    neighbours = [list(members(bits)) for bits in allowed]
    path = [random.randrange(len(allowed))]
    unseen = (1 << len(allowed)) - 1 ^ 1 << path[0]
    for _ in range(steps):
        end = path[-1]
        if onward := forced[end] & unseen or allowed[end] & unseen:
            path.append(min(members(onward), key=lambda n: (allowed[n] & unseen).bit_count()))
            unseen ^= 1 << path[-1]
        elif not unseen and allowed[end] >> path[0] & 1:
            return path
        else:
            after = path.index(pivot := random.choice(neighbours[end])) + 1
            if random.random() < 0.05:
                path.reverse()
            elif not forced[pivot] >> path[after] & 1:
                path[after:] = path[: after - 1 : -1]
    return None


def price(order: Sequence[int], prices: Prices) -> float:
    return sum(prices[node][order[at - 1]] for at, node in enumerate(order))


def cheapened(order: list[int], prices: Prices) -> list[int]:
    """Exchange two or three links for cheaper ones, for as long as that is possible."""
    unchanged = 0
    while unchanged < 2 * len(order):
        if better := next(_exchanges(order, prices), None):
            order, unchanged = better, 0
        else:
            unchanged += 1
            order = order[::-1] if unchanged == len(order) else order[1:] + order[:1]
    return order


def _exchanges(order: list[int], prices: Prices) -> Iterator[list[int]]:
    """Cheaper cycles without the link from the last node to the first, by one rotation or two."""
    closing = prices[order[0]]
    for once, saved in _rotations(order, prices, closing[order[-1]]):
        if saved - closing.get(once[-1], inf) > 1e-9:
            yield once
        for twice, more in _rotations(once, prices, saved):
            if more - closing.get(twice[-1], inf) > 1e-9:
                yield twice


def _rotations(path: list[int], prices: Prices, saved: float) -> Iterator[tuple[list[int], float]]:
    for pivot, cost in list(prices[path[-1]].items())[:6]:
        if cost < saved and pivot != path[-2]:
            after = path.index(pivot) + 1
            yield path[:after] + path[: after - 1 : -1], saved - cost + prices[pivot][path[after]]
