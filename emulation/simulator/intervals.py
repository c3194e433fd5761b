"""95% confidence intervals: of a mean over seeds, of a ratio, and of one run's blocking.

Blocked requests come in bursts, while the network is nearly full. So a run says less about the
blocking probability than as many independent requests would. Take two runs at 10 Erlang that each
block 1,000 of 20,000 requests:

    5 blocked in every 100                0.05, from 0.047 to 0.053
    500 blocked in each of two bursts     0.05, from 0.019 to 0.122

`blocking` finds how bursty a run was by the method of batch means, and widens the interval to suit.
"""

from collections.abc import Sequence
from itertools import pairwise
from math import sqrt
from statistics import covariance, fmean, stdev, variance
from typing import NamedTuple

#: The 97.5% point of the normal distribution.
_Z = 1.959964
#: The 97.5% point of Student's t for 1 to 8 degrees of freedom, where the expansion is poor.
_STUDENT_T = (12.7062, 4.3027, 3.1824, 2.7764, 2.5706, 2.4469, 2.3646, 2.3060)
_MIN_BATCHES, _MAX_BATCHES = 4, 25
#: A batch should last this many mean holding times, so that the next is nearly independent of it.
_BATCH_HOLDING_TIMES = 5


class Estimate(NamedTuple):
    """An estimated value, and the two ends of its 95% confidence interval."""

    mean: float
    low: float
    high: float


class BlockingCount(NamedTuple):
    """A number of consecutive requests, and how many of them were blocked."""

    requests: int
    blocked: int


def student_t(degrees_of_freedom: int) -> float:
    """The 97.5% point of Student's t: from a table, or by the Cornish-Fisher expansion."""
    if degrees_of_freedom <= len(_STUDENT_T):
        return _STUDENT_T[degrees_of_freedom - 1]
    terms = (
        (_Z**3 + _Z) / 4,
        (5 * _Z**5 + 16 * _Z**3 + 3 * _Z) / 96,
        (3 * _Z**7 + 19 * _Z**5 + 17 * _Z**3 - 15 * _Z) / 384,
    )
    return _Z + sum(term / degrees_of_freedom**power for power, term in enumerate(terms, 1))


def over_seeds(values: Sequence[float]) -> Estimate:
    """The mean of independent runs, with Student's interval. One run's interval has no width."""
    mean, count = fmean(values), len(values)
    if count == 1:
        return Estimate(mean, mean, mean)
    half_width = student_t(count - 1) * stdev(values) / sqrt(count)
    return Estimate(mean, mean - half_width, mean + half_width)


def fieller(numerators: Sequence[float], denominators: Sequence[float]) -> Estimate | None:
    """The ratio of two means over paired runs, with its interval by Fieller's theorem.

    The interval's ends are the roots of a r² - 2 b r + c. It has none, and the result is None,
    where the mean of the denominators cannot be told from 0.
    """
    count = len(denominators)
    if count < 2:
        return None
    top, bottom = fmean(numerators), fmean(denominators)
    scale = student_t(count - 1) ** 2 / count
    a = bottom**2 - scale * variance(denominators)
    if a <= 0:
        return None
    b = top * bottom - scale * covariance(numerators, denominators)
    c = top**2 - scale * variance(numerators)
    root = sqrt(max(b * b - a * c, 0))
    return Estimate(top / bottom, (b - root) / a, (b + root) / a)


def wilson(share: float, trials: float, quantile: float = _Z) -> Estimate:
    """Wilson's score interval for a share of independent trials.

    Unlike the normal approximation it stays between 0 and 1, and has a width at a share of 0.
    """
    weight = quantile**2 / trials
    centre = (share + weight / 2) / (1 + weight)
    half_width = sqrt(weight * share * (1 - share) + weight**2 / 4) / (1 + weight)
    # Rounding must not put an end beyond 0 or 1, or on the wrong side of the share itself.
    low = max(0, min(share, centre - half_width))
    high = min(1, max(share, centre + half_width))
    return Estimate(share, low, high)


def independent_batches(requests: int, erlang: float) -> int:
    """How many nearly independent batches a run holds, at `erlang` requests a holding time."""
    return int(requests / (_BATCH_HOLDING_TIMES * max(erlang, 1)))


def blocking(counts: Sequence[BlockingCount], erlang: float | None) -> Estimate:
    """A run's blocking probability, from the counts of its consecutive steps.

    Batch means say how many independent requests the run is worth, and Wilson's interval is taken
    over that many. Where nothing departs (`erlang` is None) there is no steady state to cut into
    batches, and the requests count as independent.
    """
    requests, blocked = _total(counts)
    share = blocked / requests
    if erlang is None or len(counts) < _MIN_BATCHES:
        return wilson(share, requests)
    wanted = max(independent_batches(requests, erlang), _MIN_BATCHES)
    batches = _merged(counts, min(wanted, _MAX_BATCHES, len(counts)))
    effective_requests = requests / _dispersion(batches, share, erlang)
    return wilson(share, effective_requests, student_t(len(batches) - 1))


def _dispersion(batches: Sequence[BlockingCount], share: float, erlang: float) -> float:
    """The variance of the number blocked, divided by what independent requests would give.

    A run with few bursts says little about their size. So one more burst is assumed, of the order
    that a single, nearly full link shows when it is offered this load: the load's square root.
    """
    assumed = 1 + sqrt(erlang)
    bursts = sum(0 < blocked < requests for requests, blocked in batches)
    if not bursts:
        return assumed
    squares = sum((blocked - share * requests) ** 2 / requests for requests, blocked in batches)
    observed = squares / (len(batches) - 1) / (share * (1 - share))
    return max(1, (bursts * observed + assumed) / (bursts + 1))


def _merged(counts: Sequence[BlockingCount], batches: int) -> list[BlockingCount]:
    """Add consecutive counts up into so many batches, of nearly equal size."""
    edges = [len(counts) * batch // batches for batch in range(batches + 1)]
    return [_total(counts[start:end]) for start, end in pairwise(edges)]


def _total(counts: Sequence[BlockingCount]) -> BlockingCount:
    return BlockingCount(sum(c.requests for c in counts), sum(c.blocked for c in counts))
