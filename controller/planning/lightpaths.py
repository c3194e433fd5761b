"""Whole lightpaths, found by following the light through what each domain's nodes will do."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum
from itertools import takewhile

from ..model.channels import Channel
from ..model.graph import Graph
from ..rules.cross_connects import CrossConnects, WorkingSegment
from .detours import Detour, Detours, Follower


class LightpathState(StrEnum):
    WORKING = "working"
    #: Still on its working path, but a cut has broken one of its detours.
    EXPOSED = "exposed"
    DETOUR = "detour"
    #: Its protection is defeated, and the controllers have given it a stand-in.
    RESTORED = "restored"
    DOWN = "down"


@dataclass(frozen=True, slots=True)
class Lightpath:
    id: str
    nodes: tuple[str, ...]
    working: tuple[Channel, ...]
    #: By link, and the node at which it starts.
    detours: Mapping[tuple[str, str], Detour]
    vlan: int | None = None
    restoration: bool = False
    #: It carries circuits, and has no clients of its own.
    carrier: bool = False
    crosses_trunks: bool = False

    @property
    def unprotected(self) -> list[str]:
        ends = zip(self.working, self.nodes, self.nodes[1:], strict=False)
        has = self.detours
        return [h.link for h, a, b in ends if not ((h.link, a) in has and (h.link, b) in has)]

    def light(
        self, failed_links: Collection[str], *, onward: bool = True
    ) -> tuple[list[Channel], bool]:
        """The hops that light takes one way while these links are cut, and whether it arrives."""
        step = 1 if onward else -1
        nodes, working, hops, at = self.nodes[::step], self.working[::step], list[Channel](), 0
        while at < len(working):
            if working[at].link not in failed_links:
                hops.append(working[at])
                at += 1
                continue
            if not (detour := self.detours.get((working[at].link, nodes[at]))):
                return hops, False
            lit = list(takewhile(lambda hop: hop.link not in failed_links, detour.hops))
            hops += lit
            if len(lit) < len(detour.hops):
                return hops, False
            at = nodes.index(detour.end)
        return hops, True

    def survives(self, failed_links: Collection[str]) -> bool:
        return self.light(failed_links)[1] and self.light(failed_links, onward=False)[1]

    def state(self, failed_links: Collection[str]) -> LightpathState:
        if any(hop.link in failed_links for hop in self.working):
            return LightpathState.DETOUR if self.survives(failed_links) else LightpathState.DOWN
        spare = (hop.link for detour in self.detours.values() for hop in detour.hops)
        return (
            LightpathState.EXPOSED
            if failed_links and any(link in failed_links for link in spare)
            else LightpathState.WORKING
        )


def lightpaths_in(
    cross_connects: Iterable[CrossConnects], graph: Graph, *, at_rest: bool = False
) -> list[Lightpath]:
    """Each lightpath that is whole, in the order of their ids.

    Live, a domain may be away or half way through a change, so each detour is followed to see that
    it is whole. `at_rest` says that all are, and leaves each until it is asked for.
    """
    cross_connects = list(cross_connects)
    follower, lightpaths = Follower(cross_connects, graph), []
    for pieces in _chains(cross_connects, graph):
        working_segment, connects = pieces[0]
        detours = Detours(pieces, follower)
        lightpaths.append(
            Lightpath(
                connects.name,
                tuple(node for piece, _ in pieces for node in piece.nodes),
                tuple(hop for piece, _ in pieces for hop in piece.hops[1:] if hop),
                detours if at_rest else detours.whole(),
                working_segment.vlan,
                working_segment.restoration,
                working_segment.carrier,
                len(pieces) > 1,
            )
        )
    return sorted(lightpaths, key=lambda lightpath: id_order(lightpath.id))


def id_order(name: str) -> tuple[str, int]:
    stem = name.rstrip("0123456789")
    return stem, int(name[len(stem) :] or 0)


def _chains(
    cross_connects: list[CrossConnects], graph: Graph
) -> Iterator[list[tuple[WorkingSegment, CrossConnects]]]:
    """Each lightpath's pieces from the source on, unless one is missing."""
    pieces = [
        (connects.working_segment, connects)
        for connects in cross_connects
        if connects.working_segment
    ]
    entered = {(t.nodes[0], t.hops[0]): (t, s) for t, s in pieces if t.hops[0]}
    for working_segment, connects in (piece for piece in pieces if piece[0].hops[0] is None):
        chain = [(working_segment, connects)]
        while hop := working_segment.hops[-1]:
            piece = entered.get((graph.across(hop.link, working_segment.nodes[-1]), hop))
            if not piece or piece[1].name != connects.name:
                break
            chain.append(piece)
            working_segment = piece[0]
        else:
            yield chain
