"""A design, the paper's six metrics of it, and what a user may ask of one."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from ...model.graph import Graph, Path
from ..cycle import Cycle


class Metrics(NamedTuple):
    #: Protected links.
    P: int
    #: The mean and the longest backup, in hops.
    H: float
    Hmax: int
    #: Links that some backup uses.
    B: int
    #: The mean and the most nodes that must be switched after a cut.
    S: float
    Smax: int


@dataclass(frozen=True)
class Design:
    graph: Graph
    cycles: tuple[Cycle, ...]
    #: For each protected link, its backup, in the direction that the light takes.
    backups: Mapping[str, Path]

    @cached_property
    def metrics(self) -> Metrics:
        paths = list(self.backups.values())
        hops, switched = [len(path.links) for path in paths], _switched(paths)
        return Metrics(
            P=len(paths),
            H=sum(hops) / max(len(paths), 1),
            Hmax=max(hops, default=0),
            B=len({link for path in paths for link in path.links}),
            S=sum(switched) / max(len(paths), 1),
            Smax=max(switched, default=0),
        )

    @property
    def unprotected(self) -> list[str]:
        return [link for link in self.graph.ends if link not in self.backups]

    @cached_property
    def parts(self) -> int:
        """Into how many parts the protected links leave the nodes."""
        return len(self.graph.components(without=set(self.unprotected)))


def _switched(paths: list[Path]) -> list[int]:
    """For each backup, how many of the nodes along it cannot be set beforehand.

    Those are where another backup comes in by the same link and leaves by another, or the reverse.
    """
    turns = [list(zip(path.nodes[1:], pairwise(path.links), strict=False)) for path in paths]
    onward: dict[tuple[str, str], set[str]] = {}
    behind: dict[tuple[str, str], set[str]] = {}
    for node, (entry, exit) in {turn for path in turns for turn in path}:
        onward.setdefault((node, entry), set()).add(exit)
        behind.setdefault((node, exit), set()).add(entry)
    return [
        len({node for node, (a, b) in path if len(onward[node, a]) + len(behind[node, b]) > 2})
        for path in turns
    ]


def chords(graph: Graph, cycle: Cycle) -> dict[str, int]:
    """For each link that straddles the cycle, the hops of the shorter way round."""
    size, own = len(cycle), set(cycle.links)
    passed: dict[str, list[int]] = {}
    found: dict[str, int] = {}
    for at, node in enumerate(cycle.nodes):
        for link, other in graph.around[node]:
            if other in passed and link not in own:
                for before in passed[other]:
                    found[link] = min(at - before, size - at + before, found.get(link, size))
        passed.setdefault(node, []).append(at)
    return found


def assign(graph: Graph, cycles: Iterable[Cycle]) -> dict[str, Cycle]:
    """A link on a cycle is protected by that one, and a chord by whichever is shortest round."""
    best: dict[str, tuple[int, Cycle]] = {}
    for cycle in cycles:
        for link, hops in (chords(graph, cycle) | dict.fromkeys(cycle.links, 0)).items():
            if link not in best or hops < best[link][0]:
                best[link] = hops, cycle
    return {link: best[link][1] for link in graph.ends if link in best}


def design_of(graph: Graph, cycles: Iterable[Cycle]) -> Design:
    """The design that these cycles make. They must share no link."""
    cycles = tuple(cycles)
    cycle_of = assign(graph, cycles).items()
    return Design(graph, cycles, {k: cycle.ways(k, *graph.ends[k])[0] for k, cycle in cycle_of})


class Minimise(StrEnum):
    LINKS = "links"
    HOPS = "hops"


class Rank(NamedTuple):
    """The least is the best."""

    #: By how much the limits are missed.
    excess: int
    unprotected: int
    first: float
    second: float


@dataclass(frozen=True)
class Goal:
    max_hops: int | None = None
    max_backup_links: int | None = None
    min_protected: int = 0
    minimise: Minimise = Minimise.LINKS
    #: Whether the protected links must connect all nodes, as the paper has it.
    connected: bool = True

    def longest(self, graph: Graph) -> int:
        """The most links that one cycle may have."""
        by_hops = None if self.max_hops is None else self.max_hops + 1
        return min(n for n in (len(graph.ends), by_hops, self.max_backup_links) if n is not None)

    def rank(self, parts: int, unprotected: int, links: int, mean_hops: float) -> Rank:
        excess = max(parts - 1, 0) if self.connected else 0
        if self.max_backup_links is not None:
            excess += max(links - self.max_backup_links, 0)
        if self.minimise is Minimise.LINKS:
            return Rank(excess, unprotected, links, mean_hops)
        return Rank(excess, unprotected, mean_hops, links)

    def judge(self, design: Design) -> Rank:
        return self.rank(design.parts, len(design.unprotected), design.metrics.B, design.metrics.H)

    def flags(self) -> Iterator[str]:
        """The limits that bear on the search, as a user types them."""
        if self.max_hops is not None:
            yield f"--max-hops {self.max_hops}"
        if self.max_backup_links is not None:
            yield f"--max-backup-links {self.max_backup_links}"
