"""The heuristic: simulated annealing on whole designs, under any limits.

A move toggles the links of a short cycle, and joins the loose ends that this leaves at random; or
it puts a short cycle in the place of those in its way; or it rejoins the cycles at one node.
"""

from collections.abc import Callable, Iterable, Sequence
from math import log
from random import Random
from typing import NamedTuple

from ...model.graph import Graph
from ..cycle import Cycle
from .design import Goal, Minimise, Rank, chords


class _Placed(NamedTuple):
    cycle: Cycle
    chords: dict[str, int]


class _State:
    """Cycles that share no link, and running totals of what they protect."""

    def __init__(self, graph: Graph, goal: Goal) -> None:
        self.graph, self.goal = graph, goal
        #: Each cycle is known by its first link.
        self.placed: dict[str, _Placed] = {}
        self.owner: dict[str, str] = {}
        self._offers: dict[str, list[int]] = {link: [] for link in graph.ends}
        self._hops: dict[str, int] = {}

    def swap(self, old: Sequence[_Placed], new: Sequence[_Placed]) -> None:
        offers, hops, owner = self._offers, self._hops, self.owner
        for cycle, straddling in old:
            del self.placed[cycle.links[0]]
            for link in cycle.links:
                del owner[link]
            for link, way in straddling.items():
                offers[link].remove(way)
        for placed in new:
            links = placed.cycle.links
            self.placed[links[0]] = placed
            owner.update(dict.fromkeys(links, links[0]))
            hops.update(dict.fromkeys(links, len(links) - 1))
            for link, way in placed.chords.items():
                offers[link].append(way)
        for cycle, straddling in (*old, *new):
            for link in (*cycle.links, *straddling):
                if link not in owner:
                    if offers[link]:
                        hops[link] = min(offers[link])
                    else:
                        hops.pop(link, None)

    def rank(self) -> Rank:
        bare = len(self.graph.ends) - len(self._hops)
        parts = self._parts() if bare and self.goal.connected else 1
        mean = sum(self._hops.values()) / len(self._hops) if self._hops else 1.0
        return self.goal.rank(parts, bare, len(self.owner), mean)

    def _parts(self) -> int:
        parts: list[set[str]] = []
        for placed in self.placed.values():
            nodes, apart = set(placed.cycle.nodes), []
            for part in parts:
                if part.isdisjoint(nodes):
                    apart.append(part)
                else:
                    part |= nodes
                    nodes = part
            parts = [*apart, nodes]
        return len(self.graph.around) - sum(len(part) - 1 for part in parts)

    def holding(self, links: Iterable[str]) -> list[_Placed]:
        keys = dict.fromkeys(self.owner[link] for link in links if link in self.owner)
        return [self.placed[key] for key in keys]


