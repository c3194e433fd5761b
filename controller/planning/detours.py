"""Detours, found by following the light through what each domain's nodes will do."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from ..model.channels import Channel
from ..model.graph import Graph
from ..rules.cross_connects import (
    CrossConnects,
    LabelledChannel,
    LabelSpace,
    PassThrough,
    WorkingSegment,
)

#: A working link, and the node at which its detour starts.
Key = tuple[str, str]


class Detour(NamedTuple):
    """When `link` goes dark, `start` sends the light along `hops` to `end`."""

    link: str
    start: str
    end: str
    hops: tuple[Channel, ...]


@dataclass(slots=True)
class _Arrival:
    """What a node does with each label that comes in on one channel."""

    node: str
    hop: Channel
    merges: set[int] = field(default_factory=set)
    swaps: dict[int, LabelledChannel] = field(default_factory=dict)
    pass_throughs: list[tuple[PassThrough, _Arrival]] = field(default_factory=list)


class Follower:
    def __init__(self, cross_connects: Sequence[CrossConnects], graph: Graph) -> None:
        self._cross_connects, self._graph = cross_connects, graph

    def follow(self, link: str, start: str, mark: LabelledChannel) -> Detour | None:
        """Where light that leaves a node with this mark comes back to its track, if it does."""
        here, hops, laps = self._beyond(start, mark), [], 0
        while here and laps < 2:
            hops.append(here.hop)
            if mark.label in here.merges:
                return Detour(link, start, here.node, tuple(hops))
            for passage, onward in here.pass_throughs:
                if mark.label & passage.block.mask == passage.block.value:
                    here, laps = onward, laps + passage.counts_laps
                    break
            else:
                if mark.label not in here.swaps:
                    return None
                mark = here.swaps[mark.label]
                here = self._beyond(here.node, mark)
        return None

    def _beyond(self, node: str, mark: LabelledChannel) -> _Arrival | None:
        far = self._graph.across(mark.link, node)
        return self._arrivals.get((far, mark.link, mark.wavelength, mark.space))

    @cached_property
    def _arrivals(self) -> dict[tuple[str, str, int, LabelSpace], _Arrival]:
        arrivals: dict[tuple[str, str, int, LabelSpace], _Arrival] = {}

        def at(node: str, link: str, wavelength: int, space: LabelSpace) -> _Arrival:
            if (key := (node, link, wavelength, space)) not in arrivals:
                arrivals[key] = _Arrival(node, Channel(link, wavelength))
            return arrivals[key]

        for connects in self._cross_connects:
            if working_segment := connects.working_segment:
                for place, _, mark in connects.merges:
                    at(working_segment.nodes[place], *mark[:3]).merges.add(mark.label)
            for node, arrives, leaves in connects.swaps:
                at(node, *arrives[:3]).swaps[arrives.label] = leaves
            for passage in connects.pass_throughs():
                far = self._graph.across(passage.leaves.link, passage.node)
                onward = at(far, *passage.leaves[:2], passage.space)
                at(passage.node, *passage.arrives[:2], passage.space).pass_throughs.append(
                    (passage, onward)
                )
        return arrivals


class Detours(Mapping[Key, Detour]):
    """One lightpath's, each followed when it is first asked for."""

    def __init__(
        self, pieces: Iterable[tuple[WorkingSegment, CrossConnects]], follower: Follower
    ) -> None:
        self._follower = follower
        self._followed: dict[Key, Detour] = {}
        self._marks = {
            (ahead.link, working_segment.nodes[at]): mark
            for working_segment, connects in pieces
            for at, onward, mark in sorted(connects.branches)
            if (ahead := working_segment.ahead(at, onward))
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
