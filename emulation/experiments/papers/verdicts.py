"""From figures to verdicts."""

from collections.abc import Iterable, Sequence
from enum import StrEnum
from statistics import fmean
from typing import NamedTuple

from ...simulator.intervals import Estimate, fieller, over_seeds
from ..figures import Row, SeedGroup


class Verdict(StrEnum):
    HOLDS = "holds"
    IN_PART = "holds in part"
    FAILS = "does not hold"


class ClaimCheck(NamedTuple):
    claim: str
    ours: str
    verdict: Verdict
    rule: str

    def row(self, paper: str) -> Row:
        return {"paper": paper, **self._asdict(), "verdict": self.verdict.value}


def saving(ours: SeedGroup, baseline: SeedGroup, figure: str) -> Estimate:
    """By what share ours is lower. A seed gives both the same requests, so runs are paired.

    Where the baseline may be 0 a share has no bounds, and the interval is the difference's, scaled.
    """
    mine, theirs = ours.values(figure), baseline.values(figure)
    gaps = [b - a for a, b in zip(mine, theirs, strict=True)]
    scale = fmean(theirs) or fmean(mine) or 1
    mean, low, high = fieller(gaps, theirs) or (value / scale for value in over_seeds(gaps))
    return Estimate(mean, low, min(high, 1))


def savings(
    ours: Sequence[SeedGroup], baselines: Sequence[SeedGroup], figure: str
) -> list[Estimate]:
    return [saving(*pair, figure) for pair in zip(ours, baselines, strict=True)]


def everywhere(claim: str, ours: str, passes: Iterable[bool], test: str, points: str) -> ClaimCheck:
    """For a claim about every point of an experiment."""
    results = list(passes)
    verdict = Verdict.HOLDS if all(results) else Verdict.IN_PART if any(results) else Verdict.FAILS
    rule = f"Holds if {test} at all {points}; in part if at some."
    return ClaimCheck(
        claim, f"{ours}; met at {sum(results)} of {len(results)} {points}", verdict, rule
    )


def up_to(claim: str, claimed: float, found: Sequence[Estimate]) -> ClaimCheck:
    """For a claim of `up to so much lower`."""
    lower, higher = [e for e in found if e.low > 0], [e for e in found if e.high < 0]
    verdict = Verdict.IN_PART if lower else Verdict.FAILS
    if any(each.mean >= claimed for each in lower) and not higher:
        verdict = Verdict.HOLDS
    rule = (
        f"Holds if some point is clearly lower, by {claimed:.0%} or more, and none is clearly "
        "higher; in part if some point is clearly lower."
    )
    counts = f"clearly lower at {len(lower)} and higher at {len(higher)} of {len(found)} points"
    return ClaimCheck(claim, f"{span(found)}; {counts}", verdict, rule)


def percent(share: Estimate) -> str:
    return f"{share.mean:.1%} ({share.low * 100:z.1f} to {share.high * 100:z.1f})"


def change(saved: Estimate) -> str:
    """Such as `12.0% (9.5 to 14.5) lower`."""
    mean, low, high = saved
    if not any(saved):
        return "the same"
    return (
        f"{percent(saved)} lower"
        if mean >= 0
        else f"{percent(Estimate(-mean, -high, -low))} higher"
    )


def span(saved: Sequence[Estimate]) -> str:
    """The extremes. A clear difference goes before a larger one that may be chance."""
    lower, higher = [e for e in saved if e.low > 0], [e for e in saved if e.high < 0]
    best, worst = change(max(lower or saved)), change(min(higher or saved))
    return best if best == worst else f"at best {best}, at worst {worst}"
