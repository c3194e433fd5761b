"""Few cycles that between them protect every link: one for each block, where it is Hamiltonian."""

from collections import Counter
from collections.abc import Collection, Iterable
from itertools import islice
from math import inf

from ..model.graph import Graph
from ..model.paths import Costs, hop_costs, length, shortest, simple_paths
from .blocks import blocks, shortest_cycle
from .cycle import Cycle
from .ears import Worth, improved
from .hamiltonian import STEPS, hamiltonian_cycle

#: Each link that a cycle protects takes labels of that cycle, and a label is a VLAN id.
MAX_PROTECTED = 2000
#: A hop is worth adding to a cycle if it protects this many links that had no cycle.
_TOLL = 0.4


def cycle_cover(
    graph: Graph,
    *,
    needed: Collection[str] | None = None,
    costs: Costs | None = None,
    max_hops: float | None = None,
) -> dict[str, Cycle]:
    """For each needed link that is no bridge, the simple cycle that it is on or straddles.

    `costs` is each link's length in hops. A link that no cycle protects within `max_hops` and
    MAX_PROTECTED gets the shortest there is.
    """
    wanted = set(graph.ends if needed is None else needed)
    limit = inf if max_hops is None else max_hops
    cycle_of: dict[str, Cycle] = {}
    for block in blocks(graph):
        if links := [link for link in block.ends if link in wanted]:
            hops = hop_costs(block) if costs is None else {k: costs[k] for k in block.ends}
            whole = _hamiltonian(block, hops, limit)
            cycle_of |= dict.fromkeys(links, whole) if whole else _cover(block, links, hops, limit)
    return {link: cycle_of[link] for link in graph.ends if link in cycle_of}


def few_enough(graph: Graph, cycle: Cycle) -> bool:
    """Whether there are labels for all the links that a cycle protects."""
    return len(graph.ends) <= MAX_PROTECTED or len(cycle.protects(graph)) <= MAX_PROTECTED


def _length(cycle: Cycle, hops: Costs) -> float:
    return sum(hops[link] for link in cycle.links)


def _hamiltonian(block: Graph, hops: Costs, limit: float) -> Cycle | None:
    size = len(block.around)
    if len(block.ends) > MAX_PROTECTED or sum(sorted(hops.values())[:size]) > limit:
        return None
    cycle = hamiltonian_cycle(block, hops, steps=min(STEPS, STEPS * 400 // size)).cycle
    return cycle if cycle and _length(cycle, hops) <= limit else None


def _cover(block: Graph, links: list[str], hops: Costs, limit: float) -> dict[str, Cycle]:
    """The best of some greedy covers, each begun at another link. Small blocks get more tries."""
    tries = max(1, min(8, 400 // len(block.ends), len(links)))
    starts = (len(links) * turn // tries for turn in range(tries))
    covers = (_greedy(block, links[at:] + links[:at], hops, limit) for at in starts)
    return min(covers, key=lambda cover: _total(cover.values(), hops))


def _total(cycles: Iterable[Cycle], hops: Costs) -> float:
    return sum(_length(cycle, hops) for cycle in dict.fromkeys(cycles))


def _greedy(block: Graph, links: list[str], hops: Costs, limit: float) -> dict[str, Cycle]:
    """Give each link still bare its shortest cycle, and bend that to take in other bare links."""

    def fits(cycle: Cycle) -> bool:
        return _length(cycle, hops) <= limit and few_enough(block, cycle)

    mean = sum(hops.values()) / len(hops) or 1.0
    toll = {link: _TOLL * hops[link] / mean for link in hops}
    prize = dict.fromkeys(hops, 0.0) | dict.fromkeys(links, 1.0)
    serves: dict[Cycle, list[str]] = {}
    too_long: dict[str, Cycle] = {}
    for link in links:
        if not prize[link]:
            continue
        cycle = _shortest_protecting(block, hops, link)
        if not fits(cycle):
            too_long[link] = cycle
            continue
        prize[link] = 2.0 * len(hops)  # More than any move could gain by giving the link up.
        worth, reach = Worth(block, prize, toll), _TOLL * limit / mean / 2
        *_, cycle = cycle, *improved(cycle, worth, fits=fits, reach=reach)
        serves[cycle] = list(cycle.protects(block))
        prize.update(dict.fromkeys(serves[cycle], 0.0))
    same: dict[frozenset[str], Cycle] = {}
    cycle_of = too_long | _assign(serves, set(links))
    return {link: same.setdefault(frozenset(c.links), c) for link, c in cycle_of.items()}


def _assign(serves: dict[Cycle, list[str]], wanted: set[str]) -> dict[str, Cycle]:
    """Drop cycles that others make needless, and give each link the widest of the rest.

    A cycle's spare is set by its busiest link, so load is cheapest where there is much already.
    """
    times = Counter(link for links in serves.values() for link in links)
    kept = []
    for cycle in sorted(serves, key=lambda cycle: len(serves[cycle]) / len(cycle)):
        if all(times[link] > 1 for link in serves[cycle] if link in wanted):
            times.subtract(serves[cycle])
        else:
            kept.append(cycle)
    kept.sort(key=lambda cycle: len(serves[cycle]))
    return {link: cycle for cycle in kept for link in serves[cycle] if link in wanted}


def _shortest_protecting(block: Graph, hops: Costs, link: str) -> Cycle:
    """The shortest cycle that a link is on, or for a long link a shorter one that it straddles."""
    best = shortest_cycle(block, hops, link)
    assert best, "every link of a block is on a cycle"
    if _length(best, hops) >= 2 * hops[link]:
        return best
    ends, others = block.ends[link], {**hops, link: inf}
    for one in islice(simple_paths(block, others, *ends, below=hops[link]), 50):
        taken = [*one.links, *(k for node in one.nodes[1:-1] for k, _ in block.around[node])]
        below = _length(best, hops) - length(one, hops)
        if other := shortest(block, others | dict.fromkeys(taken, inf), *ends, below):
            closed = one.then(other.reverse())
            best = Cycle(closed.nodes[:-1], closed.links)
    return best
