"""Simulated annealing on whole LDCCL designs, under any limits on hops and backup links.

Every move leaves the cycles link-disjoint. There are three:

- Toggle the links of a short cycle: those in the design leave it, and the others join it. If the
  design is the triangle A-B-C, then toggling the triangle A-B-X makes it the square A-X-B-C.
- Re-pair the links that meet at one node. That may merge two cycles which touch there into a figure
  of eight, or split one into two.
- Insert a short cycle, and remove the cycles that share a link with it.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from math import log
from random import Random
from typing import NamedTuple

from ...model.graph import Graph
from ..cycle import Cycle
from .design import DesignRank, Goal, Minimise, chords
from .eulerian import metropolis_accepts

#: The work that each half of a move counts for, besides the links that it handles.
_MOVE_OVERHEAD = 12

#: For a node and a link at it, the link by which a cycle goes on from there.
_Pairing = dict[tuple[str, str], str]


class _ChordedCycle(NamedTuple):
    cycle: Cycle
    #: For each link that straddles it, the hops of its backup.
    chords: dict[str, int]


class _CurrentDesign:
    """Link-disjoint cycles, with running totals so that a move costs only what it changes."""

    def __init__(self, graph: Graph, goal: Goal) -> None:
        self._graph, self._goal = graph, goal
        #: The cycles, each keyed by its first link.
        self.cycles: dict[str, _ChordedCycle] = {}
        #: For each link that is on a cycle, that cycle's key.
        self.key_of: dict[str, str] = {}
        #: For each link, the hops of the backup that each cycle which it straddles would give it.
        self._chord_hops: dict[str, list[int]] = {link: [] for link in graph.ends}
        #: For each protected link, the hops of its backup.
        self._backup_hops: dict[str, int] = {}

    def replace(self, old: Sequence[_ChordedCycle], new: Sequence[_ChordedCycle]) -> None:
        chord_hops, backup_hops, key_of = self._chord_hops, self._backup_hops, self.key_of
        for cycle, straddling in old:
            del self.cycles[cycle.links[0]]
            for link in cycle.links:
                del key_of[link]
            for link, hops in straddling.items():
                chord_hops[link].remove(hops)
        for added in new:
            links = added.cycle.links
            self.cycles[links[0]] = added
            key_of.update(dict.fromkeys(links, links[0]))
            backup_hops.update(dict.fromkeys(links, len(links) - 1))
            for link, hops in added.chords.items():
                chord_hops[link].append(hops)
        for cycle, straddling in (*old, *new):
            for link in (*cycle.links, *straddling):
                if link in key_of:
                    continue
                if chord_hops[link]:
                    backup_hops[link] = min(chord_hops[link])
                else:
                    backup_hops.pop(link, None)

    def rank(self) -> DesignRank:
        hops = self._backup_hops
        unprotected = len(self._graph.ends) - len(hops)
        components = self._components() if unprotected and self._goal.connected else 1
        # Not 0 for an empty design, because the annealer divides by it.
        mean_hops = sum(hops.values()) / len(hops) if hops else 1.0
        return self._goal.rank_figures(components, unprotected, len(self.key_of), mean_hops)

    def cycles_on(self, links: Iterable[str]) -> list[_ChordedCycle]:
        """The cycles that use any of these links."""
        keys = dict.fromkeys(self.key_of[link] for link in links if link in self.key_of)
        return [self.cycles[key] for key in keys]

    def _components(self) -> int:
        """How many connected components the cycles form. A node on no cycle counts as one."""
        groups: list[set[str]] = []
        for cycle, _ in self.cycles.values():
            merged, untouched = set(cycle.nodes), []
            for group in groups:
                if group.isdisjoint(merged):
                    untouched.append(group)
                else:
                    group |= merged
                    merged = group
            groups = [*untouched, merged]
        return len(self._graph.around) - sum(len(group) - 1 for group in groups)


class Annealer:
    """Improves designs for one goal, by moves that are made from the given short cycles."""

    def __init__(
        self, graph: Graph, goal: Goal, short_cycles: Sequence[Cycle], random: Random
    ) -> None:
        self._graph, self._goal, self._random = graph, goal, random
        self._max_length = goal.max_cycle_length(graph)
        self._short_cycles = [cycle for cycle in short_cycles if len(cycle) <= 2 * self._max_length]
        self._short_cycles_at: dict[str, list[Cycle]] = {node: [] for node in graph.around}
        for cycle in self._short_cycles:
            for node in cycle.nodes:
                self._short_cycles_at[node].append(cycle)

    def improve(
        self, start: Sequence[Cycle], work: int, stop: Callable[[], bool], *, polish: bool
    ) -> list[Cycle]:
        """Anneal from `start` until `work` links have been handled, and return the best design.

        With `polish`, it never gives up a protected link for the sake of B or H. It heeds `stop`
        only once some design is within the limits, so that a short time limit still gets one.
        """
        current = _CurrentDesign(self._graph, self._goal)
        current.replace([], self._with_chords(start))
        best = list(start)
        rank = best_rank = current.rank()
        done = 0
        while done < work and self._short_cycles and (best_rank.violation or not stop()):
            old, cycles = self._random_move(current)
            done += _MOVE_OVERHEAD + sum(len(cycle) for cycle, _ in old)
            if any(len(cycle) > self._max_length for cycle in cycles):
                continue
            new = self._with_chords(cycles)
            current.replace(old, new)
            done += _MOVE_OVERHEAD + sum(map(len, cycles)) + len(current.key_of) // 8
            new_rank = current.rank()
            if new_rank < best_rank:
                best, best_rank = [cycle for cycle, _ in current.cycles.values()], new_rank
            if self._accepts(rank, new_rank, done / work, polish):
                rank = new_rank
            else:
                current.replace(new, old)
        return best

    def _with_chords(self, cycles: Iterable[Cycle]) -> list[_ChordedCycle]:
        return [_ChordedCycle(cycle, chords(self._graph, cycle)) for cycle in cycles]

    def _accepts(
        self, before: DesignRank, after: DesignRank, progress: float, polish: bool
    ) -> bool:
        """Whether to keep a move. The temperature falls as `progress` goes from 0 to 1."""
        if polish:
            if (after.violation, after.unprotected) != (before.violation, before.unprotected):
                return after < before
            worsening = self._objective_change(before, after)
            return metropolis_accepts(worsening, 0.8 * 0.15**progress, self._random)
        worsening = after.violation - before.violation + after.unprotected - before.unprotected
        if self._goal.minimise is Minimise.HOPS:
            # A design that protects fewer links has shorter backups, so this term must fade out.
            worsening += self._objective_change(before, after) * (0.1 * (1 - progress))
        return metropolis_accepts(worsening, 0.2**progress, self._random)

    def _objective_change(self, before: DesignRank, after: DesignRank) -> float:
        """How much worse B and H have become, on a scale where one unprotected link is 1."""
        if self._goal.minimise is Minimise.LINKS:
            more_links = after.objective - before.objective
            return 0.3 * more_links + log(after.tie_break / before.tie_break)
        return 0.6 * len(self._graph.ends) * log(after.objective / before.objective)

    def _random_move(self, current: _CurrentDesign) -> tuple[list[_ChordedCycle], list[Cycle]]:
        """The cycles to take out of the design, and those to put in. One number picks the move:

        0    to 0.2   insert a short cycle, or if it is too long do as in the next line
        0.2  to 0.45  toggle two short cycles that meet
        0.45 to 0.7   toggle one short cycle
        0.7  to 0.9   toggle one, and re-pair the links at one of its nodes
        0.9  to 1     only re-pair the links at a node
        """
        random = self._random
        short = random.choice(self._short_cycles)
        draw = random.random()
        node = random.choice(short.nodes)
        if draw < 0.2 and len(short) <= self._max_length:
            old = current.cycles_on(short.links)
            return old, self._insert(current, old, short)
        # Dicts serve as ordered sets here, so that no result depends on hashing.
        toggled = dict.fromkeys(short.links if draw < 0.9 else ())
        if draw < 0.45:
            second = dict.fromkeys(random.choice(self._short_cycles_at[node]).links)
            toggled = {k: None for k in toggled | second if (k in toggled) != (k in second)}
        touched = list(toggled)
        unpaired_node = None
        if draw >= 0.7:
            unpaired_node = node
            touched += (link for link, _ in self._graph.around[node])
        old = current.cycles_on(touched)
        pairing = _pair_links(self._graph, old, toggled, unpaired_node, random)
        return old, _follow_pairing(self._graph, pairing)

    def _insert(
        self, current: _CurrentDesign, removed: list[_ChordedCycle], inserted: Cycle
    ) -> list[Cycle]:
        """The inserted cycle, and a few short cycles that fit where the removed ones were."""
        freed = {link for cycle, _ in removed for link in cycle.links}
        cycles, taken = [inserted], set(inserted.links)
        for cycle, _ in removed:
            for node in self._random.choices(cycle.nodes, k=3):
                short = self._random.choice(self._short_cycles_at[node] or cycles)
                free = all(link in freed or link not in current.key_of for link in short.links)
                if free and len(short) <= self._max_length and taken.isdisjoint(short.links):
                    cycles.append(short)
                    taken.update(short.links)
        return cycles


def _pair_links(
    graph: Graph,
    cycles: list[_ChordedCycle],
    toggled: Collection[str],
    unpaired_node: str | None,
    random: Random,
) -> _Pairing:
    """Toggle links in or out of these cycles, and pair up the links at each node.

    Two links stay paired if a cycle goes from one to the other, except at `unpaired_node`. The rest
    are paired at random. Each node has an even number of those, as the toggled links form cycles.
    """
    pairing: _Pairing = {}
    unpaired: dict[str, list[str]] = {}
    added = dict.fromkeys(toggled)
    for cycle, _ in cycles:
        link_in = cycle.links[-1]
        for node, link_out in zip(cycle.nodes, cycle.links, strict=True):
            if node == unpaired_node or link_in in toggled or link_out in toggled:
                staying = (link for link in (link_in, link_out) if link not in toggled)
                unpaired.setdefault(node, []).extend(staying)
                added.pop(link_out, None)
            else:
                pairing[node, link_in], pairing[node, link_out] = link_out, link_in
            link_in = link_out
    for link in added:
        for node in graph.ends[link]:
            unpaired.setdefault(node, []).append(link)
    for node, links in unpaired.items():
        if len(links) > 2:
            random.shuffle(links)
        for link_in, link_out in zip(links[::2], links[1::2], strict=True):
            pairing[node, link_in], pairing[node, link_out] = link_out, link_in
    return pairing


def _follow_pairing(graph: Graph, pairing: _Pairing) -> list[Cycle]:
    """The cycles that a pairing of links forms. This empties the pairing."""
    cycles = []
    while pairing:
        (node, link), _ = pairing.popitem()
        nodes, links = [node], [link]
        while True:
            node = graph.across(link, node)
            link = pairing.pop((node, link))
            if link == links[0]:
                break
            del pairing[node, link]
            nodes.append(node)
            links.append(link)
        cycles.append(Cycle(tuple(nodes), tuple(links)))
    return cycles
