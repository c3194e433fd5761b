"""Whole copies of a cycle, held as spare.

A ring is one copy: a channel on every link of the cycle. It has one slot for each link on the
cycle and two for each that straddles it, and a working channel is protected by taking a slot.
So a cycle has max(w on it, w / 2 straddling) rings: the papers' formula, kept as loads change.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from ..cycles.cycle import Cycle
from ..errors import Reason
from ..model.graph import Graph, Path
from .shared_spare import LABELS, SharedSpare
from .spectrum import Stuck, highest, lowest


@dataclass(slots=True, eq=False)
class CycleShare:
    """A link's slots are numbered through the first ring, then the second, and so on."""

    owner: str
    cycle: str
    link: str
    position: int


@dataclass(frozen=True, slots=True)
class RingsRecord:
    """What is stored of a cycle's rings."""

    nodes: tuple[str, ...]
    links: tuple[str, ...]
    sides: Mapping[str, int]
    copies: tuple[Mapping[str, int], ...]


class Rings:
    """The rings of one cycle."""

    def __init__(
        self,
        name: str,
        cycle: Cycle,
        sides: Mapping[str, int],
        held: tuple[str, ...],
        shared_spare: SharedSpare,
        numbers: Mapping[str, int] | None = None,
    ) -> None:
        """`sides` gives each protected link's slots in one ring.

        `held` are the cycle's links that the pool knows: for the parent, not the virtual ones.
        A link's labels follow from its number, by default its place in `sides`.
        """
        self.name = name
        self.cycle = cycle
        self.held = held
        #: For each ring, its wavelength on each held link.
        self.copies: list[Mapping[str, int]] = []
        #: False only where the last ring is known to be needed.
        self.may_shrink = False
        self.sides = sides
        self._number = numbers or {link: number for number, link in enumerate(sides)}
        self._taken = dict.fromkeys(sides, 0)
        self._slots: dict[tuple[str, int], CycleShare] = {}
        self._pool = shared_spare

    def has_slot(self, link: str) -> bool:
        """Whether one more channel of the link can be protected with no new ring."""
        return self._taken[link].bit_count() < self.sides[link] * len(self.copies)

    def empty_slots(self, link: str) -> int:
        return self.sides.get(link, 0) * len(self.copies) - self._taken.get(link, 0).bit_count()

    def can_grow(self) -> bool:
        return all(map(self._pool.can_pin, self.held))

    def grow(self, wavelengths: Mapping[str, int] | None = None) -> None:
        """Add a ring, on free channels or on those that a stored one had."""
        if wavelengths is None and not self.can_grow():
            raise Stuck(Reason.SPARE)
        given = wavelengths or {}
        self.copies.append({link: self._pool.pin(link, given.get(link, 0)) for link in self.held})
        self.may_shrink = True

    def take(self, owner: str, link: str) -> CycleShare:
        """The link's first empty slot. It must have one."""
        if 2 * self._number[link] + 2 > LABELS:
            raise Stuck(Reason.LABELS, link)
        self.adopt(slot := CycleShare(owner, self.name, link, lowest(~self._taken[link])))
        return slot

    def seat(self, slot: CycleShare) -> None:
        """Make this the first empty slot of its link."""
        slot.cycle, slot.position = self.name, lowest(~self._taken[slot.link])
        self.adopt(slot)

    def adopt(self, slot: CycleShare) -> None:
        self._taken[slot.link] |= 1 << slot.position
        self._slots[slot.link, slot.position] = slot

    def leave(self, slot: CycleShare) -> None:
        link = slot.link
        self._taken[link] ^= 1 << slot.position
        del self._slots[link, slot.position]
        if self._taken[link].bit_count() == self.sides[link] * (len(self.copies) - 1):
            self.may_shrink = True

    def place(self, link: str, position: int) -> tuple[int, int, int]:
        """A slot's ring, its way round, and its label, which no other slot of the ring has."""
        ring, side = divmod(position, self.sides[link])
        return ring, side, 1 + 2 * self._number[link] + side

    def way(self, link: str, side: int, graph: Graph, start: str) -> Path:
        """One of the link's ways round the cycle, from one of its ends to the other."""
        way = self.cycle.ways(link, *graph.ends[link])[side]
        return way if way.nodes[0] == start else way.reverse()

    def last_is_surplus(self) -> bool:
        """Whether the other rings have room for every slot."""
        return bool(self.copies) and not any(self.excess())

    def excess(self) -> Iterator[tuple[str, int]]:
        """The links whose slots would not all fit without the last ring, and by how many."""
        last = len(self.copies) - 1
        for link, taken in self._taken.items():
            if (over := taken.bit_count() - self.sides[link] * last) > 0:
                yield link, over

    def last_slot(self, link: str) -> CycleShare:
        return self._slots[link, highest(self._taken[link])]

    def moves(self) -> Iterator[tuple[CycleShare, int]]:
        """Each slot of a surplus last ring, and where it fits. Move it before taking the next."""
        last, taken = len(self.copies) - 1, self._taken
        for link, sides in self.sides.items():
            while beyond := taken[link] >> sides * last:
                yield self._slots[link, sides * last + lowest(beyond)], lowest(~taken[link])

    def move(self, slot: CycleShare, position: int) -> None:
        self.leave(slot)
        slot.position = position
        self.adopt(slot)

    def drop_last(self) -> None:
        for link, wavelength in self.copies.pop().items():
            self._pool.unpin(link, wavelength)

    def record(self) -> RingsRecord | None:
        if not self.copies:
            return None
        cycle = self.cycle
        return RingsRecord(cycle.nodes, cycle.links, self.sides, tuple(self.copies))
