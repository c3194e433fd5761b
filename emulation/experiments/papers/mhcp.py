"""Guo et al.: Hamiltonian cycles against shared backup paths, across domains."""

from ..charts import Chart, error_bars_note, panels
from .context import StudyContext, where
from .verdicts import ClaimCheck, savings, up_to

#: The greatest saving against MSP that the paper claims in each figure.
_CLAIMED = {"redundancy": 0.7, "blocking": 0.4}
#: The setting that picks each variant of MHCP out of the experiment.
_VARIANTS = {
    "as published": {"gateways": "random"},
    "with our choice of borders": {"gateways": "best"},
    "with that and exact spare": {"reserve": "exact"},
}


def study(context: StudyContext) -> tuple[list[ClaimCheck], Chart]:
    """Check both claims for MHCP as published, and for each of HALO's two changes to it."""
    groups = context.sweep("mhcp", requests=[10, 40])
    baseline = where(groups, scheme="msp")
    checks = [
        up_to(
            f"{figure.capitalize()} is up to {claimed:.0%} lower than MSP's, {variant}",
            claimed,
            savings(where(groups, **settings), baseline, figure),
        )
        for figure, claimed in _CLAIMED.items()
        for variant, settings in _VARIANTS.items()
    ]
    drawn = [panel for figure in _CLAIMED for panel in panels(groups, "requests", figure)]
    return checks, Chart("MHCP against MSP, 4 wavelengths", drawn, error_bars_note(groups))
