"""The rules that turn measured figures into a verdict on a claim, and the words that report it.

A point is one combination of settings, such as a network and a load. A saving is the share by which
a figure lies below a baseline's: 0.2 is 20% lower, and -0.5 is 50% higher. A difference is clear if
its 95% interval excludes 0.
"""

from collections.abc import Iterable, Sequence
from enum import StrEnum
from statistics import fmean
from typing import NamedTuple

from ...simulator.intervals import Estimate, fieller, over_seeds
from ..figures import Row, SeedGroup


class Verdict(StrEnum):
    """How far a claim is borne out, in the words of `claims.csv`."""

    HOLDS = "holds"
    IN_PART = "holds in part"
    FAILS = "does not hold"


class ClaimCheck(NamedTuple):
    """A claim beside what was measured. The fields' names are columns of `claims.csv`."""

    claim: str
    #: What HALO measured, in words.
    ours: str
    verdict: Verdict
    #: How the verdict was reached, in words.
    rule: str

    def row(self, paper: str) -> Row:
        return {"paper": paper, **self._asdict(), "verdict": self.verdict.value}


class Measurement(NamedTuple):
    """A row of `claims.csv` for figures that no paper makes a claim about, so none is judged."""

    subject: str
    #: What HALO measured, in words.
    ours: str
    #: How it was measured, in words.
    method: str

    def row(self, paper: str) -> Row:
        texts = self.subject, self.ours, "measured", self.method
        return {"paper": paper, **dict(zip(ClaimCheck._fields, texts, strict=True))}


def verdict_of(*, holds: bool, in_part: bool) -> Verdict:
    """The best verdict whose condition is met."""
    if holds:
        return Verdict.HOLDS
    return Verdict.IN_PART if in_part else Verdict.FAILS


def saving(ours: SeedGroup, baseline: SeedGroup, figure: str) -> Estimate:
    """The share by which our figure is below the baseline's.

    A seed gives both the same requests, so the runs are compared in pairs.
    """
    our_values, their_values = ours.values(figure), baseline.values(figure)
    gaps = [their - our for our, their in zip(our_values, their_values, strict=True)]
    share = fieller(gaps, their_values)
    if share is None:
        # The baseline may be 0, so the share has no bounds. Scale the gap's own interval instead.
        scale = fmean(their_values) or fmean(our_values) or 1
        share = Estimate(*(value / scale for value in over_seeds(gaps)))
    # No figure is negative, so no more than all of it can be saved.
    return share._replace(high=min(share.high, 1))


def savings(
    ours: Sequence[SeedGroup], baselines: Sequence[SeedGroup], figure: str
) -> list[Estimate]:
    """The saving at each point. Both sequences list the same points in the same order."""
    return [saving(*pair, figure) for pair in zip(ours, baselines, strict=True)]


def everywhere(claim: str, ours: str, passes: Iterable[bool], test: str, points: str) -> ClaimCheck:
    """Check a claim that is made of every point. `passes` says whether each point bears it out.

    `test` and `points` word the rule, as in "blocking is under 1%" and "loads".
    """
    results = list(passes)
    return ClaimCheck(
        claim,
        f"{ours}; met at {sum(results)} of {len(results)} {points}",
        verdict_of(holds=all(results), in_part=any(results)),
        f"Holds if {test} at all {points}; in part if at some.",
    )


def up_to(claim: str, claimed: float, saved: Sequence[Estimate]) -> ClaimCheck:
    """Check a claim such as "up to 40% lower" against the saving at each point."""
    lower, higher = _clearly_lower(saved), _clearly_higher(saved)
    reached = any(each.mean >= claimed for each in lower)
    verdict = verdict_of(holds=reached and not higher, in_part=bool(lower))
    rule = (
        f"Holds if some point is clearly lower, by {claimed:.0%} or more, and none is clearly "
        "higher; in part if some point is clearly lower."
    )
    counts = f"clearly lower at {len(lower)} and higher at {len(higher)} of {len(saved)} points"
    return ClaimCheck(claim, f"{describe_extremes(saved)}; {counts}", verdict, rule)


def within(claim: str, published: float, ours: Estimate, tolerance: float) -> ClaimCheck:
    """Check that our share is near a published one. `tolerance` is a share of the published."""
    mean, low, high = (abs(value / published - 1) <= tolerance for value in ours)
    # The whole interval must be near, or a lucky run could make the claim hold.
    verdict = verdict_of(holds=low and high, in_part=mean)
    below = Estimate(*(1 - value / published for value in (ours.mean, ours.high, ours.low)))
    rule = (
        f"Holds if the whole 95% interval is within {tolerance:.0%} of the published figure; "
        "in part if the mean is."
    )
    return ClaimCheck(
        claim, f"{percent(ours, 2)}, which is {describe_saving(below)}", verdict, rule
    )


def percent(share: Estimate, decimals: int = 1) -> str:
    """A share and its interval, as in `12.0% (9.5 to 14.5)`."""
    low, high = (f"{end * 100:z.{decimals}f}" for end in (share.low, share.high))
    return f"{share.mean:.{decimals}%} ({low} to {high})"


def describe_saving(saved: Estimate) -> str:
    """A saving in words, as in `12.0% (9.5 to 14.5) lower`. A negative one is `higher`."""
    mean, low, high = saved
    if mean == low == high == 0:
        return "the same"
    if mean >= 0:
        return f"{percent(saved)} lower"
    return f"{percent(Estimate(-mean, -high, -low))} higher"


def describe_against(saved: Estimate, baseline: str) -> str:
    """A saving with its baseline, as in `12.0% (9.5 to 14.5) lower than MDG's`."""
    return f"{describe_saving(saved)} {'than' if any(saved) else 'as'} {baseline}"


def describe_extremes(saved: Sequence[Estimate]) -> str:
    """The best and the worst saving. A clear one goes before a larger one that may be chance."""
    best = describe_saving(max(_clearly_lower(saved) or saved))
    worst = describe_saving(min(_clearly_higher(saved) or saved))
    return best if best == worst else f"at best {best}, at worst {worst}"


def _clearly_lower(saved: Sequence[Estimate]) -> list[Estimate]:
    return [each for each in saved if each.low > 0]


def _clearly_higher(saved: Sequence[Estimate]) -> list[Estimate]:
    return [each for each in saved if each.high < 0]
