"""What the physical layer allows: where a signal is regenerated, how far it goes, how wide it is.

A **site** is a node that can regenerate a signal. A **regenerator section**, here just a section,
runs from one regeneration to the next. Along it a signal keeps the same adjacent slots on every
link (continuity and contiguity), and must stay within reach.

    a --400 km-- b --400 km-- c --400 km-- d       With a reach of 1,000 km, a signal from a to d
                              site                 has the sections a-b-c and c-d.

On a flexible grid each section has the best format that reaches. At 100 Gb/s with one guard slot,
a-b-c takes 4 slots of 8QAM, and c-d takes 3 of 16QAM.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cached_property, lru_cache
from itertools import pairwise
from math import inf
from typing import NamedTuple

from .channels import starts_in
from .graph import Path
from .modulation import ModulationFormat, noise_of
from .network import Link

#: Given a link and the node that sends into it, the bit mask of the slots that a signal may take.
UsableSlots = Callable[[str, str], int]

#: Sums of lengths depend on their order, so a section may be this much over its reach.
_TOLERANCE_KM = 1e-7
#: The format of a fixed grid that is given none. Its rate does not count there.
_ANY_FORMAT = ModulationFormat("", 1)
#: How many answers of each kind are kept. A simulation asks about the same few paths again.
_CACHED = 1 << 14


class FormatLimit(NamedTuple):
    """The most length and noise that one format bears on a section."""

    km: float
    noise: float
    format: ModulationFormat


class RegeneratorSection(NamedTuple):
    """One section of a path, and the spectrum that it could have."""

    links: tuple[str, ...]
    #: The slots that a signal needs on it.
    width: int
    #: The bit mask of the slots that are usable on all of its links.
    usable: int


class Transmission:
    """The physical layer of some links: one domain's, the trunks, or a whole network's."""

    def __init__(
        self,
        links: Iterable[Link],
        sites: Iterable[str],
        *,
        gates: Iterable[str] = (),
        reach_km: float | None = None,
        formats: Sequence[ModulationFormat] | None = None,
        guard: int | None = None,
    ) -> None:
        """`guard` is None on the fixed grid, where each signal takes one wavelength."""
        self.gates = frozenset(gates)
        #: A gate always regenerates, so that no wavelength of a domain shows outside it.
        self.sites = self.gates.union(sites)
        self.guard = guard
        self.is_flexible = guard is not None
        #: The best format first.
        self.limits = [
            FormatLimit(
                min(reach_km or inf, each.reach_km or inf) + _TOLERANCE_KM,
                inf if each.min_gsnr_db is None else noise_of(each.min_gsnr_db),
                each,
            )
            for each in sorted(formats or [_ANY_FORMAT], key=lambda each: -each.gbps_per_slot)
        ]
        links = list(links)
        #: Each link's length and noise: 0 where no limit depends on it, and `inf` if unknown.
        self.km = dict.fromkeys((link.id for link in links), 0.0)
        self.noise = dict(self.km)
        self._counts_km = any(limit.km < inf for limit in self.limits)
        self._counts_noise = any(limit.noise < inf for limit in self.limits)
        for link in links:
            if self._counts_km:
                self.km[link.id] = inf if link.km is None else link.km
            if self._counts_noise:
                self.noise[link.id] = inf if link.gsnr_db is None else noise_of(link.gsnr_db)
        #: The slots of the widest fibre.
        self.most_slots = max((link.wavelengths for link in links), default=0)
        self._ends = {end for link in links for end in link.ends}
        #: Given a rate in Gb/s, the slots that it takes in each of `limits`.
        self.widths = lru_cache(_CACHED)(self._widths)
        #: Given a tuple of links, the index in `limits` of the best format that reaches, or None.
        self.best_format = lru_cache(_CACHED)(self._best_format)
        #: Given a path, the first and last node's index of each section, if all sites regenerate.
        self.sections = lru_cache(_CACHED)(self._sections)

    @cached_property
    def too_long(self) -> frozenset[str]:
        """The links that no signal can cross, even from end to end."""
        return frozenset(link for link in self.km if self.best_format((link,)) is None)

    @cached_property
    def limits_routes(self) -> bool:
        """Whether reach can rule any path out."""
        return self.format_for_any is None

    @cached_property
    def format_for_any(self) -> int | None:
        """The index in `limits` of a format that surely reaches over any section, if one does."""
        longest = [(link,) for link in self.km] if self.sites >= self._ends else [tuple(self.km)]
        best = list(map(self.best_format, longest))
        return None if None in best else max(filter(None, best), default=0)

    def impairments(self, links: Collection[str]) -> tuple[float, float]:
        """The length and the noise that a signal gathers on some links, as far as they count."""
        km = sum(map(self.km.__getitem__, links)) if self._counts_km else 0
        noise = sum(map(self.noise.__getitem__, links)) if self._counts_noise else 0
        return km, noise

    def width(self, links: tuple[str, ...], gbps: float) -> int:
        """The slots that a signal needs on a section of these links; 0 if it is out of reach."""
        index = self.best_format(links)
        return 0 if index is None else self.widths(gbps)[index]

    def reaches(self, path: Path) -> bool:
        """Whether light could follow a path, were there room."""
        return not self.limits_routes or all(
            self.best_format(path.links[first:last]) is not None
            for first, last in self.sections(path)
        )

    def fewest_sections(
        self, path: Path, usable: UsableSlots, gbps: float
    ) -> list[RegeneratorSection] | None:
        """A path's sections with as few regenerators as will do, or None if it cannot be lit.

        Each section goes on to the furthest site that it can. That is optimal, as any part of a
        section that can be lit can be lit too.
        """
        nodes, links = path
        common = -1
        for link, sender in zip(links, nodes, strict=False):
            common &= usable(link, sender)
        if links and (width := self.width(links, gbps)) and starts_in(common, width):
            return [RegeneratorSection(links, width, common)]  # The commonest case, at once.
        sections, first = [], 0
        while first < len(links):
            furthest, common = None, -1
            for last in range(first + 1, len(links) + 1):
                common &= usable(links[last - 1], nodes[last - 1])
                if last == len(links) or nodes[last] in self.sites:
                    width = self.width(links[first:last], gbps)
                    if not (width and starts_in(common, width)):
                        break
                    furthest = RegeneratorSection(links[first:last], width, common)
            if furthest is None:
                return None
            sections.append(furthest)
            first += len(furthest.links)
        return sections

    def _best_format(self, links: tuple[str, ...]) -> int | None:
        km, noise = self.impairments(links)
        for index, limit in enumerate(self.limits):
            if km <= limit.km and noise <= limit.noise:
                return index
        return None

    def _sections(self, path: Path) -> tuple[tuple[int, int], ...]:
        last = len(path.links)
        inner = (at for at in range(1, last) if path.nodes[at] in self.sites)
        return tuple(pairwise((0, *inner, last))) if last else ()

    def _widths(self, gbps: float) -> tuple[int, ...]:
        if self.guard is None:
            return (1,) * len(self.limits)
        return tuple(limit.format.slots(gbps) + self.guard for limit in self.limits)
