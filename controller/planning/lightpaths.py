"""Whole lightpaths, found by following the light through what each domain's nodes will do."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum
from itertools import takewhile

from controller.network.graph import Graph
from controller.network.model import Hop
from controller.planning.detours import Detour, Detours, Follower
from controller.rules.switching import Switching, Track


class State(StrEnum):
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
    working: tuple[Hop, ...]
    #: By link, and the node at which it starts.
    detours: Mapping[tuple[str, str], Detour]
    vlan: int | None = None
    stand_in: bool = False
    #: It carries circuits, and has no clients of its own.
    carrier: bool = False
    crosses_trunks: bool = False

    @property
    def unprotected(self) -> list[str]:
        ends = zip(self.working, self.nodes, self.nodes[1:], strict=False)
        has = self.detours
        return [link for (link, _), a, b in ends if not ((link, a) in has and (link, b) in has)]

    def light(self, dark: Collection[str], *, onward: bool = True) -> tuple[list[Hop], bool]:
        """The hops that light takes one way while these links are cut, and whether it arrives."""
        step = 1 if onward else -1
        nodes, working, hops, at = self.nodes[::step], self.working[::step], list[Hop](), 0
        while at < len(working):
            if working[at].link not in dark:
                hops.append(working[at])
                at += 1
                continue
            if not (detour := self.detours.get((working[at].link, nodes[at]))):
                return hops, False
            lit = list(takewhile(lambda hop: hop.link not in dark, detour.hops))
            hops += lit
            if len(lit) < len(detour.hops):
                return hops, False
            at = nodes.index(detour.end)
        return hops, True

    def survives(self, dark: Collection[str]) -> bool:
        return self.light(dark)[1] and self.light(dark, onward=False)[1]

    def state(self, dark: Collection[str]) -> State:
        if any(hop.link in dark for hop in self.working):
            return State.DETOUR if self.survives(dark) else State.DOWN
        spare = (hop.link for detour in self.detours.values() for hop in detour.hops)
        return State.EXPOSED if dark and any(link in dark for link in spare) else State.WORKING


def lightpaths_in(
    switchings: Iterable[Switching], graph: Graph, *, at_rest: bool = False
) -> list[Lightpath]:
    """Each lightpath that is whole, in the order of their ids.

    Live, a domain may be away or half way through a change, so each detour is followed to see that
    it is whole. `at_rest` says that all are, and leaves each until it is asked for.
    """
    switchings = list(switchings)
    follower, lightpaths = Follower(switchings, graph), []
    for pieces in _chains(switchings, graph):
        track, switching = pieces[0]
        detours = Detours(pieces, follower)
        lightpaths.append(
            Lightpath(
                switching.name,
                tuple(node for piece, _ in pieces for node in piece.nodes),
                tuple(hop for piece, _ in pieces for hop in piece.hops[1:] if hop),
                detours if at_rest else detours.whole(),
                track.vlan,
                track.stand_in,
                track.carrier,
                len(pieces) > 1,
            )
        )
    return sorted(lightpaths, key=lambda lightpath: id_order(lightpath.id))


def id_order(name: str) -> tuple[str, int]:
    stem = name.rstrip("0123456789")
    return stem, int(name[len(stem) :] or 0)


def _chains(switchings: list[Switching], graph: Graph) -> Iterator[list[tuple[Track, Switching]]]:
    """Each lightpath's pieces from the source on, unless one is missing."""
    pieces = [(switching.track, switching) for switching in switchings if switching.track]
    entered = {(t.nodes[0], t.hops[0]): (t, s) for t, s in pieces if t.hops[0]}
    for track, switching in (piece for piece in pieces if piece[0].hops[0] is None):
        chain = [(track, switching)]
        while hop := track.hops[-1]:
            piece = entered.get((graph.across(hop.link, track.nodes[-1]), hop))
            if not piece or piece[1].name != switching.name:
                break
            chain.append(piece)
            track = piece[0]
        else:
            yield chain
