"""Whole copies of a p-cycle, held as spare.

A **ring** is one copy: a spare channel on every link of the cycle. It can protect one working
channel on each link of the cycle, and two on each link that straddles it, one each way round. Each
such unit of protection is a **cycle share**.

    a --- b     The cycle is a-b-c-d, and a-c straddles it. One ring has one share for a-b and
    |  \\  |     two for a-c. So two lightpaths on a-c need one ring, and two on a-b need two.
    d --- c

A cycle thus needs max(load on a link of it, half the load on a straddling link) rings. That is the
papers' formula, which `Rings` keeps true as loads change.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..cycles.cycle import Cycle
from ..errors import Reason
from ..model.channels import Channel, highest, lowest
from ..model.graph import Graph, Path
from .shared_spare import LABELS, SharedSpare
from .spectrum import Stuck


@dataclass(slots=True, eq=False)
class CycleShare:
    """The protection of one working channel by a ring."""

    #: The key of the record that must be stored again if the share moves to another ring.
    owner: str
    cycle: str
    #: The protected link.
    link: str
    #: A link's shares are numbered from 0 through the first ring, then the second, and so on.
    position: int


class RingPlace(NamedTuple):
    """Where the light of a cycle share goes."""

    #: An index into `Rings.copies`.
    ring: int
    #: Which way round: 0, or 1 for the longer way of a straddling link.
    side: int
    #: No other share of the same ring has it.
    label: int


@dataclass(frozen=True, slots=True)
class RingsRecord:
    """What is stored of a cycle's rings. Each share is stored with its owner."""

    nodes: tuple[str, ...]
    links: tuple[str, ...]
    shares_per_ring: Mapping[str, int]
    #: For each ring, its wavelength on each link.
    copies: tuple[Mapping[str, int], ...]


