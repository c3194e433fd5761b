"""Failures: which ones protection plans for, and what becomes of light while they last.

Two backups may share a spare channel only if no single failure needs both. So each backup carries
the failures that send light along it, and `FailureModel` is the one place that works those out.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple, TypeVar

from .graph import Path

Hop = TypeVar("Hop")


class FailureKind(StrEnum):
    LINK = "link"
    NODE = "node"
    #: A cut anywhere in a zone. It is all that others may know of that zone's links.
    ZONE = "zone"
    #: A cut of any trunk that a global cycle protects.
    CYCLE = "cycle"
    #: Named by a peer in terms that mean nothing here. Equal names are the same failure.
    OPAQUE = "opaque"
    #: Any failure at all, which is what a dedicated backup must be ready for.
    ANY = "any"


class Failure(NamedTuple):
    """One event that protection plans for, such as `Failure(FailureKind.LINK, "A1-A2")`."""

    kind: FailureKind
    name: str = ""


ANY_FAILURE = Failure(FailureKind.ANY)


def cut_of(link: str) -> Failure:
    return Failure(FailureKind.LINK, link)


def death_of(node: str) -> Failure:
    return Failure(FailureKind.NODE, node)


@dataclass(frozen=True, slots=True)
class FailureModel:
    """The single failures that protection must survive: any cut, and the death of some nodes."""

    protected_nodes: frozenset[str] = frozenset()

    def hitting(self, link: str, ends: Iterable[str]) -> list[Failure]:
        """The failures that take a link down: its cut, and the death of a protected end of it."""
        return [cut_of(link), *(death_of(end) for end in ends if end in self.protected_nodes)]

    def diverting(self, working: Path, links: Sequence[str], *, onward: bool) -> list[Failure]:
        """The failures that make light leave some links of a path for a backup, in one direction.

        On a path a-b-c, light from a leaves the link a-b if that is cut or if b dies. The death of
        a does not count: it is a that would have to switch.
        """
        failures = [cut_of(link) for link in links]
        if self.protected_nodes:
            for link in links:
                at = working.links.index(link)
                node_ahead = working.nodes[at + 1 if onward else at]
                if node_ahead in self.protected_nodes:
                    failures.append(death_of(node_ahead))
        return failures


def follow_light(
    working: Sequence[Hop],
    is_failed: Callable[[Hop], bool],
    detour_at: Callable[[int], tuple[Iterable[Hop], int] | None],
) -> tuple[list[Hop], bool]:
    """Follow light one way along a working path: the hops that it takes, and whether it arrives.

    A hop is whatever the caller knows a path by: links in a domain, segments and trunks at the
    parent. `detour_at(i)` gives the hops of the detour round `working[i]`, and the index of the
    working hop with which light goes on after it. A detour has no protection of its own.
    """
    taken: list[Hop] = []
    at = 0
    while at < len(working):
        if not is_failed(working[at]):
            taken.append(working[at])
            at += 1
            continue
        detour = detour_at(at)
        if detour is None:
            return taken, False
        hops, at = detour
        for hop in hops:
            if is_failed(hop):
                return taken, False
            taken.append(hop)
    return taken, True
