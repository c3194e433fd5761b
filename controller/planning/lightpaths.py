"""Whole lightpaths, found by following the light through what each domain's nodes will do."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum
from itertools import takewhile
from typing import NamedTuple

from controller.network.graph import Graph
from controller.network.model import Hop
from controller.rules.switching import Mark, Passage, Space, Switching, Track


class Detour(NamedTuple):
    """When `link` goes dark, `start` sends the light along `hops` to `end`."""

    link: str
    start: str
    end: str
    hops: tuple[Hop, ...]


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
        has = self.detours.keys()
        return [link for (link, _), a, b in ends if not {(link, a), (link, b)} <= has]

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


def lightpaths_in(switchings: Iterable[Switching], graph: Graph) -> list[Lightpath]:
    """Each lightpath that is whole, in the order of their ids."""
    follower = _Follower(list(switchings), graph)
    return sorted(follower.lightpaths(), key=lambda lightpath: id_order(lightpath.id))


def id_order(name: str) -> tuple[str, int]:
    stem = name.rstrip("0123456789")
    return stem, int(name[len(stem) :] or 0)


class _Follower:
    def __init__(self, switchings: list[Switching], graph: Graph) -> None:
        self._graph = graph
        self._pieces = [(s.track, s) for s in switchings if s.track]
        self._entered = {(t.nodes[0], t.hops[0]): (t, s) for t, s in self._pieces if t.hops[0]}
        self._exits = {(t.nodes[at], mark) for t, s in self._pieces for at, _, mark in s.exits}
        self._swaps = {(node, a): b for s in switchings for node, a, b in s.swaps}
        self._passages: defaultdict[tuple[str, Hop, Space], list[Passage]] = defaultdict(list)
        for passage in (passage for s in switchings for passage in s.passages):
            self._passages[passage.node, passage.arrives, passage.space].append(passage)

    def lightpaths(self) -> Iterator[Lightpath]:
        for track, switching in self._pieces:
            if track.hops[0] is None and (pieces := self._chain(track, switching)):
                yield Lightpath(
                    switching.name,
                    tuple(node for piece, _ in pieces for node in piece.nodes),
                    tuple(hop for piece, _ in pieces for hop in piece.hops[1:] if hop),
                    {(d.link, d.start): d for piece in pieces for d in self._detours(*piece)},
                    track.vlan,
                    track.stand_in,
                    track.carrier,
                    len(pieces) > 1,
                )

    def _chain(self, track: Track, switching: Switching) -> list[tuple[Track, Switching]]:
        """A lightpath's pieces from the source on; none if one is missing."""
        pieces = [(track, switching)]
        while hop := track.hops[-1]:
            piece = self._entered.get((self._graph.across(hop.link, track.nodes[-1]), hop))
            if not piece or piece[1].name != switching.name:
                return []
            pieces.append(piece)
            track = piece[0]
        return pieces

    def _detours(self, track: Track, switching: Switching) -> Iterator[Detour]:
        for at, onward, mark in sorted(switching.triggers, key=lambda t: (t.at, t.onward)):
            ahead = track.ahead(at, onward)
            if ahead and (detour := self._follow(ahead.link, track.nodes[at], mark)):
                yield detour

    def _follow(self, link: str, start: str, first: Mark) -> Detour | None:
        node, hops, laps = start, [], 0
        mark: Mark | None = first
        while mark and laps < 2:
            hops.append(hop := Hop(mark.link, mark.wavelength))
            node = self._graph.across(mark.link, node)
            if (node, mark) in self._exits:
                return Detour(link, start, node, tuple(hops))
            arrived, mark = mark, self._swaps.get((node, mark))
            for passage in self._passages.get((node, hop, arrived.space), ()):
                if arrived.label & passage.block.mask == passage.block.value:
                    mark = Mark(*passage.leaves, arrived.space, arrived.label)
                    laps += passage.counts_laps
        return None
