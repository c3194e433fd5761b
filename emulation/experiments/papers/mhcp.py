"""Guo et al.: Hamiltonian cycles against shared backup paths, across domains."""

from ..charts import Chart, bars_note, panels
from .bench import StudyContext, where
from .verdicts import ClaimCheck, savings, up_to

_CLAIMED = {"redundancy": 0.7, "blocking": 0.4}
_VARIANTS = {
    "as published": {"gateways": "random"},
    "with our choice of borders": {"gateways": "best"},
    "with that and exact spare": {"reserve": "exact"},
}


def study(bench: StudyContext) -> tuple[list[ClaimCheck], Chart]:
    groups = bench.sweep("mhcp", requests=[10, 40])
    baseline = where(groups, scheme="msp")
    findings = [
        up_to(
            f"{figure.capitalize()} is up to {claimed:.0%} lower than MSP's, {variant}",
            claimed,
            savings(where(groups, **settings), baseline, figure),
        )
        for figure, claimed in _CLAIMED.items()
        for variant, settings in _VARIANTS.items()
    ]
    drawn = [panel for figure in _CLAIMED for panel in panels(groups, "requests", figure)]
    return findings, Chart("MHCP against MSP, 4 wavelengths", drawn, bars_note(groups))
