"""Which wavelengths of each link are working, spare or free.

A set of wavelengths is a bit mask, in which bit n stands for wavelength n. They are numbered from
1, so that 0 can mean "any". On a link of four wavelengths, two working channels and one spare take
1, 2 and 4, and leave the mask 0b01000 free.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from math import inf
from random import Random

from ..errors import Reason
from ..model.channels import Channel, channel_at, highest, lowest, starts_in, wavelengths_in
from ..model.graph import Path
from ..model.transmission import RegeneratorSection, Transmission
from .assignment import Assignment, SpectrumChoice


class Stuck(Exception):
    """One attempt to book a path has failed, and another path may do better.

    `link` is the working link to avoid next time, if one is to blame. As it names the inside of a
    domain, this error never leaves the domain: the parent gets `Blocked`.
    """

    def __init__(self, reason: Reason, link: str | None = None) -> None:
        self.reason = reason
        self.link = link


@dataclass(slots=True)
class Fibre:
    """The wavelengths of one link. `free`, `spare` and `working` are bit masks."""

    size: int
    free: int
    #: What the link costs a working path, indexed by the number of free wavelengths.
    costs: tuple[float, ...]
    spare: int = 0

    @property
    def working(self) -> int:
        return _all_wavelengths(self.size) - self.free - self.spare


def link_cost(size: int, free: int) -> float:
    """(W + 1 - f) / W, by Guo et al., for f of W wavelengths free: the emptier, the cheaper."""
    return (size + 1 - free) / size if free else inf


class Spectrum:
    """The wavelengths of a set of links.

    Working channels fill a link from its first wavelength up (first fit), and spare ones from its
    last down (last fit), so that the two stay apart for as long as there is room.
    """

    def __init__(
        self,
        sizes: Mapping[str, int],
        transmission: Transmission | None = None,
        assignment: Assignment | None = None,
        seed: str = "",
    ) -> None:
        """`sizes` gives each link's number of wavelengths.

        Without a `transmission`, light has no limits. An `assignment` takes the place of first fit,
        and `seed` decides whatever it leaves to chance.
        """
        self.transmission = transmission
        self._assignment = assignment
        self._random = Random(f"assignment {seed}")
        if transmission:  # A link that is out of reach has no wavelength that is of any use.
            sizes = {**sizes, **dict.fromkeys(transmission.too_long, 0)}
        self.fibres = {
            link: Fibre(size, _all_wavelengths(size), _cost_table(size))
            for link, size in sizes.items()
        }
        #: What each link costs a new working path. It is kept up to date, so copy it to change it.
        self.costs = {link: link_cost(size, size) for link, size in sizes.items()}
        self.failed_links: frozenset[str] = frozenset()

    def free_slots(self, link: str, _sender: str = "") -> int:
        """The bit mask of a link's free wavelengths. Both directions have the same."""
        return self.fibres[link].free

    def can_light(self, path: Path, gbps: float) -> bool:
        """Whether `take_path` would find channels for a path."""
        transmission = self.transmission
        if not transmission:
            return all(map(self.free_slots, path.links))
        common = -1
        for link in path.links:
            common &= self.fibres[link].free
        if (width := transmission.width(path.links, gbps)) and starts_in(common, width):
            return True  # It needs no regenerator, which is the commonest case.
        return transmission.fewest_sections(path, self.free_slots, gbps) is not None

    def lights_any_path(self, gbps: float) -> bool:
        """Whether continuity and reach rule no path out now, as all links have room in common."""
        if not self.transmission:
            return True
        if (index := self.transmission.format_for_any) is None:
            return False
        common = -1
        for fibre in self.fibres.values():
            common &= fibre.free or -1  # No path takes a link that is full.
        return bool(starts_in(common, self.transmission.widths(gbps)[index]))

    def take_path(self, path: Path, gbps: float, *, transparent: bool = False) -> list[Channel]:
        """Take a working channel on each link of a path, or raise and take none.

        A `transparent` path keeps one wavelength, even where every node could convert it.
        """
        channels: list[Channel] = []
        try:
            if self.transmission or self._assignment or transparent:
                for section in self._sections(path, gbps, transparent=transparent):
                    start = self._first_slot(section)
                    for link in section.links:
                        channels.append(self.take_working(link, start, section.width))
            else:  # The same for the defaults, but quicker.
                for link in path.links:
                    channels.append(self.take_working(link))
        except BaseException:  # A plug-in's assignment can raise anything.
            for channel in channels:
                self.give_back(channel)
            raise
        return channels

    def take_working(self, link: str, wavelength: int = 0, width: int = 1) -> Channel:
        """Take `width` slots from the given one up, or else the first free one. Raises Stuck."""
        fibre = self.fibres[link]
        wanted = ((1 << width) - 1) << wavelength if wavelength else fibre.free & -fibre.free
        if not wanted or wanted & ~fibre.free:
            raise Stuck(Reason.WORKING, link)
        fibre.free ^= wanted
        self.costs[link] = fibre.costs[fibre.free.bit_count()]
        return channel_at(link, wavelength or wanted.bit_length() - 1, width)

    def take_spare(self, link: str, wavelength: int = 0, width: int = 1) -> Channel:
        """Take the given slots, which may be spare already, or else the last that is free."""
        fibre = self.fibres[link]
        if not (wavelength or fibre.free):
            raise Stuck(Reason.SPARE, link)
        channel = channel_at(link, wavelength or highest(fibre.free), width)
        mask = channel.mask
        fibre.free &= ~mask
        fibre.spare |= mask
        self.costs[link] = fibre.costs[fibre.free.bit_count()]
        return channel

    def give_back(self, channel: Channel) -> None:
        """Free a channel, working or spare."""
        fibre = self.fibres[channel.link]
        fibre.free |= channel.mask
        fibre.spare &= ~fibre.free
        self.costs[channel.link] = fibre.costs[fibre.free.bit_count()]

    def set_failed(self, links: Iterable[str]) -> None:
        """Say which links are down now. They cost `inf`, so that new working paths avoid them."""
        before = self.failed_links
        self.failed_links = frozenset(links).intersection(self.fibres)
        for link in before ^ self.failed_links:
            fibre = self.fibres[link]
            fibre.costs = _cost_table(fibre.size, failed=link in self.failed_links)
            self.costs[link] = fibre.costs[fibre.free.bit_count()]

    def is_idle(self) -> bool:
        """Whether no channel at all is taken."""
        return all(fibre.free.bit_count() == fibre.size for fibre in self.fibres.values())

    def spare(self) -> dict[str, list[int]]:
        """The spare wavelengths of each link that has any."""
        fibres = self.fibres.items()
        return {link: wavelengths_in(fibre.spare) for link, fibre in fibres if fibre.spare}

    def _sections(self, path: Path, gbps: float, *, transparent: bool) -> list[RegeneratorSection]:
        """Each run of links that is to keep one wavelength. Raises Stuck."""
        transmission = self.transmission
        sections = transmission and transmission.fewest_sections(path, self.free_slots, gbps)
        if sections and (len(sections) == 1 or not transparent):
            return sections
        common = -1
        for link in path.links:
            common &= self.fibres[link].free
            if not (common if transparent else self.fibres[link].free):
                raise Stuck(Reason.WORKING, link)
        if transmission and path.links:
            reason = Reason.CONTINUITY if transmission.reaches(path) else Reason.REACH
            raise Stuck(reason, max(path.links, key=self.costs.__getitem__))
        if transparent:
            return [RegeneratorSection(path.links, 1, common)]
        return [RegeneratorSection((link,), 1, self.fibres[link].free) for link in path.links]

    def _first_slot(self, section: RegeneratorSection) -> int:
        if self._assignment is None:
            return lowest(starts_in(section.usable, section.width))
        return self._assignment(SpectrumChoice(section, self._taken, self._random))

    def _taken(self) -> Iterator[int]:
        return (fibre.working | fibre.spare for fibre in self.fibres.values())


def _all_wavelengths(size: int) -> int:
    return (2 << size) - 2


@cache
def _cost_table(size: int, *, failed: bool = False) -> tuple[float, ...]:
    if failed:
        return (inf,) * (size + 1)
    return tuple(link_cost(size, free) for free in range(size + 1))
