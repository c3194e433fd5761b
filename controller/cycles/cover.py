"""A cycle cover: a few simple cycles that together protect every link that is not a bridge.

A block with a Hamiltonian cycle needs that cycle alone, as every other link straddles it. Any other
block is covered greedily: take a link that is not protected yet, find its shortest cycle, and
improve that cycle by local search so that it protects as many other such links as it can.

Here three paths join X and Y, by way of a, b and c. No cycle passes all five nodes, so two
are needed:

>>> graph = Graph({end + via: (end, via) for via in "abc" for end in "XY"})
>>> sorted({"".join(sorted(cycle.nodes)) for cycle in cycle_cover(graph).values()})
['XYab', 'XYac']
"""

from collections import Counter
from collections.abc import Collection, Iterable
from itertools import islice
from math import inf

from ..model.graph import Graph
from ..model.paths import Costs, hop_costs, length, shortest, simple_paths
from .blocks import blocks, shortest_cycle
from .cycle import Cycle, join
from .hamiltonian import DEFAULT_STEPS, hamiltonian_cycle
from .local_search import CycleProfit, improvements

#: The most links that one cycle may protect. Each takes labels of that cycle, and a label is one
#: of the 4,094 VLAN ids.
MAX_PROTECTED = 2000
#: What a link of mean length costs in the local search, where newly protecting a link earns 1.
_LINK_COST = 0.4
#: How many paths between a long link's ends are tried as one arc of a cycle that it straddles.
_ARCS_TRIED = 50


def cycle_cover(
    graph: Graph,
    *,
    needed: Collection[str] | None = None,
    costs: Costs | None = None,
    max_hops: float | None = None,
) -> dict[str, Cycle]:
    """For each link in `needed` (all by default) but the bridges, the cycle that protects it.

    `costs` gives each link's length in hops, which is more than 1 for a virtual link. Cycles are no
    longer than `max_hops` and protect at most MAX_PROTECTED links. A link that has no such cycle
    gets the shortest cycle that protects it.
    """
    wanted = set(graph.ends if needed is None else needed)
    limit = inf if max_hops is None else max_hops
    cycle_of: dict[str, Cycle] = {}
    for block in blocks(graph):
        links = [link for link in block.ends if link in wanted]
        if not links:
            continue
        hops = hop_costs(block) if costs is None else {link: costs[link] for link in block.ends}
        if cycle := _hamiltonian_within(block, hops, limit):
            cycle_of |= dict.fromkeys(links, cycle)
        else:
            cycle_of |= _best_greedy_cover(block, links, hops, limit)
    return {link: cycle_of[link] for link in graph.ends if link in cycle_of}


def has_enough_labels(graph: Graph, cycle: Cycle) -> bool:
    """Whether a cycle protects few enough links for each of them to get its labels."""
    return len(graph.ends) <= MAX_PROTECTED or len(cycle.protects(graph)) <= MAX_PROTECTED


def _length(cycle: Cycle, hops: Costs) -> float:
    return sum(hops[link] for link in cycle.links)


def _total_length(cycles: Iterable[Cycle], hops: Costs) -> float:
    return sum(_length(cycle, hops) for cycle in dict.fromkeys(cycles))


