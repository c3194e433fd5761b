"""LFCA: cycles that encircle a node or pass given ones, found in ever wider local maps.

Zhao, Ke and Yang, "Local-map-based Candidate Node-Encircling Pre-configuration Cycles Construction
in Survivable Mesh Networks". The search is bounded, so an empty answer on a large network is no
proof that there is no cycle.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from math import inf

from ..model.graph import Graph
from ..model.paths import Costs, distances, hop_costs
from .cycle import Cycle
from .lfca_moves import Moves
from .targets import (
    Budget,
    depth_first,
    distinct,
    encircling,
    given,
    pruned,
)


@dataclass(frozen=True)
class Settings:
    #: Whether a local map holds what is within some cost, rather than some hops (its level).
    by_cost: bool = False
    #: The widest local map, as a level or as a cost.
    radius: float = inf
    #: How many maps make candidates, from the first that holds a cycle.
    maps: int = 8
    #: In each map: how many cycles the search finds, and how many each move makes from one.
    seeds: int = 48
    each: int = 24
    #: What one map may take: this many steps for the search, and as many for the moves.
    steps: int = 200_000


THOROUGH = Settings()
#: A few short candidates from the smallest map that has any.
QUICK = Settings(maps=1, seeds=2, each=1, steps=20_000)


def around(
    graph: Graph, node: str, settings: Settings = THOROUGH, *, costs: Costs | None = None
) -> list[Cycle]:
    """Cycles that pass all of a node's neighbours and not the node, the shortest first.

    A node with one neighbour is pruned and gets none, as nothing crosses it.
    """
    rest, targets = encircling(graph, node)
    if len(targets) < 2:
        return []
    costs = costs or hop_costs(graph)
    away = _distance(graph, [node], costs, settings)
    return _candidates(rest, targets, away, costs, settings)


def through(
    graph: Graph, nodes: Iterable[str], settings: Settings = THOROUGH, *, costs: Costs | None = None
) -> list[Cycle]:
    """Cycles that pass all of these nodes, the shortest first."""
    targets, costs = given(graph, nodes), costs or hop_costs(graph)
    return _candidates(graph, targets, _distance(graph, targets, costs, settings), costs, settings)


def _distance(
    graph: Graph, centres: Sequence[str], costs: Costs, settings: Settings
) -> dict[str, float]:
    """How far each node within the radius is from the nearest centre."""
    measure = costs if settings.by_cost else hop_costs(graph)
    away: dict[str, float] = {}
    for centre in centres:
        for node, far in distances(graph, measure, centre, settings.radius + 1e-9).items():
            away[node] = min(far, away.get(node, inf))
    return away


def _local_maps(graph: Graph, targets: list[str], away: dict[str, float]) -> Iterator[Graph]:
    """Ever wider maps, pruned, that may hold a cycle. Large ones widen by several levels."""
    if not (usable := pruned(graph, targets)):
        return
    away = away | dict.fromkeys(targets, 0.0)
    nodes = sorted((node for node in usable.around if node in away), key=away.__getitem__)
    size = links = 0
    for count, node in enumerate(nodes, 1):
        if count == len(nodes) or (away[nodes[count]] > away[node] and count >= 1.15 * size):
            size, local = count, pruned(usable.within(nodes[:count]), targets)
            if local and len(local.ends) > links:
                links = len(local.ends)
                yield local


def _candidates(
    graph: Graph, targets: list[str], away: dict[str, float], costs: Costs, settings: Settings
) -> list[Cycle]:
    found: list[Cycle] = []
    maps_left = settings.maps
    for local in _local_maps(graph, targets, away):
        prices = {link: costs[link] for link in local.ends}
        moves = Moves(local, prices, Budget(settings.steps))
        met = distinct(_search(local, targets, prices, settings))
        # Where this search ran out of steps, a narrower map's cycle serves.
        seeds = distinct(moves.contract(cycle, targets) for cycle in met) or found[:1]
        found += seeds
        for seed in seeds:
            found += _offspring(seed, moves, settings.each)
        # Ours: contraction leads many cycles to one, so the longest also grow as they are.
        for cycle in met[::-1][: settings.each - 1]:
            found += cycle, *moves.expand(cycle)
        maps_left -= bool(seeds)
        if maps_left <= 0:
            break
    return distinct(found)


def _offspring(seed: Cycle, moves: Moves, each: int) -> Iterator[Cycle]:
    for move in moves.add, moves.expand, moves.grow:
        yield from islice(move(seed), each)
    for extended in islice(moves.local_extend(seed), each):
        yield extended
        yield from islice(moves.expand(extended), each - 1)


def _search(local: Graph, targets: list[str], costs: Costs, settings: Settings) -> Iterator[Cycle]:
    """Depth first from several targets, trying arcs to targets first and then the cheapest."""
    starts, wanted = targets[: settings.seeds], set(targets)

    def rank(link: str, node: str) -> tuple[float, ...]:
        return node not in wanted, costs[link]

    searches = (
        depth_first(local, start, targets, rank, Budget(settings.steps / len(starts)))
        for start in starts
    )
    return chain.from_iterable(islice(each, settings.seeds // len(starts)) for each in searches)