class Annealer:
    def __init__(self, graph: Graph, goal: Goal, moves: Sequence[Cycle], random: Random) -> None:
        self._graph, self._goal, self._random = graph, goal, random
        self._longest = goal.longest(graph)
        self._moves = [move for move in moves if len(move) <= 2 * self._longest]
        self._near: dict[str, list[Cycle]] = {node: [] for node in graph.around}
        for move in self._moves:
            for node in move.nodes:
                self._near[node].append(move)

    def improve(
        self, start: Sequence[Cycle], work: int, stop: Callable[[], bool], *, polish: bool
    ) -> list[Cycle]:
        """The best design met. `work` counts the links handled, and `polish` never gives up a
        protected link. `stop` is heeded once a design meets the limits.
        """
        state = _State(self._graph, self._goal)
        state.swap([], self._place(start))
        best, done = list(start), 0
        rank = least = state.rank()
        while done < work and self._moves and (least.excess or not stop()):
            old, cycles = self._propose(state)
            done += 12 + sum(len(placed.cycle) for placed in old)
            if any(len(cycle) > self._longest for cycle in cycles):
                continue
            state.swap(old, new := self._place(cycles))
            done += 12 + sum(map(len, cycles)) + len(state.owner) // 8
            if (after := state.rank()) < least:
                best, least = [placed.cycle for placed in state.placed.values()], after
            if self._accepts(rank, after, done / work, polish):
                rank = after
            else:
                state.swap(new, old)
        return best

    def _place(self, cycles: Iterable[Cycle]) -> list[_Placed]:
        return [_Placed(cycle, chords(self._graph, cycle)) for cycle in cycles]

    def _accepts(self, before: Rank, after: Rank, progress: float, polish: bool) -> bool:
        if polish and after[:2] != before[:2]:
            return after < before
        lost = after.excess - before.excess + after.unprotected - before.unprotected
        if self._goal.minimise is Minimise.LINKS:
            worse = 0.3 * (after.first - before.first) + log(after.second / before.second)
        else:
            worse = 0.6 * len(self._graph.ends) * log(after.first / before.first)
        if not polish:
            # A design that protects less is shorter, so the lesser aims must fade out of the way.
            worse *= 0.1 * (1 - progress) if self._goal.minimise is Minimise.HOPS else 0
        heat: float = (0.8 * 0.15**progress) if polish else 0.2**progress
        return lost + worse <= -heat * log(1 - self._random.random())

    def _propose(self, state: _State) -> tuple[list[_Placed], list[Cycle]]:
        """The cycles to take out, and those to put in."""
        random = self._random
        move, kind = random.choice(self._moves), random.random()
        node = random.choice(move.nodes)
        if kind < 0.2 and len(move) <= self._longest:
            old = state.holding(move.links)
            return old, self._refill(state, old, move)
        toggled = dict.fromkeys(move.links if kind < 0.9 else ())
        if kind < 0.45:
            other = dict.fromkeys(random.choice(self._near[node]).links)
            toggled = {k: None for k in toggled | other if (k in toggled) != (k in other)}
        opened = node if kind >= 0.7 else None
        at_node = [link for link, _ in self._graph.around[node]] if opened is not None else []
        old = state.holding([*toggled, *at_node])
        return old, _rejoin(self._graph, [p.cycle for p in old], toggled, opened, random)

    def _refill(self, state: _State, old: list[_Placed], move: Cycle) -> list[Cycle]:
        """The move, and a few short cycles that fit where the old ones were."""
        freed = {link for placed in old for link in placed.cycle.links}
        cycles, taken = [move], set(move.links)
        for placed in old:
            for node in self._random.choices(placed.cycle.nodes, k=3):
                other = self._random.choice(self._near[node] or cycles)
                free = all(link in freed or link not in state.owner for link in other.links)
                if free and len(other) <= self._longest and taken.isdisjoint(other.links):
                    cycles.append(other)
                    taken.update(other.links)
        return cycles


def _rejoin(
    graph: Graph, cycles: list[Cycle], toggled: dict[str, None], opened: str | None, random: Random
) -> list[Cycle]:
    """Toggle links in or out of these cycles, undo their turns at one node, and close them anew."""
    onward: dict[tuple[str, str], str] = {}
    loose: dict[str, list[str]] = {}
    added = dict(toggled)
    for cycle in cycles:
        entry = cycle.links[-1]
        for node, exit in zip(cycle.nodes, cycle.links, strict=True):
            if node == opened or entry in toggled or exit in toggled:
                loose.setdefault(node, []).extend(k for k in (entry, exit) if k not in toggled)
                added.pop(exit, None)
            else:
                onward[node, entry], onward[node, exit] = exit, entry
            entry = exit
    for link in added:
        for node in graph.ends[link]:
            loose.setdefault(node, []).append(link)
    for node, ends in loose.items():
        if len(ends) > 2:
            random.shuffle(ends)
        for entry, exit in zip(ends[::2], ends[1::2], strict=True):
            onward[node, entry], onward[node, exit] = exit, entry
    closed = []
    while onward:
        (node, link), _ = onward.popitem()
        nodes, links = [node], [link]
        while (following := onward.pop((node := graph.across(link, node), link))) != links[0]:
            del onward[node, link := following]
            nodes.append(node)
            links.append(link)
        closed.append(Cycle(tuple(nodes), tuple(links)))
    return closed