def _hamiltonian_within(block: Graph, hops: Costs, limit: float) -> Cycle | None:
    """A Hamiltonian cycle of at most `limit` hops, if a bounded search finds one."""
    size = len(block.around)
    least_possible = sum(sorted(hops.values())[:size])
    if len(block.ends) > MAX_PROTECTED or least_possible > limit:
        return None
    # A step takes time in proportion to the nodes, so a block of over 400 gets fewer steps.
    steps = min(DEFAULT_STEPS, DEFAULT_STEPS * 400 // size)
    cycle = hamiltonian_cycle(block, hops, steps=steps).cycle
    return cycle if cycle and _length(cycle, hops) <= limit else None


def _best_greedy_cover(
    block: Graph, links: list[str], hops: Costs, limit: float
) -> dict[str, Cycle]:
    """The shortest of up to 8 greedy covers, each begun at another link. Large blocks get fewer."""
    tries = max(1, min(8, 400 // len(block.ends), len(links)))
    starts = (len(links) * attempt // tries for attempt in range(tries))
    covers = (_greedy_cover(block, links[start:] + links[:start], hops, limit) for start in starts)
    return min(covers, key=lambda cover: _total_length(cover.values(), hops))


def _greedy_cover(block: Graph, links: list[str], hops: Costs, limit: float) -> dict[str, Cycle]:
    """Give each unprotected link in turn its shortest cycle, reshaped to protect others too."""

    def allowed(cycle: Cycle) -> bool:
        return _length(cycle, hops) <= limit and has_enough_labels(block, cycle)

    mean_hops = sum(hops.values()) / len(hops) or 1.0
    costs = {link: _LINK_COST * hops[link] / mean_hops for link in hops}
    half_the_limit = _LINK_COST * limit / mean_hops / 2
    # Only a link that is wanted and still unprotected earns a reward.
    rewards = dict.fromkeys(hops, 0.0) | dict.fromkeys(links, 1.0)
    profit = CycleProfit(block, rewards, costs)
    protected_by: dict[Cycle, list[str]] = {}
    over_limit: dict[str, Cycle] = {}
    for link in links:
        if not rewards[link]:
            continue
        seed = _shortest_protecting(block, hops, link)
        if not allowed(seed):
            over_limit[link] = seed
            continue
        rewards[link] = 2.0 * len(hops)  # More than any move could gain by giving this link up.
        better = list(improvements(seed, profit, allowed=allowed, radius=half_the_limit))
        cycle = better[-1] if better else seed
        protected_by[cycle] = list(cycle.protects(block))
        rewards.update(dict.fromkeys(protected_by[cycle], 0.0))
    return _merge_repeats(over_limit | _assign(protected_by, set(links)))


def _merge_repeats(cycle_of: dict[str, Cycle]) -> dict[str, Cycle]:
    """Use one Cycle for all that have the same links, or each would reserve spare of its own."""
    first: dict[frozenset[str], Cycle] = {}
    return {
        link: first.setdefault(frozenset(cycle.links), cycle) for link, cycle in cycle_of.items()
    }


def _assign(protected_by: dict[Cycle, list[str]], wanted: set[str]) -> dict[str, Cycle]:
    """Drop redundant cycles, and give each wanted link the cycle that protects the most links.

    A cycle's spare is set by its busiest link, so it is cheapest to gather links on few cycles.
    """
    times_protected = Counter(link for links in protected_by.values() for link in links)
    kept = []
    for cycle in sorted(protected_by, key=lambda cycle: len(protected_by[cycle]) / len(cycle)):
        if all(times_protected[link] > 1 for link in protected_by[cycle] if link in wanted):
            times_protected.subtract(protected_by[cycle])
        else:
            kept.append(cycle)
    kept.sort(key=lambda cycle: len(protected_by[cycle]))  # A later cycle overrides an earlier.
    return {link: cycle for cycle in kept for link in protected_by[cycle] if link in wanted}


def _shortest_protecting(block: Graph, hops: Costs, link: str) -> Cycle:
    """The shortest cycle that a link is on, or for a long link a shorter one that it straddles."""
    best = shortest_cycle(block, hops, link)
    assert best, "every link of a block is on a cycle"
    if _length(best, hops) >= 2 * hops[link]:
        return best  # No other path between its ends is shorter than the link, so no two are.
    ends = block.ends[link]
    without_link = {**hops, link: inf}
    for arc in islice(simple_paths(block, without_link, *ends, below=hops[link]), _ARCS_TRIED):
        barred = dict.fromkeys(arc.links, inf)
        for node in arc.nodes[1:-1]:
            barred.update((touching, inf) for touching, _ in block.around[node])
        hops_left = _length(best, hops) - length(arc, hops)
        if other_arc := shortest(block, without_link | barred, *ends, hops_left):
            best = join(arc, other_arc.reverse())
    return best
