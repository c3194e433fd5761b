"""Detours, found by following the light through what each domain's nodes will do."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from controller.network.graph import Graph
from controller.network.model import Hop
from controller.rules.switching import Mark, Passage, Space, Switching, Track

#: A working link, and the node at which its detour starts.
Key = tuple[str, str]


class Detour(NamedTuple):
    """When `link` goes dark, `start` sends the light along `hops` to `end`."""

    link: str
    start: str
    end: str
    hops: tuple[Hop, ...]


@dataclass(slots=True)
class _Arrival:
    """What a node does with each label that comes in on one channel."""

    node: str
    hop: Hop
    exits: set[int] = field(default_factory=set)
    swaps: dict[int, Mark] = field(default_factory=dict)
    passages: list[tuple[Passage, _Arrival]] = field(default_factory=list)


class Follower:
    def __init__(self, switchings: Sequence[Switching], graph: Graph) -> None:
        self._switchings, self._graph = switchings, graph

    def follow(self, link: str, start: str, mark: Mark) -> Detour | None:
        """Where light that leaves a node with this mark comes back to its track, if it does."""
        here, hops, laps = self._beyond(start, mark), [], 0
        while here and laps < 2:
            hops.append(here.hop)
            if mark.label in here.exits:
                return Detour(link, start, here.node, tuple(hops))
            for passage, onward in here.passages:
                if mark.label & passage.block.mask == passage.block.value:
                    here, laps = onward, laps + passage.counts_laps
                    break
            else:
                if mark.label not in here.swaps:
                    return None
                mark = here.swaps[mark.label]
                here = self._beyond(here.node, mark)
        return None

    def _beyond(self, node: str, mark: Mark) -> _Arrival | None:
        far = self._graph.across(mark.link, node)
        return self._arrivals.get((far, mark.link, mark.wavelength, mark.space))

    @cached_property
    def _arrivals(self) -> dict[tuple[str, str, int, Space], _Arrival]:
        arrivals: dict[tuple[str, str, int, Space], _Arrival] = {}

        def at(node: str, link: str, wavelength: int, space: Space) -> _Arrival:
            if (key := (node, link, wavelength, space)) not in arrivals:
                arrivals[key] = _Arrival(node, Hop(link, wavelength))
            return arrivals[key]

        for switching in self._switchings:
            if track := switching.track:
                for place, _, mark in switching.exits:
                    at(track.nodes[place], *mark[:3]).exits.add(mark.label)
            for node, arrives, leaves in switching.swaps:
                at(node, *arrives[:3]).swaps[arrives.label] = leaves
            for passage in switching.passages():
                far = self._graph.across(passage.leaves.link, passage.node)
                onward = at(far, *passage.leaves, passage.space)
                at(passage.node, *passage.arrives, passage.space).passages.append((passage, onward))
        return arrivals


class Detours(Mapping[Key, Detour]):
    """One lightpath's, each followed when it is first asked for."""

    def __init__(self, pieces: Iterable[tuple[Track, Switching]], follower: Follower) -> None:
        self._follower = follower
        self._followed: dict[Key, Detour] = {}
        self._marks = {
            (ahead.link, track.nodes[at]): mark
            for track, switching in pieces
            for at, onward, mark in sorted(switching.triggers)
            if (ahead := track.ahead(at, onward))
        }

    def whole(self) -> dict[Key, Detour]:
        """Those that lead back to the lightpath."""
        followed = {key: self._follower.follow(*key, mark) for key, mark in self._marks.items()}
        return {key: detour for key, detour in followed.items() if detour}

    def __getitem__(self, key: Key) -> Detour:
        if key not in self._followed:
            detour = self._follower.follow(*key, self._marks[key])
            assert detour, f"the detour of {key[0]} from {key[1]} leads nowhere"
            self._followed[key] = detour
        return self._followed[key]

    def __contains__(self, key: object) -> bool:
        return key in self._marks

    def __iter__(self) -> Iterator[Key]:
        return iter(self._marks)

    def __len__(self) -> int:
        return len(self._marks)
