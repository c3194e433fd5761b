"""95% confidence intervals: over seeds, and for the blocking of one run."""

from collections.abc import Sequence
from itertools import pairwise
from math import sqrt
from statistics import covariance, fmean, stdev, variance
from typing import NamedTuple

_Z = 1.959964
_STUDENT = dict(enumerate((12.7062, 4.3027, 3.1824, 2.7764, 2.5706, 2.4469, 2.3646, 2.3060), 1))
_FEWEST_BATCHES, _MOST_BATCHES = 4, 25
#: A batch should last this many mean holding times, so that the next is nearly independent of it.
BATCH_HOLDINGS = 5


class Estimate(NamedTuple):
    mean: float
    low: float
    high: float


class BlockingCount(NamedTuple):
    """A stretch of a run."""

    requests: int
    blocked: int


def student(freedom: int) -> float:
    """The 97.5% point of Student's t, by the Cornish-Fisher expansion where that is good."""
    terms = (_Z**3 + _Z) / 4, (5 * _Z**5 + 16 * _Z**3 + 3 * _Z) / 96
    third = (3 * _Z**7 + 19 * _Z**5 + 17 * _Z**3 - 15 * _Z) / 384
    series = _Z + sum(term / freedom**power for power, term in enumerate((*terms, third), 1))
    return _STUDENT.get(freedom, series)


def over_seeds(values: Sequence[float]) -> Estimate:
    """The mean of independent runs. One run alone has an interval of no width."""
    mean, count = fmean(values), len(values)
    half = student(count - 1) * stdev(values) / sqrt(count) if count > 1 else 0
    return Estimate(mean, mean - half, mean + half)


def fieller(above: Sequence[float], below: Sequence[float]) -> Estimate | None:
    """The ratio of the means of paired runs. None where the one below may be 0."""
    if (count := len(below)) < 2:
        return None
    top, bottom, spread = fmean(above), fmean(below), student(count - 1) ** 2 / count
    if (a := bottom**2 - spread * variance(below)) <= 0:
        return None
    b, c = top * bottom - spread * covariance(above, below), top**2 - spread * variance(above)
    half = sqrt(max(b * b - a * c, 0))
    return Estimate(top / bottom, (b - half) / a, (b + half) / a)


def wilson(share: float, trials: float, quantile: float = _Z) -> Estimate:
    """Wilson's score interval, which stays within 0 and 1 and has a width at either."""
    pull = quantile**2 / trials
    centre = (share + pull / 2) / (1 + pull)
    half = sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    return Estimate(share, max(0, min(share, centre - half)), min(1, max(share, centre + half)))


def blocking(tallies: Sequence[BlockingCount], erlang: float | None) -> Estimate:
    """Blocks come in bursts, so a run is worth fewer independent requests than it has.

    Batch means say how many fewer, and Wilson's interval is taken over that many. Where nothing
    departs there is no steady state to cut into batches, and requests count as independent.
    """
    requests, blocked = map(sum, zip(*tallies, strict=True))
    share = blocked / requests
    if erlang is None or len(tallies) < _FEWEST_BATCHES:
        return wilson(share, requests)
    wanted = int(requests / (BATCH_HOLDINGS * max(erlang, 1)))
    batches = _merged(tallies, min(max(wanted, _FEWEST_BATCHES), _MOST_BATCHES, len(tallies)))
    trials = requests / _dispersion(batches, share, erlang)
    return wilson(share, trials, student(len(batches) - 1))


def _dispersion(batches: Sequence[BlockingCount], share: float, erlang: float) -> float:
    """The variance of the number blocked, over what independent requests would give.

    A run with few bursts says little of their size. So one more is assumed, of the order that a
    single link shows when it is offered this load and is nearly full: the load's square root.
    """
    assumed = 1 + sqrt(erlang)
    if not (bursts := sum(0 < blocked < requests for requests, blocked in batches)):
        return assumed
    squares = sum((blocked - share * requests) ** 2 / requests for requests, blocked in batches)
    seen = squares / (len(batches) - 1) / (share * (1 - share))
    return max(1, (bursts * seen + assumed) / (bursts + 1))


def _merged(tallies: Sequence[BlockingCount], count: int) -> list[BlockingCount]:
    edges = [len(tallies) * part // count for part in range(count + 1)]
    return [BlockingCount(*map(sum, zip(*tallies[a:b], strict=True))) for a, b in pairwise(edges)]
