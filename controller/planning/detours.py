"""Find each detour's route, by following its label through the domains' cross-connects.

No controller stores a whole detour, which may cross several domains. Example: a lightpath runs
from a to b, and the p-cycle a-c-b protects it on wavelength 8. The cross-connects say only this:

    a   branch         if a-b fails, send on a-c, wavelength 8, with label 1
    c   pass-through   forward any label from a-c to c-b, on wavelength 8
    b   merge          label 1 from c-b, wavelength 8, rejoins the working path

Following label 1 from a gives the detour of a-b: from a to b, over a-c and c-b. The OpenFlow rules
are compiled from the same cross-connects, so this is the route that frames take.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from ..model.channels import Channel
from ..model.graph import Graph
from ..rules.cross_connects import CrossConnects, LabelledChannel, LabelSpace, PassThrough

#: A working link, and the end of it at which a detour starts. Each direction has its own detour.
DetourKey = tuple[str, str]


class Detour(NamedTuple):
    """When `link` fails, `start` sends the light along `hops`, to rejoin the lightpath at `end`."""

    link: str
    start: str
    end: str
    hops: tuple[Channel, ...]


@dataclass(slots=True)
class _LabelTable:
    """What a node does with each label that arrives on one channel.

    Rings, global rings and backups each number their labels apart, so each has a table of its own.
    """

    node: str
    channel: Channel
    #: The labels whose detours end here.
    merges: set[int] = field(default_factory=set)
    swaps: dict[int, LabelledChannel] = field(default_factory=dict)
    #: Each comes with the next node's table, which saves a lookup at every hop of a long ring.
    pass_throughs: list[tuple[PassThrough, _LabelTable]] = field(default_factory=list)


#: A node, and the link, wavelength and label space of what arrives there.
_TableKey = tuple[str, str, int, LabelSpace]


class DetourFinder:
    """Follows labels through the cross-connects of all domains."""

    def __init__(self, cross_connects: Sequence[CrossConnects], graph: Graph) -> None:
        self._cross_connects, self._graph = cross_connects, graph

    def follow(self, link: str, start: str, labelled: LabelledChannel) -> Detour | None:
        """The detour of `link` that leaves `start` on this labelled channel.

        None if the label never rejoins a working path, as when a domain's view is missing.
        """
        table, hops, laps = self._next_table(start, labelled), [], 0
        # As in the switches, a ring's lap counter drops a frame that comes to it a second time.
        while table and laps < 2:
            # On a flexible grid, backups of different widths may start at the same slot.
            hops.append(table.channel if labelled.width == 1 else labelled.channel)
            if labelled.label in table.merges:
                return Detour(link, start, table.node, tuple(hops))
            for pass_through, next_table in table.pass_throughs:
                if labelled.label & pass_through.block.mask == pass_through.block.value:
                    table = next_table
                    laps += pass_through.counts_laps
                    break
            else:  # No ring forwards the label.
                if labelled.label not in table.swaps:
                    return None
                labelled = table.swaps[labelled.label]
                table = self._next_table(table.node, labelled)
        return None

    def _next_table(self, sender: str, labelled: LabelledChannel) -> _LabelTable | None:
        receiver = self._graph.across(labelled.link, sender)
        return self._tables.get((receiver, labelled.link, labelled.wavelength, labelled.space))

    @cached_property
    def _tables(self) -> dict[_TableKey, _LabelTable]:
        tables: dict[_TableKey, _LabelTable] = {}

        def table(node: str, arrives: Channel | LabelledChannel, space: LabelSpace) -> _LabelTable:
            key = node, arrives.link, arrives.wavelength, space
            if key not in tables:
                tables[key] = _LabelTable(node, Channel(arrives.link, arrives.wavelength))
            return tables[key]

        for connects in self._cross_connects:
            if segment := connects.working_segment:
                for at, _, arrives in connects.merges:
                    table(segment.nodes[at], arrives, arrives.space).merges.add(arrives.label)
            for node, arrives, leaves in connects.swaps:
                table(node, arrives, arrives.space).swaps[arrives.label] = leaves
            for through in connects.pass_throughs():
                next_node = self._graph.across(through.leaves.link, through.node)
                next_table = table(next_node, through.leaves, through.space)
                this_table = table(through.node, through.arrives, through.space)
                this_table.pass_throughs.append((through, next_table))
        return tables


def detour_starts(connects: CrossConnects) -> Iterator[tuple[DetourKey, LabelledChannel]]:
    """Each detour that leaves a working segment, with its first channel, from the source on."""
    segment = connects.working_segment
    if segment is None:
        return
    for at, onward, first_channel in sorted(connects.branches):
        if protected := segment.ahead(at, onward):
            yield (protected.link, segment.nodes[at]), first_channel


class LazyDetours(Mapping[DetourKey, Detour]):
    """One lightpath's detours, each followed only when it is first looked up.

    Many callers need only to know where detours start, and that takes no following. This is for
    a network at rest, where every detour that starts also ends. Otherwise use `complete_only`.
    """

    def __init__(self, cross_connects: Iterable[CrossConnects], finder: DetourFinder) -> None:
        self._finder = finder
        self._followed: dict[DetourKey, Detour] = {}
        self._first_channels: dict[DetourKey, LabelledChannel] = {}
        for connects in cross_connects:
            self._first_channels.update(detour_starts(connects))

    def complete_only(self) -> dict[DetourKey, Detour]:
        """Follow every detour now, and leave out any that does not rejoin the lightpath."""
        detours = {}
        for key, first_channel in self._first_channels.items():
            if detour := self._finder.follow(*key, first_channel):
                detours[key] = detour
        return detours

    def __getitem__(self, key: DetourKey) -> Detour:
        if key not in self._followed:
            detour = self._finder.follow(*key, self._first_channels[key])
            assert detour, f"the detour of {key[0]} from {key[1]} leads nowhere"
            self._followed[key] = detour
        return self._followed[key]

    def __contains__(self, key: object) -> bool:
        return key in self._first_channels

    def __iter__(self) -> Iterator[DetourKey]:
        return iter(self._first_channels)

    def __len__(self) -> int:
        return len(self._first_channels)