class Rings:
    """The rings of one cycle, and who has their shares."""

    def __init__(
        self,
        name: str,
        cycle: Cycle,
        shares_per_ring: Mapping[str, int],
        real_links: tuple[str, ...],
        shared_spare: SharedSpare,
        link_numbers: Mapping[str, int] | None = None,
        *,
        sections: Sequence[Sequence[str]] = (),
        longer_way_only: Collection[str] = (),
    ) -> None:
        """`shares_per_ring` has 1 or 2 for each link that the cycle protects.

        `real_links` are the links of the cycle on which a ring takes a channel: all of them in a
        domain, but only the trunks of a global cycle. A link's labels follow from its number in
        `link_numbers`, or by default from its place in `shares_per_ring`.

        Where light is limited, a ring keeps one wavelength along each of its `sections`. The
        straddling links in `longer_way_only` have one share, as their other way is out of reach.
        """
        self.name = name
        self.cycle = cycle
        self.shares_per_ring = shares_per_ring
        #: For each ring, its channel on each real link.
        self.copies: list[Mapping[str, Channel]] = []
        #: False while the last ring is known to be needed, which saves looking after each release.
        self.may_shrink = False
        self._real_links = real_links
        self._sections = sections
        self._longer_way_only = longer_way_only
        self._numbers = link_numbers or {link: n for n, link in enumerate(shares_per_ring)}
        #: By link, a bit mask of the positions that are taken.
        self._taken = dict.fromkeys(shares_per_ring, 0)
        self._shares: dict[tuple[str, int], CycleShare] = {}
        self._shared_spare = shared_spare

    # Rings.

    def can_grow(self) -> bool:
        """Whether every link has a channel for one more ring."""
        if self._sections:
            return all(map(self._shared_spare.pinnable, self._sections))
        return all(map(self._shared_spare.can_pin, self._real_links))

    def grow(self) -> None:
        """Add a ring, or raise Stuck."""
        if not self.can_grow():
            raise Stuck(Reason.SPARE)
        wavelengths: dict[str, int] = {}
        for links in self._sections:
            wavelengths |= dict.fromkeys(links, self._shared_spare.best_to_pin(links))
        self._add_ring(wavelengths)

    def drop_last(self) -> None:
        """Give up the last ring, which must have no shares taken."""
        for channel in self.copies.pop().values():
            self._shared_spare.unpin(channel)

    def record(self) -> RingsRecord | None:
        """What to store, or None if there are no rings."""
        if not self.copies:
            return None
        copies = tuple(
            {link: channel.wavelength for link, channel in ring.items()} for ring in self.copies
        )
        return RingsRecord(self.cycle.nodes, self.cycle.links, self.shares_per_ring, copies)

    def adopt_rings(self, record: RingsRecord) -> None:
        """Take in stored rings, on the channels that they had."""
        for wavelengths in record.copies:
            self._add_ring(wavelengths)

    # Shares.

    def free_shares(self, link: str) -> int:
        """How many more channels of any link could be protected without a new ring."""
        if link not in self._taken:
            return 0
        return self.shares_per_ring[link] * len(self.copies) - self._taken[link].bit_count()

    def has_shares(self, link: str) -> bool:
        """Whether any channel of a link is protected by these rings now."""
        return bool(self._taken.get(link))

    def take(self, owner: str, link: str) -> CycleShare:
        """Take a link's first free share. It must have one."""
        if 2 * self._numbers[link] + 2 > LABELS:
            raise Stuck(Reason.LABELS, link)
        share = CycleShare(owner, self.name, link, self._first_free(link))
        self.adopt(share)
        return share

    def take_over(self, share: CycleShare) -> None:
        """Give a share that has left another cycle the first free position here."""
        share.cycle = self.name
        share.position = self._first_free(share.link)
        self.adopt(share)

    def adopt(self, share: CycleShare) -> None:
        """Take in a share at the position that it has."""
        self._taken[share.link] |= 1 << share.position
        self._shares[share.link, share.position] = share

    def give_back(self, share: CycleShare) -> None:
        link = share.link
        self._taken[link] ^= 1 << share.position
        del self._shares[link, share.position]
        if self._taken[link].bit_count() == self._room_without_last(link):
            self.may_shrink = True

    def place(self, link: str, position: int) -> RingPlace:
        ring, side = divmod(position, self.shares_per_ring[link])
        return RingPlace(ring, side, label=1 + 2 * self._numbers[link] + side)

    def detour(self, link: str, side: int, graph: Graph, start: str) -> Path:
        """One of a link's ways round the cycle, from its end `start` to its other end."""
        if link in self._longer_way_only:
            side = 1
        way = self.cycle.ways(link, *graph.ends[link])[side]
        return way if way.nodes[0] == start else way.reverse()

    # Emptying the last ring.

    def last_is_surplus(self) -> bool:
        """Whether there is a ring, and the others have room for all of its shares."""
        return bool(self.copies) and not any(self.excess())

    def excess(self) -> Iterator[tuple[str, int]]:
        """The links whose shares would not all fit without the last ring, and by how many."""
        for link, taken in self._taken.items():
            over = taken.bit_count() - self._room_without_last(link)
            if over > 0:
                yield link, over

    def last_share(self, link: str) -> CycleShare:
        return self._shares[link, highest(self._taken[link])]

    def moves(self) -> Iterator[tuple[CycleShare, int]]:
        """Each share of a surplus last ring, with a free position on an earlier ring.

        The caller must `move` each before it asks for the next.
        """
        for link in self.shares_per_ring:
            start_of_last = self._room_without_last(link)
            while on_last := self._taken[link] >> start_of_last:
                yield self._shares[link, start_of_last + lowest(on_last)], self._first_free(link)

    def move(self, share: CycleShare, position: int) -> None:
        self.give_back(share)
        share.position = position
        self.adopt(share)

    def _add_ring(self, wavelengths: Mapping[str, int]) -> None:
        pin = self._shared_spare.pin
        self.copies.append({link: pin(link, wavelengths.get(link, 0)) for link in self._real_links})
        self.may_shrink = True

    def _first_free(self, link: str) -> int:
        return lowest(~self._taken[link])

    def _room_without_last(self, link: str) -> int:
        return self.shares_per_ring[link] * (len(self.copies) - 1)
