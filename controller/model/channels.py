"""A channel: the piece of one link's spectrum that a signal occupies."""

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
