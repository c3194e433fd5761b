"""Wang, Guo et al.: sub-paths on a virtual topology, against whole paths and equal parts."""

from collections.abc import Sequence

from ..charts import Chart, error_bars_note, panels
from ..figures import SeedGroup
from .context import StudyContext, where
from .verdicts import ClaimCheck, describe_extremes, everywhere, percent, savings


def study(context: StudyContext) -> tuple[list[ClaimCheck], Chart]:
    """Check the claims on blocking, under a tight and a loose time bound, and on search effort."""
    groups = context.sweep("spavt", requests=[50, 100])
    checks = [
        _check_tight_bound(where(groups, max_switch_us=4500)),
        _check_loose_bound(where(groups, max_switch_us=7000)),
        _check_dijkstra_runs(groups),
    ]
    drawn = [*panels(groups, "requests", "blocking"), *panels(groups, "requests", "dijkstra_runs")]
    title = "SPAVT against SPP and SSP, 100 wavelengths"
    return checks, Chart(title, drawn, error_bars_note(groups))


def _check_tight_bound(groups: Sequence[SeedGroup]) -> ClaimCheck:
    saved = savings(where(groups, scheme="spavt"), where(groups, scheme="spp"), "blocking")
    return everywhere(
        claim="Far less blocking than SPP at 4,500 µs",
        ours=describe_extremes(saved),
        passes=(each.mean >= 0.5 and each.low > 0 for each in saved),
        test="blocking is at most half SPP's, and clearly lower,",
        points="points",
    )


def _check_loose_bound(groups: Sequence[SeedGroup]) -> ClaimCheck:
    estimates = (group.estimate("blocking") for group in where(groups, scheme="spavt"))
    blocking = [estimate for estimate in estimates if estimate]
    return everywhere(
        claim="Nearly no blocking at 7,000 µs",
        ours=f"at best {percent(min(blocking))}, at worst {percent(max(blocking))}",
        passes=(each.mean < 0.01 for each in blocking),
        test="blocking is under 1%",
        points="points",
    )


def _check_dijkstra_runs(groups: Sequence[SeedGroup]) -> ClaimCheck:
    saved = savings(where(groups, scheme="spavt"), where(groups, scheme="ssp"), "dijkstra_runs")
    return everywhere(
        claim="30 to 50% fewer Dijkstra runs than SSP",
        ours=describe_extremes(saved),
        passes=(each.mean >= 0.3 and each.low > 0 for each in saved),
        test="there are at least 30% fewer, and clearly fewer,",
        points="points",
    )
