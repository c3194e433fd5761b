"""Cycles whose detours stay within reach.

A cycle protects a link only by the ways round it that light can follow. A Hamiltonian cycle of
10,000 km with no site on it protects nothing at a reach of 4,000 km, and shorter cycles must.
"""

from collections.abc import Mapping
from math import inf

from ..model.graph import Graph, Path
from ..model.lit_paths import LitPaths
from ..model.paths import hop_costs
from ..model.transmission import Transmission
from .candidates import candidates
from .cycle import Cycle, distinct


def sides_within_reach(
    cycle: Cycle, graph: Graph, transmission: Transmission
) -> dict[str, list[int]]:
    """For each link that a cycle can protect, the indices in `Cycle.ways` of the ways that do."""
    if not transmission.too_long.isdisjoint(cycle.links):
        return {}
    sides = {}
    for link in cycle.protects(graph):
        ways = cycle.ways(link, *graph.ends[link])
        if within := [side for side, way in enumerate(ways) if transmission.reaches(way)]:
            sides[link] = within
    return sides


def shortest_detours(graph: Graph, transmission: Transmission) -> dict[str, Path]:
    """For each link that has a detour within reach, the one with fewest hops."""
    paths, hops = LitPaths(graph, transmission), hop_costs(graph, transmission.too_long)
    detours = {}
    for link, ends in graph.ends.items():
        if hops[link] < inf and (detour := paths.cheapest(hops | {link: inf}, *ends)):
            detours[link] = detour
    return detours


def candidates_within_reach(
    graph: Graph, transmission: Transmission, max_hops: int | None
) -> list[Cycle]:
    """Cycles to choose from. Each link that has any detour within reach has one on some of them."""
    detours = shortest_detours(graph, transmission).items()
    closed = [Cycle(detour.nodes, (*detour.links, link)) for link, detour in detours]
    usable = graph.keeping(lambda link: link not in transmission.too_long)
    return distinct([*candidates(usable, max_hops), *closed])


def cover_within_reach(
    cycle_of: Mapping[str, Cycle], graph: Graph, transmission: Transmission, max_hops: int | None
) -> dict[str, Cycle]:
    """A cycle cover, mended so that each link's detour is within reach, or the link has none.

    A cycle that serves all of its links stays. For the other links, the cycle that protects most
    of them for its hops is taken, again and again.
    """
    protected = {
        cycle: sides_within_reach(cycle, graph, transmission)
        for cycle in dict.fromkeys(cycle_of.values())
    }
    failing = {cycle for link, cycle in cycle_of.items() if link not in protected[cycle]}
    cover = {link: cycle for link, cycle in cycle_of.items() if cycle not in failing}
    left = cycle_of.keys() - cover.keys() - transmission.too_long
    if left:
        for cycle in candidates_within_reach(graph, transmission, max_hops):
            protected[cycle] = sides_within_reach(cycle, graph, transmission)
    while left:
        best = max(protected, key=lambda cycle: len(left & protected[cycle].keys()) / len(cycle))
        gained = left & protected[best].keys()
        if not gained:
            break
        cover |= dict.fromkeys(gained, best)
        left -= gained
    return {link: cover[link] for link in cycle_of if link in cover}
