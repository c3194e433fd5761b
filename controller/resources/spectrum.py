"""Which wavelengths of each link are working, spare or free."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from math import inf

from ..errors import Reason


class Stuck(Exception):
    """One attempt failed, at this link if it can tell. It never leaves its domain."""

    def __init__(self, reason: Reason, link: str | None = None) -> None:
        self.reason = reason
        self.link = link


@dataclass(slots=True)
class Fibre:
    """In each mask, bit n stands for wavelength n."""

    size: int
    free: int
    #: What it costs a working path, by the number of free wavelengths.
    costs: tuple[float, ...]
    spare: int = 0

    @property
    def working(self) -> int:
        return (2 << self.size) - 2 - self.free - self.spare


def link_cost(size: int, free: int) -> float:
    """(W + 1 - f) / W, by Guo et al.: the emptier a link, the cheaper."""
    return (size + 1 - free) / size if free else inf


@cache
def _costs(size: int, *, failed_links: bool = False) -> tuple[float, ...]:
    return tuple(inf if failed_links else link_cost(size, free) for free in range(size + 1))


def lowest(mask: int) -> int:
    return (mask & -mask).bit_length() - 1


def highest(mask: int) -> int:
    return mask.bit_length() - 1


def wavelengths_in(mask: int) -> list[int]:
    return [bit for bit in range(mask.bit_length()) if mask >> bit & 1]


class Spectrum:
    """Working channels fill a link from its first wavelength, and spare ones from its last."""

    def __init__(self, sizes: Mapping[str, int]) -> None:
        self.fibres = {link: Fibre(w, (2 << w) - 2, _costs(w)) for link, w in sizes.items()}
        #: What each link costs a new working path. Read it; copy it to change it.
        self.costs = {link: link_cost(size, size) for link, size in sizes.items()}
        #: The links that are cut now.
        self.failed_links: frozenset[str] = frozenset()

    def take_working(self, link: str, wavelength: int = 0) -> int:
        """Take the given wavelength, or without one the first that is free."""
        fibre = self.fibres[link]
        free = fibre.free & 1 << wavelength if wavelength else fibre.free
        if not free:
            raise Stuck(Reason.WORKING, link)
        bit = free & -free
        fibre.free ^= bit
        self.costs[link] = fibre.costs[fibre.free.bit_count()]
        return bit.bit_length() - 1

    def take_spare(self, link: str, wavelength: int = 0) -> int:
        """Take the given wavelength, which may be spare already, or the last that is free."""
        fibre = self.fibres[link]
        if not (wavelength or fibre.free):
            raise Stuck(Reason.SPARE, link)
        wavelength = wavelength or highest(fibre.free)
        fibre.free &= ~(1 << wavelength)
        fibre.spare |= 1 << wavelength
        self.costs[link] = fibre.costs[fibre.free.bit_count()]
        return wavelength

    def give_back(self, link: str, wavelength: int) -> None:
        fibre = self.fibres[link]
        fibre.free |= 1 << wavelength
        fibre.spare &= ~fibre.free
        self.costs[link] = fibre.costs[fibre.free.bit_count()]

    def set_failed(self, links: Iterable[str]) -> None:
        """Say which links are cut now. New working paths avoid them."""
        before, self.failed_links = self.failed_links, frozenset(links).intersection(self.fibres)
        for link in before ^ self.failed_links:
            fibre = self.fibres[link]
            fibre.costs = _costs(fibre.size, failed_links=link in self.failed_links)
            self.costs[link] = fibre.costs[fibre.free.bit_count()]

    def spare(self) -> dict[str, list[int]]:
        return {link: wavelengths_in(f.spare) for link, f in self.fibres.items() if f.spare}
