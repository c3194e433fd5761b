"""A domain's books: they turn what a scheme proposes into channels, all or nothing."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count

from ..cycles.cycle import Cycle
from ..errors import Reason
from ..model.graph import Graph, Path
from .rings import CycleShare, Rings, RingsRecord
from .shared_spare import (
    EVERYTHING,
    LABELS,
    Risks,
    SharedBackup,
    SharedSpare,
    link_risk,
    node_risk,
)
from .spectrum import Spectrum, Stuck


@dataclass(frozen=True, slots=True)
class OnCycle:
    """Protect one link of the working path on a ring of this cycle."""

    link: str
    cycle: Cycle


@dataclass(frozen=True, slots=True)
class Backup:
    """Protect the working path between two of its nodes on shared spare.

    `path` leads from the node nearer the source to the other. By default a cut anywhere between
    them turns the light back to where the backup starts.
    """

    path: Path
    #: The working links whose loss sends light along it towards the target, if not all of them.
    onward: tuple[str, ...] | None = None
    #: Likewise towards the source.
    back: tuple[str, ...] | None = None


Protection = OnCycle | Backup


@dataclass(slots=True)
class BookedBackup:
    """A booked backup."""

    lane: SharedBackup
    onward: tuple[str, ...]
    back: tuple[str, ...]


@dataclass(slots=True)
class Booking:
    """A working path within one domain, with its protection."""

    path: Path
    wavelengths: list[int] = field(default_factory=list)
    slots: list[CycleShare] = field(default_factory=list)
    standbys: list[BookedBackup] = field(default_factory=list)


class DomainResources:
    def __init__(self, graph: Graph, sizes: Mapping[str, int]) -> None:
        self.graph = graph
        self.spectrum = Spectrum(sizes)
        #: The owners and cycles whose channels changed. Whoever stores them empties it.
        self.changed: set[str] = set()
        self.shared_spare = SharedSpare(self.spectrum, self.changed)
        self.rings: dict[str, Rings] = {}
        #: Nodes whose death is a risk, beside the cuts.
        self.mortal: frozenset[str] = frozenset()
        #: Whether backups may share channels at all.
        self.shares = True
        #: Whether a ring stays whole for the lanes on it, after its own slots have gone.
        self.whole_rings = False
        #: Whether a straddling link uses both ways round a cycle, or the shorter alone.
        self.both_ways = True
        #: Whether a slot may move to another cycle's ring, to free its own.
        self.mixes_cycles = False
        # With one numbering for all cycles, a slot that moves keeps its label, or flips its parity.
        fits = 2 * len(graph.ends) <= LABELS
        self._numbers = {link: number for number, link in enumerate(graph.ends)} if fits else None
        self._by_cycle: dict[Cycle, Rings] = {}

    def rings_of(self, cycle: Cycle) -> Rings:
        if (rings := self._by_cycle.get(cycle)) is None:
            names = (f"cycle {number}" for number in count(len(self.rings) + 1))
            name = next(name for name in names if name not in self.rings)
            sides = cycle.protects(self.graph)
            rings = self._add_rings(
                name, cycle, sides if self.both_ways else dict.fromkeys(sides, 1)
            )
        return rings

    def grow(self, rings: Rings) -> None:
        rings.grow()
        self.changed.add(rings.name)

    def risks(self, working: Path, onward: Sequence[str], back: Sequence[str]) -> Risks:
        """What fires a backup of these links: their cuts, and the death of the node ahead."""

        def fired_by(links: Sequence[str], ahead: int) -> tuple[str, ...]:
            risks = [link_risk(link) for link in links]
            if self.mortal:
                nodes = (working.nodes[working.links.index(link) + ahead] for link in links)
                risks += [node_risk(node) for node in nodes if node in self.mortal]
            return tuple(risks) if self.shares else (EVERYTHING,)

        return Risks(fired_by(onward, 1), fired_by(back, 0))

    def book(
        self, owner: str, path: Path, protections: Iterable[Protection], wavelength: int = 0
    ) -> Booking:
        """Take the working channels, then each protection as it comes, or raise Stuck.

        So a scheme that yields its protections one by one sees what the earlier ones took.
        """
        booking = Booking(path, [], [], [])
        try:
            for link in path.links:
                booking.wavelengths.append(self.spectrum.take_working(link, wavelength))
            for protection in protections:
                if isinstance(protection, OnCycle):
                    booking.slots.append(self._slot(owner, protection))
                else:
                    booking.standbys.append(self._standby(owner, path, protection))
        except BaseException:
            self.cancel(booking)
            self.tidy()
            raise
        return booking

    def cancel(self, booking: Booking) -> None:
        """Give everything back. Spare that others no longer need goes at the next `tidy`."""
        for at, wavelength in enumerate(booking.wavelengths):
            self.spectrum.give_back(booking.path.links[at], wavelength)
        for slot in booking.slots:
            self.rings[slot.cycle].leave(slot)
        for standby in booking.standbys:
            self.close(standby.lane)

    def close(self, lane: SharedBackup) -> None:
        self.shared_spare.close(lane)
        for rings in self.rings.values():
            rings.may_shrink = True

    def tidy(self) -> None:
        """Shrink the spare, by moving detours into the gaps that others left."""
        for rings in self.rings.values():
            if not (rings.may_shrink or self.mixes_cycles):
                continue
            while self._shed_slots(rings) and self._shed_lanes(rings):
                for slot, position in rings.moves():
                    rings.move(slot, position)
                    self.changed.add(slot.owner)
                rings.drop_last()
                self.changed.add(rings.name)
            rings.may_shrink = False
        self.shared_spare.repack()

    def adopt(self, booking: Booking) -> None:
        """Take in a stored booking, after the stored rings."""
        for link, wavelength in zip(booking.path.links, booking.wavelengths, strict=True):
            self.spectrum.take_working(link, wavelength)
        for slot in booking.slots:
            self.rings[slot.cycle].adopt(slot)
        for standby in booking.standbys:
            self.shared_spare.adopt(standby.lane)

    def adopt_rings(self, name: str, record: RingsRecord) -> None:
        rings = self._add_rings(name, Cycle(record.nodes, record.links), record.sides)
        for wavelengths in record.copies:
            rings.grow(wavelengths)

    def _add_rings(self, name: str, cycle: Cycle, sides: Mapping[str, int]) -> Rings:
        rings = Rings(name, cycle, sides, cycle.links, self.shared_spare, self._numbers)
        self.rings[name] = self._by_cycle[cycle] = rings
        return rings

    def _slot(self, owner: str, protection: OnCycle) -> CycleShare:
        rings = self.rings_of(protection.cycle)
        if not rings.has_slot(protection.link):
            if not rings.can_grow():
                raise Stuck(Reason.SPARE, protection.link)
            self.grow(rings)
        return rings.take(owner, protection.link)

    def _standby(self, owner: str, working: Path, backup: Backup) -> BookedBackup:
        ends = backup.path.nodes[0], backup.path.nodes[-1]
        span = working.part(*map(working.nodes.index, ends)).links
        onward = span if backup.onward is None else backup.onward
        back = span if backup.back is None else backup.back
        try:
            lane = self.shared_spare.open(owner, backup.path, self.risks(working, onward, back))
        except Stuck as stuck:
            raise Stuck(stuck.reason, span[0]) from None
        return BookedBackup(lane, onward, back)

    def _shed_slots(self, rings: Rings) -> bool:
        """Whether the last ring's slots fit in the others, once some have gone to other cycles."""
        if not (self.mixes_cycles and self._numbers and rings.copies):
            return rings.may_shrink and rings.last_is_surplus()
        others = [other for other in self.rings.values() if other.copies and other is not rings]
        for link, over in rings.excess():
            if sum(other.empty_slots(link) for other in others) < over:
                return False
        for link, over in list(rings.excess()):
            for _ in range(over):
                rings.leave(slot := rings.last_slot(link))
                next(other for other in others if other.empty_slots(link)).seat(slot)
                self.changed.add(slot.owner)
        return True

    def _shed_lanes(self, rings: Rings) -> bool:
        """Where rings stay whole, move the last one's lanes to others if they all fit."""
        channels = rings.copies[-1].items() if self.whole_rings else ()
        if not all(self.shared_spare.can_vacate(*channel) for channel in channels):
            return False
        for channel in channels:
            self.shared_spare.vacate(*channel)
        return True
