"""The switching-time model of Wang, Guo et al., in microseconds.

With n hops from the head of a sub-path to the node before the cut, and h hops of backup:

    t = F + nP + (n + 1)D + 2hP + 2(h + 1)D + (h + 1)X

That is a constant, plus a term for each hop back, plus a term for each hop of backup.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from math import ceil, inf

from ..errors import BadInput
from ..model.network import Link

#: Light in glass.
US_PER_KM = 5.0


@dataclass(frozen=True, slots=True)
class Timing:
    detect: float = 10
    process: float = 10
    cross_connect: float = 10
    propagate: float = 400
    #: Take P from a link's length, where it has one.
    by_length: bool = False

    def __post_init__(self) -> None:
        for name in ("detect", "process", "cross_connect", "propagate"):
            if not 0 <= (value := getattr(self, name)) < inf:
                raise BadInput(f"--{name.replace('_', '-')}-us must be 0 or more, not {value}")

    @property
    def constant(self) -> float:
        return self.detect + 3 * self.process + self.cross_connect

    def back(self, link: Link) -> float:
        return self._propagation(link) + self.process

    def along(self, link: Link) -> float:
        return 2 * self._propagation(link) + 2 * self.process + self.cross_connect

    def _propagation(self, link: Link) -> float:
        return link.km * US_PER_KM if self.by_length and link.km is not None else self.propagate


class Delays:
    """The model's terms for a set of links."""

    def __init__(self, timing: Timing, links: Iterable[Link]) -> None:
        links = list(links)
        self.constant = timing.constant
        self.back = {link.id: timing.back(link) for link in links}
        self.along = {link.id: timing.along(link) for link in links}

    def before_backup(self, primary: tuple[str, ...]) -> float:
        """All of the time but the backup's, for the worst cut: the last link, either way."""
        back = [self.back[link] for link in primary]
        return self.constant + sum(back) - min(back[0], back[-1])

    def worst(self, primary: tuple[str, ...], backup: tuple[str, ...]) -> float:
        return self.before_backup(primary) + sum(self.along[link] for link in backup)


def whole_us(time: float) -> int:
    """Rounded up, but not for the dust that sums of floats gather."""
    return ceil(time - 1e-6)


def too_slow(bound: float, least: float) -> str:
    return f"no route meets {bound:g} µs; the smallest bound that would do is {whole_us(least)} µs"
