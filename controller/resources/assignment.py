"""Spectrum assignment: which of the free wavelengths, or slots, a working signal takes.

Say that the slots 1-4 and 7-8 are free along a section, and a signal needs two. First fit takes
1-2, and last fit 7-8. Best fit takes 7-8 too, as that is the smallest gap that holds it.
"""

from collections.abc import Callable, Iterable
from functools import cached_property
from inspect import isfunction
from numbers import Integral
from random import Random

from .. import plugins
from ..errors import Blocked, Reason
from ..model.channels import runs_in, starts_in, wavelengths_in
from ..model.transmission import RegeneratorSection
from ..plugin_errors import CAUGHT, failure


class SpectrumChoice:
    """The spectrum that one signal could have between two regenerations. There is always some."""

    def __init__(
        self, section: RegeneratorSection, taken: Callable[[], Iterable[int]], random: Random
    ) -> None:
        """`taken` gives a bit mask of the slots in use for each of the controller's links."""
        #: The links on which the signal must have the same slots.
        self.links = section.links
        #: How many adjacent slots it needs. On the fixed grid that is one wavelength.
        self.width = section.width
        #: A source of chance that `--seed` decides.
        self.random = random
        self._free, self._taken = section.usable, taken

    @cached_property
    def starts(self) -> list[int]:
        """The first slots that would do, in order. The answer must be one of them."""
        return wavelengths_in(starts_in(self._free, self.width))

    @cached_property
    def gaps(self) -> list[range]:
        """The runs of slots that are free on every link and wide enough, in order."""
        return [gap for gap in runs_in(self._free) if len(gap) >= self.width]

    def in_use(self, slot: int) -> int:
        """On how many of the controller's links a slot is taken, working or spare."""
        return sum(mask >> slot & 1 for mask in self._taken())


#: Gives the first slot for a signal.
Assignment = Callable[[SpectrumChoice], int]


def last_fit(choice: SpectrumChoice) -> int:
    return choice.gaps[-1].stop - choice.width


def best_fit(choice: SpectrumChoice) -> int:
    """The start of the smallest gap, which leaves the large ones for wide signals."""
    return min(choice.gaps, key=len).start


def random_fit(choice: SpectrumChoice) -> int:
    return choice.starts[int(choice.random.random() * len(choice.starts))]


#: First fit has no function, as `Spectrum` does it more quickly by itself.
BUILT_IN_ASSIGNMENTS = {
    "first-fit": None,
    "last-fit": last_fit,
    "best-fit": best_fit,
    "random": random_fit,
}


def assignment_named(name: str) -> Assignment | None:
    """The rule of `--assignment`: built in, installed or in a file. None is first fit."""
    if name in BUILT_IN_ASSIGNMENTS:
        return BUILT_IN_ASSIGNMENTS[name]
    return _checked(plugins.find(name, "assignment", isfunction, BUILT_IN_ASSIGNMENTS))


def _checked(rule: Assignment) -> Assignment:
    """A plug-in as a rule. If it answers wrongly, that request is blocked."""

    def assign(choice: SpectrumChoice) -> int:
        starts = set(choice.starts)  # The plug-in could change the list.
        try:
            start: object = rule(choice)
        except CAUGHT as error:
            raise failure(f"the assignment {rule.__name__}", error, serving=True) from error
        if not (isinstance(start, Integral) and int(start) in starts):
            # This may reach the parent, and so must not say which slots were on offer.
            raise Blocked(Reason.UNSOUND, f"{rule.__name__} chose none of the `starts`")
        return int(start)

    return assign
