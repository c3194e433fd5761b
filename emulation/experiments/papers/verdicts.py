"""From figures to verdicts, by rules that are fixed beforehand."""

from collections.abc import Iterable, Sequence
from enum import StrEnum
from statistics import fmean
from typing import NamedTuple

from emulation.experiments.figures import Group, Row
from emulation.simulator.intervals import Estimate, over_seeds


class Verdict(StrEnum):
    HOLDS = "holds"
    IN_PART = "holds in part"
    FAILS = "does not hold"


class Finding(NamedTuple):
    claim: str
    ours: str
    verdict: Verdict
    rule: str

    def row(self, paper: str) -> Row:
        return {"paper": paper, **self._asdict(), "verdict": self.verdict.value}


def saving(ours: Group, baseline: Group, figure: str) -> Estimate:
    """By what share ours is lower. A seed gives both the same requests, so runs are paired."""
    theirs = baseline.values(figure)
    gaps = over_seeds([b - a for a, b in zip(ours.values(figure), theirs, strict=True)])
    scale = fmean(theirs) or fmean(ours.values(figure)) or 1
    return Estimate(*(value / scale for value in gaps))


def savings(ours: Sequence[Group], baselines: Sequence[Group], figure: str) -> list[Estimate]:
    return [saving(*pair, figure) for pair in zip(ours, baselines, strict=True)]


def everywhere(claim: str, ours: str, passes: Iterable[bool], test: str, points: str) -> Finding:
    """For a claim about every point of an experiment."""
    results = list(passes)
    verdict = Verdict.HOLDS if all(results) else Verdict.IN_PART if any(results) else Verdict.FAILS
    rule = f"Holds if {test} at all {points}; in part if at some."
    return Finding(
        claim, f"{ours}; met at {sum(results)} of {len(results)} {points}", verdict, rule
    )


def up_to(claim: str, claimed: float, found: Sequence[Estimate]) -> Finding:
    """For a claim of `up to so much lower`."""
    real = [each for each in found if each.low > 0]
    verdict = Verdict.IN_PART if real else Verdict.FAILS
    if any(each.mean >= claimed for each in real):
        verdict = Verdict.HOLDS
    rule = (
        f"Holds if some point saves {claimed:.0%} and its interval lies above 0; "
        "in part if a smaller saving's does."
    )
    ours = f"{span(found)}; clearly lower at {len(real)} of {len(found)} points"
    return Finding(claim, ours, verdict, rule)


def percent(estimate: Estimate) -> str:
    return f"{estimate.mean:.1%} ± {(estimate.high - estimate.mean) * 100:.1f}"


def span(found: Sequence[Estimate], verb: str = "saves") -> str:
    least, most = percent(min(found)), percent(max(found))
    return f"{verb} {least}" + (f" to {most}" if most != least else "")
