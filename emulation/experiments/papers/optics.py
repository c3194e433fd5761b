"""Real light: the published blocking of first fit, and what continuity and reach cost protection.

The published figures are those of Doherty et al., "Reinforcement Learning for Dynamic Resource
Allocation in Optical Networks: Hype or Hope?" (arXiv 2502.12804), and of its simulator XLRON.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ...simulator.intervals import Estimate
from ..charts import Chart, ChartPanel, exact
from ..figures import FIGURES, SeedGroup
from .context import StudyContext, where
from .verdicts import ClaimCheck, Measurement, describe_saving, percent, saving, within

#: How far HALO's blocking may lie from a published one, as a share of that.
_TOLERANCE = 0.15


class _PublishedRow(NamedTuple):
    spectrum: str
    #: In Erlang. No two rows have the same, so it picks the row out of the experiment.
    load: int
    blocking: float


_PUBLISHED = (
    _PublishedRow("40 wavelengths", 180, 0.0091),
    _PublishedRow("40 wavelengths", 210, 0.0198),
    _PublishedRow("40 wavelengths", 240, 0.0381),
    _PublishedRow("80 slots", 120, 0.0231),
)
#: Each series of runs under protection, by its name. Each adds one limit to the one before.
_Limits = dict[str, Sequence[SeedGroup]]


def study(context: StudyContext) -> tuple[list[ClaimCheck | Measurement], Chart]:
    """Check the four published rows, and measure each scheme as light is limited step by step."""
    # Each row sets its own number of requests, over which only a scheme's setting prevails.
    first_fit = context.sweep("first-fit", scheme={"scheme": "none", "requests": 1000})
    ours = {row: _estimate(where(first_fit, load=row.load)[0], "blocking") for row in _PUBLISHED}
    protected = context.sweep("optics", requests=30)
    limits = _by_limit(protected)
    findings: list[ClaimCheck | Measurement] = [_check(row, ours[row]) for row in _PUBLISHED]
    findings += _measurements(limits)
    drawn = [
        _published_panel(ours),
        *(_scheme_panel(limits, figure) for figure in ("blocking", "redundancy", "regenerators")),
    ]
    seeds = f"{len(first_fit[0].rows)} seeds on NSFNET, and {len(protected[0].rows)} elsewhere"
    return findings, Chart("Continuity and reach", drawn, f"Error bars: 95% intervals over {seeds}")


def _check(row: _PublishedRow, ours: Estimate) -> ClaimCheck:
    claim = (
        f"First fit on NSFNET with {row.spectrum} blocks {row.blocking:.2%} at {row.load} Erlang"
    )
    return within(claim, row.blocking, ours, _TOLERANCE)


def _by_limit(groups: Sequence[SeedGroup]) -> _Limits:
    reach = max(reach for group in groups for reach in group.values("reach"))
    return {
        "free conversion": where(groups, conversion=None),
        "conversion at borders": where(groups, conversion="borders", reach=None),
        f"conversion at borders and a reach of {reach:,.0f} km": where(groups, reach=reach),
    }


def _measurements(limits: _Limits) -> list[Measurement]:
    """A row for each scheme under each limit. Every series has the schemes in the same order."""
    rows = []
    for of_scheme in zip(*limits.values(), strict=True):
        free = of_scheme[0]
        rows += [_measure(name, group, free) for name, group in zip(limits, of_scheme, strict=True)]
    return rows


def _measure(limit: str, group: SeedGroup, free: SeedGroup) -> Measurement:
    """One scheme's figures under a limit, and against its own with free conversion."""
    figures = [f"it blocks {percent(_estimate(group, 'blocking'))}"]
    if any(group.values("spare")):
        redundancy = f"redundancy is {_with_interval(_estimate(group, 'redundancy'))}"
        if group is not free:
            redundancy += f", {describe_saving(saving(group, free, 'redundancy'))}"
        figures.append(redundancy)
    if regenerators := group.estimate("regenerators"):
        figures.append(f"a lightpath takes {_with_interval(regenerators)} regenerators")
    settings = group.settings
    return Measurement(
        f"{settings['scheme']} on {settings['network']} at {settings['load']} Erlang, with {limit}",
        "; ".join(figures),
        "Each seed gives all schemes and limits the same requests. Brackets hold 95% intervals "
        "over the seeds. Higher and lower are against the same scheme with free conversion.",
    )


def _estimate(group: SeedGroup, figure: str) -> Estimate:
    """The estimate of a figure that every run has."""
    estimate = group.estimate(figure)
    assert estimate is not None
    return estimate


def _with_interval(estimate: Estimate) -> str:
    return f"{estimate.mean:.2f} ({estimate.low:.2f} to {estimate.high:.2f})"


def _published_panel(ours: dict[_PublishedRow, Estimate]) -> ChartPanel:
    names = {row: str(row.load) for row in ours}
    series = {
        "HALO": {names[row]: estimate for row, estimate in ours.items()},
        "published": {names[row]: exact(row.blocking) for row in ours},
    }
    title = "First fit on NSFNET: 40 wavelengths, but 80 slots at 120 Erlang"
    return ChartPanel(title, "Load (Erlang)", FIGURES["blocking"], series)


def _scheme_panel(limits: _Limits, figure: str) -> ChartPanel:
    """A bar for each scheme and limit. Free conversion counts no regenerators, and leaves a gap."""
    series = {
        limit: {group.settings["scheme"]: group.estimate(figure) for group in groups}
        for limit, groups in limits.items()
    }
    settings = next(iter(limits.values()))[0].settings
    title = "{network}, {wavelengths} wavelengths, {load} Erlang".format_map(settings)
    return ChartPanel(title, "", FIGURES[figure], series)
