"""An LDCCL design, the paper's six metrics of it, and the limits that a user may put on one.

Take a square with the diagonal B-D, and let the square be the only cycle. Each of its four links
has a backup of 3 hops, and the chord B-D has one of 2:

>>> graph = Graph({link: tuple(link) for link in ("AB", "BC", "CD", "DA", "BD")})
>>> design = design_of(graph, [Cycle(("A", "B", "C", "D"), ("AB", "BC", "CD", "DA"))])
>>> design.backups["BD"].nodes
('B', 'C', 'D')
>>> design.metrics
Metrics(P=5, H=2.8, Hmax=3, B=4, S=0.0, Smax=0)
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from ...model.graph import Graph, Path
from ..cycle import Cycle


class Metrics(NamedTuple):
    """The figures by which the paper compares designs, under the paper's names."""

    #: The number of protected links.
    P: int
    #: The mean and the greatest length of a backup, in hops.
    H: float
    Hmax: int
    #: The number of backup links, which are the links that some backup uses.
    B: int
    #: The mean and the greatest number of nodes along a backup that are switched after a cut.
    S: float
    Smax: int


@dataclass(frozen=True)
class Design:
    """A backup path for each protected link, and the cycles that those paths follow."""

    graph: Graph
    cycles: tuple[Cycle, ...]
    #: For each protected link, its backup, in the direction that the light takes.
    backups: Mapping[str, Path]

    @cached_property
    def metrics(self) -> Metrics:
        paths = list(self.backups.values())
        hops = [len(path.links) for path in paths]
        switched = _switched_nodes(paths)
        return Metrics(
            P=len(paths),
            H=_mean(hops),
            Hmax=max(hops, default=0),
            B=len({link for path in paths for link in path.links}),
            S=_mean(switched),
            Smax=max(switched, default=0),
        )

    @property
    def unprotected(self) -> list[str]:
        return [link for link in self.graph.ends if link not in self.backups]

    @cached_property
    def components(self) -> int:
        """How many connected components the protected links form. The paper requires one."""
        return len(self.graph.components(without=set(self.unprotected)))


def _mean(counts: list[int]) -> float:
    return sum(counts) / max(len(counts), 1)


def _switched_nodes(backups: list[Path]) -> list[int]:
    """For each backup, how many nodes along it cannot be cross-connected before a cut (S).

    At such a node another backup comes in by the same link and leaves by another, or the reverse.
    """
    crossings = [
        list(zip(path.nodes[1:-1], path.links[:-1], path.links[1:], strict=True))
        for path in backups
    ]
    links_out: dict[tuple[str, str], set[str]] = {}
    links_in: dict[tuple[str, str], set[str]] = {}
    for path in crossings:
        for node, link_in, link_out in path:
            links_out.setdefault((node, link_in), set()).add(link_out)
            links_in.setdefault((node, link_out), set()).add(link_in)

    def is_switched(node: str, link_in: str, link_out: str) -> bool:
        return len(links_out[node, link_in]) > 1 or len(links_in[node, link_out]) > 1

    return [len({node for node, a, b in path if is_switched(node, a, b)}) for path in crossings]


def chords(graph: Graph, cycle: Cycle) -> dict[str, int]:
    """For each link that straddles the cycle, the hops of its backup: the shorter way round."""
    size, on_cycle = len(cycle), set(cycle.links)
    earlier_positions: dict[str, list[int]] = {}
    hops: dict[str, int] = {}
    for position, node in enumerate(cycle.nodes):
        for link, neighbour in graph.around[node]:
            if neighbour in earlier_positions and link not in on_cycle:
                for earlier in earlier_positions[neighbour]:
                    apart = position - earlier
                    hops[link] = min(apart, size - apart, hops.get(link, size))
        earlier_positions.setdefault(node, []).append(position)
    return hops


def assign_cycles(graph: Graph, cycles: Iterable[Cycle]) -> dict[str, Cycle]:
    """Each protected link's cycle: the one that it is on, or else the one with the best backup."""
    best: dict[str, tuple[int, Cycle]] = {}
    for cycle in cycles:
        # The cycle's own links count as 0 hops, so that no cycle that they straddle can take them.
        for link, hops in (chords(graph, cycle) | dict.fromkeys(cycle.links, 0)).items():
            if link not in best or hops < best[link][0]:
                best[link] = hops, cycle
    return {link: best[link][1] for link in graph.ends if link in best}


def design_of(graph: Graph, cycles: Iterable[Cycle]) -> Design:
    """The design that these cycles make. They must share no link."""
    cycles = tuple(cycles)
    backups = {
        link: cycle.ways(link, *graph.ends[link])[0]
        for link, cycle in assign_cycles(graph, cycles).items()
    }
    return Design(graph, cycles, backups)


class Minimise(StrEnum):
    """What decides between designs that protect equally many links: B first, or H first."""

    LINKS = "links"
    HOPS = "hops"


class DesignRank(NamedTuple):
    """A sort key that puts the best design first."""

    #: How far the design is outside the limits: its extra components and extra backup links.
    violation: int
    unprotected: int
    #: The metrics B and H, in the order that `Goal.minimise` asks for.
    objective: float
    tie_break: float


@dataclass(frozen=True)
class Goal:
    """The limits that a design must meet, and what makes one design better than another."""

    #: Limits on the metrics Hmax, B and P.
    max_hops: int | None = None
    max_backup_links: int | None = None
    min_protected: int = 0
    minimise: Minimise = Minimise.LINKS
    #: Whether the protected links must connect all nodes, as the paper requires.
    connected: bool = True

    def max_cycle_length(self, graph: Graph) -> int:
        """The most links that one cycle may have within these limits."""
        longest = len(graph.ends)
        if self.max_hops is not None:
            longest = min(longest, self.max_hops + 1)
        if self.max_backup_links is not None:
            longest = min(longest, self.max_backup_links)
        return longest

    def rank(self, design: Design) -> DesignRank:
        metrics = design.metrics
        return self.rank_figures(design.components, len(design.unprotected), metrics.B, metrics.H)

    def rank_figures(
        self, components: int, unprotected: int, backup_links: int, mean_hops: float
    ) -> DesignRank:
        """The rank of a design with these figures, for a search that keeps its own totals."""
        violation = max(components - 1, 0) if self.connected else 0
        if self.max_backup_links is not None:
            violation += max(backup_links - self.max_backup_links, 0)
        if self.minimise is Minimise.LINKS:
            return DesignRank(violation, unprotected, backup_links, mean_hops)
        return DesignRank(violation, unprotected, mean_hops, backup_links)

    def limits_as_typed(self) -> str:
        """The limits that narrow the search, as their flags, for a message. It may be empty."""
        flags = []
        if self.max_hops is not None:
            flags.append(f"--max-hops {self.max_hops}")
        if self.max_backup_links is not None:
            flags.append(f"--max-backup-links {self.max_backup_links}")
        return " with ".join(flags)
