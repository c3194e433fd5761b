"""A domain's resources: they turn the paths that a scheme proposes into channels, all or nothing.

A scheme proposes the working path a-b-c, with `OnCycle("a-b", cycle)` for its first link and
`Backup(b-d-c)` for its second. `book` then takes a working channel on a-b and on b-c, a share of
one of the cycle's rings (adding a ring if none has room), and spare channels on b-d and d-c (shared
where that is safe). If any step fails, all are undone.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count

from ..cycles.cycle import Cycle
from ..cycles.within_reach import sides_within_reach
from ..errors import Reason
from ..model.channels import Channel
from ..model.failures import FailureModel
from ..model.graph import Graph, Path
from ..model.service import ServiceClass
from .rings import CycleShare, Rings, RingsRecord
from .shared_spare import DEDICATED, LABELS, Risks, SharedBackup, SharedSpare
from .spectrum import Spectrum, Stuck


@dataclass(frozen=True, slots=True)
class OnCycle:
    """Protect one link of the working path on a ring of this p-cycle."""

    link: str
    cycle: Cycle


@dataclass(frozen=True, slots=True)
class Backup:
    """Protect the working path between two of its nodes by a path of shared spare.

    `path` leads from the node nearer the source to the other. By default a cut anywhere between
    them turns the light back to where the backup starts.
    """

    path: Path
    #: The working links whose loss sends light along it towards the target, if not all of them.
    onward: tuple[str, ...] | None = None
    #: The working links whose loss sends light along it towards the source, if not all of them.
    back: tuple[str, ...] | None = None


Protection = OnCycle | Backup


@dataclass(slots=True)
class BookedBackup:
    """A `Backup` with its channels, and the working links that it protects in each direction."""

    spare: SharedBackup
    onward: tuple[str, ...]
    back: tuple[str, ...]


@dataclass(slots=True)
class Booking:
    """A working path within one domain, with its channels and its protection."""

    path: Path
    channels: list[Channel] = field(default_factory=list)
    cycle_shares: list[CycleShare] = field(default_factory=list)
    backups: list[BookedBackup] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class RingPolicy:
    """How a domain uses the rings of its p-cycles. Its scheme declares this once."""

    #: Whether a straddling link is protected both ways round a cycle, or by the shorter way alone.
    both_ways: bool = True
    #: Whether a ring that no link of the domain needs stays whole while backups use its channels.
    stay_whole: bool = False
    #: Whether a cycle share may move to another cycle, so that its own ring can go.
    mix_cycles: bool = False


class DomainResources:
    """The spectrum, shared spare and rings of one domain's own links."""

    def __init__(
        self,
        graph: Graph,
        spectrum: Spectrum,
        failure_model: FailureModel,
        ring_policy: RingPolicy,
        link_numbers: Mapping[str, int] | None = None,
    ) -> None:
        """A link's labels on rings follow from its number in `link_numbers`, or else its index."""
        self.graph = graph
        self.failure_model = failure_model
        self.ring_policy = ring_policy
        self.spectrum = spectrum
        #: What limits light: sites, reach and formats. With the default options it is None.
        self.transmission = transmission = spectrum.transmission
        #: The same, but None unless reach can rule any path out.
        self.limited_reach = transmission if transmission and transmission.limits_routes else None
        #: The keys of the owners and cycles whose channels changed. Whoever stores them empties it.
        self.changed: set[str] = set()
        self.shared_spare = SharedSpare(self.spectrum, self.changed)
        #: By the name of the cycle: "cycle 1", "cycle 2" and so on.
        self.rings: dict[str, Rings] = {}
        self._by_cycle: dict[Cycle, Rings] = {}
        # If all cycles number the links alike, a share that moves between cycles keeps its label
        # or flips its parity, which is what lets a switch follow at one stroke. In a domain with
        # too many links for that, each cycle has its own numbers, and shares stay on their cycle.
        self._link_numbers: Mapping[str, int] | None = None
        if 2 * len(graph.ends) <= LABELS:
            self._link_numbers = link_numbers or {link: n for n, link in enumerate(graph.ends)}

    def emptied(self, size: int | None = None) -> "DomainResources":
        """New resources for the same links, with no channel taken and no link failed.

        With a `size`, each link has that many wavelengths.
        """
        sizes = {link: size or fibre.size for link, fibre in self.spectrum.fibres.items()}
        spectrum = Spectrum(sizes, self.transmission)
        return DomainResources(self.graph, spectrum, self.failure_model, self.ring_policy)

    def rings_of(self, cycle: Cycle) -> Rings:
        """The rings of a cycle. One that is new here has none yet."""
        if cycle in self._by_cycle:
            return self._by_cycle[cycle]
        names = (f"cycle {number}" for number in count(len(self.rings) + 1))
        name = next(name for name in names if name not in self.rings)
        return self._add_cycle(name, cycle, self.shares_per_ring(cycle))

    def shares_per_ring(self, cycle: Cycle) -> dict[str, int]:
        """How many channels of each link one ring of a cycle protects, within reach."""
        if self.limited_reach:
            sides = sides_within_reach(cycle, self.graph, self.limited_reach)
            shares = {link: len(its_sides) for link, its_sides in sides.items()}
        else:
            shares = cycle.protects(self.graph)
        return shares if self.ring_policy.both_ways else dict.fromkeys(shares, 1)

    def has_room_for_ring(self, cycle: Cycle) -> bool:
        """Whether a cycle could have one more ring."""
        if self.transmission:
            return all(map(self.shared_spare.pinnable, self._sections_of(cycle)))
        return all(map(self.shared_spare.can_pin, cycle.links))

    def ways_round(self, cycle: Cycle, hop: Path) -> list[Path]:
        """The detours along a cycle for one link of a path, where they hold no whole ring."""
        ways = []
        for way in cycle.ways(hop.links[0], *hop.nodes):
            # A loop is of no use, unless it passes a site that the detour needs.
            choices = way.without_loops(), way
            ways += [each for each in choices if self._reaches(each)][:1]
        return ways if self.ring_policy.both_ways else ways[:1]

    def grow(self, rings: Rings) -> None:
        """Add a ring to a cycle, or raise Stuck."""
        rings.grow()
        self.changed.add(rings.name)

    def risks(
        self, working: Path, onward: Sequence[str], back: Sequence[str], service: ServiceClass
    ) -> Risks:
        """The risks of a backup that protects these links of a working path in each direction."""
        if not service.shared:
            return DEDICATED
        diverting = self.failure_model.diverting
        return Risks(
            tuple(diverting(working, onward, onward=True)),
            tuple(diverting(working, back, onward=False)),
        )

    def book(
        self,
        owner: str,
        path: Path,
        protections: Iterable[Protection],
        service: ServiceClass,
        gbps: float = 0,
        *,
        transparent: bool = False,
    ) -> Booking:
        """Take a path's working channels and then its protection, or raise Stuck and take none.

        Each protection is booked before the next is asked for, so a scheme that yields them one by
        one sees what the earlier ones took. A `transparent` working path has one wavelength.
        """
        booking = Booking(path, [], [], [])
        try:
            booking.channels = self.spectrum.take_path(path, gbps, transparent=transparent)
            self._book_protection(owner, booking, protections, service, gbps)
        except BaseException:  # `protections` may run a plug-in's code, which can raise anything.
            self.cancel(booking)
            self.repack()
            raise
        return booking

    def add_protection(
        self,
        owner: str,
        booking: Booking,
        protections: Iterable[Protection],
        service: ServiceClass,
        gbps: float = 0,
    ) -> None:
        """Protect more of a path that is booked, or raise Stuck and leave it as it was."""
        more = Booking(booking.path)
        try:
            self._book_protection(owner, more, protections, service, gbps)
        except BaseException:
            self.cancel(more)
            self.repack()
            raise
        booking.cycle_shares += more.cycle_shares
        booking.backups += more.backups
        self.changed.add(owner)

    def cancel(self, booking: Booking) -> None:
        """Give back all of a booking. Rings that it leaves unneeded go at the next `repack`."""
        for channel in booking.channels:
            self.spectrum.give_back(channel)
        for share in booking.cycle_shares:
            self.rings[share.cycle].give_back(share)
        for backup in booking.backups:
            self.close(backup.spare)

    def close(self, backup: SharedBackup) -> None:
        """Release a backup. It may have been all that kept a ring."""
        self.shared_spare.close(backup)
        for rings in self.rings.values():
            rings.may_shrink = True

    def repack(self) -> None:
        """Shrink the spare, by moving detours into the gaps that released ones have left."""
        for rings in self.rings.values():
            if rings.may_shrink or self.ring_policy.mix_cycles:
                self._drop_surplus_rings(rings)
        self.shared_spare.repack()

    def adopt(self, booking: Booking) -> None:
        """Take in a stored booking. Its rings must have been taken in first."""
        for channel in booking.channels:
            self.spectrum.take_working(*channel)
        for share in booking.cycle_shares:
            self.rings[share.cycle].adopt(share)
        for backup in booking.backups:
            self.shared_spare.adopt(backup.spare)

    def adopt_rings(self, name: str, record: RingsRecord) -> None:
        """Take in the stored rings of a cycle."""
        cycle = Cycle(record.nodes, record.links)
        shares_per_ring = dict(record.shares_per_ring)
        # A link that was discovered since may straddle the cycle.
        for link, shares in self.shares_per_ring(cycle).items():
            shares_per_ring.setdefault(link, shares)
        self._add_cycle(name, cycle, shares_per_ring).adopt_rings(record)

    def _reaches(self, path: Path) -> bool:
        return not self.limited_reach or self.limited_reach.reaches(path)

    def _sections_of(self, cycle: Cycle) -> list[tuple[str, ...]]:
        """A cycle's links from each site to the next. With no site, all are one section."""
        if not self.transmission:
            return []
        sites = self.transmission.sites
        start = next((at for at, node in enumerate(cycle.nodes) if node in sites), 0)
        round_trip = cycle.arc(start, len(cycle))
        return [round_trip.links[a:b] for a, b in self.transmission.sections(round_trip)]

    def _book_protection(
        self,
        owner: str,
        booking: Booking,
        protections: Iterable[Protection],
        service: ServiceClass,
        gbps: float,
    ) -> None:
        path = booking.path
        for protection in protections:
            if isinstance(protection, Backup):
                booking.backups.append(self._book_backup(owner, path, protection, service, gbps))
            elif self.transmission and self.transmission.is_flexible:
                # A ring has one width, which signals on a flexible grid do not.
                backup = self._backup_along(protection, path, service, gbps)
                booking.backups.append(self._book_backup(owner, path, backup, service, gbps))
            else:
                booking.cycle_shares.append(self._book_share(owner, protection))

    def _backup_along(
        self, protection: OnCycle, working: Path, service: ServiceClass, gbps: float
    ) -> Backup:
        """The way round a cycle that adds least spare, as a backup. Raises Stuck."""
        at = working.links.index(protection.link)
        hop = working.part(at, at + 1)
        risks = self.risks(hop, hop.links, hop.links, service)
        ways = self.ways_round(protection.cycle, hop)
        if not ways:
            raise Stuck(Reason.REACH, protection.link)
        return Backup(min(ways, key=lambda way: self.shared_spare.price(way, risks, gbps)))

    def _add_cycle(self, name: str, cycle: Cycle, shares_per_ring: Mapping[str, int]) -> Rings:
        sides = {}
        if self.limited_reach:
            sides = sides_within_reach(cycle, self.graph, self.limited_reach)
        rings = Rings(
            name,
            cycle,
            shares_per_ring,
            cycle.links,
            self.shared_spare,
            self._link_numbers,
            sections=self._sections_of(cycle),
            longer_way_only={link for link, its_sides in sides.items() if its_sides == [1]},
        )
        self.rings[name] = self._by_cycle[cycle] = rings
        return rings

    def _book_share(self, owner: str, protection: OnCycle) -> CycleShare:
        rings = self.rings_of(protection.cycle)
        if protection.link not in rings.shares_per_ring:
            raise Stuck(Reason.REACH, protection.link)
        if not rings.free_shares(protection.link):
            if not rings.can_grow():
                raise Stuck(Reason.SPARE, protection.link)
            self.grow(rings)
        return rings.take(owner, protection.link)

    def _book_backup(
        self, owner: str, working: Path, backup: Backup, service: ServiceClass, gbps: float
    ) -> BookedBackup:
        first = working.nodes.index(backup.path.nodes[0])
        last = working.nodes.index(backup.path.nodes[-1])
        bypassed = working.links[first:last]
        onward = bypassed if backup.onward is None else backup.onward
        back = bypassed if backup.back is None else backup.back
        risks = self.risks(working, onward, back, service)
        try:
            spare = self.shared_spare.open(owner, backup.path, risks, gbps)
        except Stuck as stuck:
            # The scheme chooses its next working path by this link, so name a working one.
            raise Stuck(stuck.reason, bypassed[0]) from None
        return BookedBackup(spare, onward, back)

    def _drop_surplus_rings(self, rings: Rings) -> None:
        while self._make_room_for_shares(rings) and self._move_backups_off_last(rings):
            for share, position in rings.moves():
                rings.move(share, position)
                self.changed.add(share.owner)
            rings.drop_last()
            self.changed.add(rings.name)
        rings.may_shrink = False

    def _make_room_for_shares(self, rings: Rings) -> bool:
        """Whether a cycle's shares fit without its last ring, after moving some to other cycles."""
        if not (self.ring_policy.mix_cycles and self._link_numbers and rings.copies):
            return rings.may_shrink and rings.last_is_surplus()
        others = [other for other in self.rings.values() if other.copies and other is not rings]
        for link, over in rings.excess():
            if sum(other.free_shares(link) for other in others) < over:
                return False
        for link, over in list(rings.excess()):
            for _ in range(over):
                share = rings.last_share(link)
                rings.give_back(share)
                next(other for other in others if other.free_shares(link)).take_over(share)
                self.changed.add(share.owner)
        return True

    def _move_backups_off_last(self, rings: Rings) -> bool:
        """Whether backups let the last ring go. Where rings stay whole, all must move, or none."""
        if not self.ring_policy.stay_whole:
            return True
        channels = rings.copies[-1].values()
        if not all(map(self.shared_spare.can_vacate, channels)):
            return False
        for channel in channels:
            self.shared_spare.vacate(channel)
        return True
