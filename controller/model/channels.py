"""A channel: the piece of one link's spectrum that a signal occupies, and masks of them."""

from functools import lru_cache
from typing import NamedTuple


class Channel(NamedTuple):
    """`width` adjacent wavelengths on one link, from `wavelength` up. They are numbered from 1.

    On the fixed grid every channel is one wavelength wide. A route is a channel for each link, and
    a plan calls each of them a hop.
    """

    link: str
    wavelength: int
    width: int = 1

    @property
    def mask(self) -> int:
        """The channel as a bit mask, in which bit n stands for wavelength n."""
        return ((1 << self.width) - 1) << self.wavelength

    def slots(self) -> "tuple[Channel, ...]":
        """Each of its wavelengths, or slots of a flexible grid, as a channel of its own."""
        return (self,) if self.width == 1 else _slots_of(self)


#: `Channel`, but cached. The simulator takes the same few channels millions of times, and to find
#: one is quicker than to make it.
channel_at = lru_cache(maxsize=1 << 15)(Channel)


@lru_cache(maxsize=1 << 15)
def _slots_of(channel: Channel) -> tuple[Channel, ...]:
    return tuple(Channel(channel.link, channel.wavelength + at) for at in range(channel.width))


def starts_in(mask: int, width: int) -> int:
    """The slots of a bit mask at which `width` adjacent ones begin, as a bit mask.

    >>> bin(starts_in(0b1110110, 2)), bin(starts_in(0b1110110, 3))
    ('0b110010', '0b10000')
    """
    if width == 1:
        return mask
    covered = 1
    while 2 * covered <= width:
        mask &= mask >> covered
        covered *= 2
    return mask & mask >> (width - covered)


def lowest(mask: int) -> int:
    """The number of the lowest bit that is set."""
    return (mask & -mask).bit_length() - 1


def highest(mask: int) -> int:
    """The number of the highest bit that is set."""
    return mask.bit_length() - 1


def wavelengths_in(mask: int) -> list[int]:
    """The numbers of the bits that are set, in order."""
    bits = []
    while mask:
        bits.append((mask & -mask).bit_length() - 1)
        mask &= mask - 1
    return bits


def runs_in(mask: int) -> list[range]:
    """Each run of adjacent slots in a bit mask, in order.

    >>> runs_in(0b1110110)
    [range(1, 3), range(4, 7)]
    """
    runs = []
    while mask:
        start = lowest(mask)
        stop = start + lowest(~(mask >> start))
        runs.append(range(start, stop))
        mask = mask >> stop << stop
    return runs
