"""The bit rates of requests on a flexible grid: the value of `--gbps`, and the draws from it."""

import re
from collections.abc import Iterable, Iterator
from random import Random
from typing import NamedTuple

from ..errors import BadInput
from .network import Demand
from .values import number, whole
from .wording import shown

#: No signal comes near it: a fibre's 4,094 slots would have to carry 244 Gb/s each.
MAX_GBPS = 1_000_000
_ONE_BIT = 1e-9


def rate(value: object, what: str) -> float:
    """One request's rate in Gb/s, or BadInput."""
    gbps = number(value, what, -MAX_GBPS, 1e15)
    if not 0 < gbps <= MAX_GBPS:
        raise BadInput(f"{what} must be above 0 and at most {MAX_GBPS:,} Gb/s, not {shown(value)}")
    if gbps < _ONE_BIT:
        raise BadInput(f"{what} is less than one bit a second: {shown(value)} Gb/s")
    return gbps


def rate_in_unit(value: object, gbps_per_unit: float, what: str) -> float:
    """One request's rate in Gb/s, from a value in another unit. Raises BadInput.

    >>> rate_in_unit("37500", 1e-3, "the rate"), rate_in_unit(1e11, 1e-9, "the rate")
    (37.5, 100)
    """
    if gbps_per_unit == 1:
        return rate(value, what)
    # Without the rounding, 3e11 b/s would be 300.00000000000006 Gb/s.
    return rate(f"{number(value, what) * gbps_per_unit:.12g}", what)


class Rates(NamedTuple):
    """One rate in Gb/s, or the whole numbers from `low` to `high`.

    >>> Rates.parse("25-50"), Rates.parse("37.5")
    (Rates(low=25, high=50), Rates(low=37.5, high=37.5))
    """

    low: float
    high: float

    @classmethod
    def parse(cls, typed: str) -> "Rates":
        """The rates of `--gbps N` or `--gbps LOW-HIGH`. Raises BadInput."""
        span = re.fullmatch(r"\s*([\d.]+)\s*[-\N{EN DASH}]\s*([\d.]+)\s*", typed)
        if not span:
            gbps = rate(typed, "--gbps")
            return cls(gbps, gbps)
        low, high = (whole(end, "each end of --gbps", 1, MAX_GBPS) for end in span.groups())
        if low > high:
            raise BadInput(f"--gbps {typed} runs backwards; write {high}-{low}")
        return cls(low, high)

    def draws(self, seed: int | str) -> Iterator[float]:
        """An endless stream of rates, each as likely as the others."""
        # Of Random's methods, only `random` is promised to give the same values in every Python.
        draw = Random(f"rates {seed}").random
        while True:
            yield self.low + int(draw() * (self.high - self.low + 1))


def with_rates(demands: Iterable[Demand], rates: Rates, seed: int | str) -> Iterator[Demand]:
    """The demands in order, with a drawn rate in each that has none of its own.

    >>> [demand.gbps for demand in with_rates([Demand("A", "B"), Demand("A", "C", 1, 400)],
    ...                                       Rates(100, 100), seed=0)]
    [100, 400]
    """
    # A demand with a rate of its own uses up a draw too, so that it changes no other demand's rate.
    for demand, drawn in zip(demands, rates.draws(seed), strict=False):
        if demand.gbps is None:
            yield Demand(demand.source, demand.target, demand.units, drawn)
        else:
            yield demand
