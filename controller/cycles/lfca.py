"""LFCA: candidate p-cycles that encircle a node, or that pass given nodes, found in local maps.

Zhao, Ke and Yang, "Local-map-based Candidate Node-Encircling Pre-configuration Cycles Construction
in Survivable Mesh Networks".

A cycle encircles a node if it passes all the node's neighbours (the targets) but not the node, so
it can carry what crossed the node when that fails. A local map is the part of the network within
some hops (the map's level), or some cost, of the node. The paper's steps are:

1. Take the smallest local map, and widen it until it holds a cycle (`_local_maps`).
2. Search the map depth first for a cycle through all the targets (`_search`).
3. Contract that cycle (`CycleMoves.contract`).
4. Make more candidates from it by Add, Expand, Grow and Local-extend (`_derived_cycles`).

Here N has the neighbours A, B and C. The level 1 map has only the links A-B and B-C, and so no
cycle. The level 2 map adds X, which closes one:

>>> graph = Graph({link: tuple(link) for link in ("NA", "NB", "NC", "AB", "BC", "CX", "XA")})
>>> around(graph, "N", LfcaSettings(radius=1))
[]
>>> [cycle.nodes for cycle in around(graph, "N")]
[('A', 'B', 'C', 'X')]

The search is bounded by steps, so on a large network an empty answer does not prove that there is
no cycle.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from math import inf

from ..model.graph import Graph
from ..model.paths import Costs, distances, hop_costs
from .cycle import Cycle, distinct
from .lfca_moves import CycleMoves
from .targets import StepBudget, checked_targets, depth_first, encircling_targets, pruned

#: A local map has at least this many times the nodes of the last, so that a large network does not
#: take a search for every level.
_MAP_GROWTH = 1.15


@dataclass(frozen=True)
class LfcaSettings:
    """How widely LFCA searches, and how many candidates it makes."""

    #: Whether local maps are measured by the links' costs, rather than in hops.
    by_cost: bool = False
    #: The radius of the widest local map, in hops or as a cost.
    radius: float = inf
    #: How many local maps make candidates, counted from the first that holds a cycle.
    maps: int = 8
    #: The most cycles that the depth-first search finds in one map.
    cycles_per_map: int = 48
    #: The most cycles that one move, such as Add, makes from one cycle.
    cycles_per_move: int = 24
    #: The steps that the search may take in one map. The moves may take as many again.
    steps: int = 200_000


THOROUGH = LfcaSettings()
#: A few short candidates from the smallest map that has any.
QUICK = LfcaSettings(maps=1, cycles_per_map=2, cycles_per_move=1, steps=20_000)


def around(
    graph: Graph, node: str, settings: LfcaSettings = THOROUGH, *, costs: Costs | None = None
) -> list[Cycle]:
    """Cycles that pass all of a node's neighbours and not the node, the shortest first.

    A node with one neighbour gets none, as no lightpath crosses it.
    """
    without_node, targets = encircling_targets(graph, node)
    if len(targets) < 2:
        return []
    costs = costs or hop_costs(graph)
    distance = _distance_from(graph, [node], costs, settings)
    return _candidates(without_node, targets, distance, costs, settings)


def through(
    graph: Graph,
    nodes: Iterable[str],
    settings: LfcaSettings = THOROUGH,
    *,
    costs: Costs | None = None,
) -> list[Cycle]:
    """Cycles that pass all of these nodes, the shortest first."""
    targets = checked_targets(graph, nodes)
    costs = costs or hop_costs(graph)
    distance = _distance_from(graph, targets, costs, settings)
    return _candidates(graph, targets, distance, costs, settings)


def _distance_from(
    graph: Graph, centres: Sequence[str], costs: Costs, settings: LfcaSettings
) -> dict[str, float]:
    """How far each node within the settings' radius is from the nearest of the centres."""
    measure = costs if settings.by_cost else hop_costs(graph)
    below = settings.radius + 1e-9  # A node exactly at the radius is within it.
    nearest: dict[str, float] = {}
    for centre in centres:
        for node, distance in distances(graph, measure, centre, below).items():
            nearest[node] = min(distance, nearest.get(node, inf))
    return nearest


def _candidates(
    graph: Graph,
    targets: list[str],
    distance: dict[str, float],
    costs: Costs,
    settings: LfcaSettings,
) -> list[Cycle]:
    """Run the paper's steps 2 to 4 in each local map."""
    found: list[Cycle] = []
    maps_left = settings.maps
    for local_map in _local_maps(graph, targets, distance):
        local_costs = {link: costs[link] for link in local_map.ends}
        moves = CycleMoves(local_map, local_costs, StepBudget(settings.steps))
        searched = distinct(_search(local_map, targets, local_costs, settings))
        contracted = distinct(moves.contract(cycle, targets) for cycle in searched)
        if not contracted:
            # The search may have run out of steps. A cycle of a narrower map lies in this one too.
            contracted = found[:1]
        found += contracted
        for cycle in contracted:
            found += _derived_cycles(cycle, moves, settings.cycles_per_move)
        # Not in the paper: contraction turns many cycles into the same one, so for more variety
        # the longest are also expanded as they were found.
        for cycle in searched[::-1][: settings.cycles_per_move - 1]:
            found.append(cycle)
            found += moves.expand(cycle)
        if contracted:
            maps_left -= 1
        if maps_left <= 0:
            break
    return distinct(found)


def _local_maps(graph: Graph, targets: list[str], distance: dict[str, float]) -> Iterator[Graph]:
    """Step 1: ever wider local maps, each pruned to what a cycle through the targets could use."""
    usable = pruned(graph, targets)
    if not usable:
        return
    distance = distance | dict.fromkeys(targets, 0.0)
    nodes = sorted((node for node in usable.around if node in distance), key=distance.__getitem__)
    last_nodes = last_links = 0
    for count, node in enumerate(nodes, 1):
        if count < len(nodes):
            ends_a_level = distance[nodes[count]] > distance[node]
            if not ends_a_level or count < _MAP_GROWTH * last_nodes:
                continue
        last_nodes = count
        local_map = pruned(usable.within(nodes[:count]), targets)
        if local_map and len(local_map.ends) > last_links:
            last_links = len(local_map.ends)
            yield local_map


def _search(
    local_map: Graph, targets: list[str], costs: Costs, settings: LfcaSettings
) -> Iterator[Cycle]:
    """Step 2: search depth first for cycles through the targets, from each of them in turn."""
    target_set = set(targets)

    def targets_then_cheapest(link: str, node: str) -> tuple[float, ...]:
        return node not in target_set, costs[link]

    starts = targets[: settings.cycles_per_map]
    for start in starts:
        budget = StepBudget(settings.steps / len(starts))
        cycles = depth_first(local_map, start, targets, targets_then_cheapest, budget)
        yield from islice(cycles, settings.cycles_per_map // len(starts))


def _derived_cycles(cycle: Cycle, moves: CycleMoves, per_move: int) -> Iterator[Cycle]:
    """Step 4: the candidates that each of the paper's four moves makes from one cycle."""
    for move in moves.add, moves.expand, moves.grow:
        yield from islice(move(cycle), per_move)
    for extended in islice(moves.local_extend(cycle), per_move):
        yield extended
        yield from islice(moves.expand(extended), per_move - 1)
