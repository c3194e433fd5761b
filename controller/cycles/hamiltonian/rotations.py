"""Two heuristics that work by rotations: one finds a Hamiltonian cycle, one makes it cheaper.

A rotation links the last node of a path to an earlier node, the pivot, and reverses what follows
the pivot. With the link 4-1, the path 0-1-2-3-4 becomes 0-1-4-3-2: the same nodes, with a new end.

Nodes are numbers, and a tour is a Hamiltonian cycle given as a list of its nodes.
"""

from collections.abc import Iterator, Mapping, Sequence
from math import inf
from random import Random

from .partial import PartialCycle, members

#: For each node, the cost of the link to each of its neighbours, the cheapest first.
NeighbourCosts = Sequence[Mapping[int, float]]

#: Costs that differ by less than this are equal but for rounding.
TOLERANCE = 1e-9
#: How often a path that cannot grow is reversed, so that its other end gets a turn.
_REVERSE_CHANCE = 0.05
#: How many of a node's nearest neighbours are tried as pivots, to make a tour cheaper.
_PIVOTS_TRIED = 6


def find_tour(partial: PartialCycle, random: Random, steps: int) -> list[int] | None:
    """Pósa's method: lengthen a path, and rotate it at random whenever its end cannot go on.

    It keeps to the links that `partial` allows, and returns None after `steps` without a tour.
    """
    allowed, forced = partial.allowed, partial.forced
    neighbours = [list(members(bits)) for bits in allowed]
    path = [random.randrange(len(allowed))]
    unseen = ((1 << len(allowed)) - 1) ^ (1 << path[0])
    for _ in range(steps):
        end = path[-1]
        onward = (forced[end] & unseen) or (allowed[end] & unseen)
        if onward:
            # The node with the fewest ways on goes first, before it is cut off (Warnsdorff's rule).
            path.append(min(members(onward), key=lambda node: (allowed[node] & unseen).bit_count()))
            unseen ^= 1 << path[-1]
        elif not unseen and (allowed[end] >> path[0]) & 1:
            return path
        else:
            pivot = random.choice(neighbours[end])
            after = path.index(pivot) + 1
            if random.random() < _REVERSE_CHANCE:
                path.reverse()
            elif not (forced[pivot] >> path[after]) & 1:  # A rotation must not drop a forced link.
                path[after:] = path[: after - 1 : -1]
    return None


def tour_cost(tour: Sequence[int], costs: NeighbourCosts) -> float:
    return sum(costs[node][tour[position - 1]] for position, node in enumerate(tour))


def improve_tour(tour: list[int], costs: NeighbourCosts) -> list[int]:
    """Exchange two or three links for cheaper ones (2-opt and 3-opt) for as long as that helps."""
    failures = 0
    while failures < 2 * len(tour):
        if cheaper := next(_cheaper_tours(tour, costs), None):
            tour, failures = cheaper, 0
            continue
        # Try dropping the next link instead. After one lap, do the same in the other direction.
        failures += 1
        tour = tour[::-1] if failures == len(tour) else tour[1:] + tour[:1]
    return tour


def _cheaper_tours(tour: list[int], costs: NeighbourCosts) -> Iterator[list[int]]:
    """Cheaper tours made by dropping the link from last node to first, and one or two rotations."""
    closing_cost = costs[tour[0]]
    for once, saving in _rotations(tour, costs, closing_cost[tour[-1]]):
        if saving - closing_cost.get(once[-1], inf) > TOLERANCE:
            yield once
        for twice, second_saving in _rotations(once, costs, saving):
            if second_saving - closing_cost.get(twice[-1], inf) > TOLERANCE:
                yield twice


def _rotations(
    path: list[int], costs: NeighbourCosts, saving: float
) -> Iterator[tuple[list[int], float]]:
    """Each rotation whose new link costs less than the saving so far, with the saving after it."""
    for pivot, cost in list(costs[path[-1]].items())[:_PIVOTS_TRIED]:
        if cost < saving and pivot != path[-2]:
            after = path.index(pivot) + 1
            rotated = path[:after] + path[: after - 1 : -1]
            yield rotated, saving - cost + costs[pivot][path[after]]
