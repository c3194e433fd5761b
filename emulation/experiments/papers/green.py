"""Sun, Hou and Guo: power-aware grooming against MDG, the baseline that routes by hop count."""

from collections.abc import Sequence
from typing import NamedTuple

from ..charts import Chart, ChartPanel, error_bars_note
from ..figures import FIGURES, SeedGroup
from .context import StudyContext, where
from .verdicts import ClaimCheck, describe_extremes, everywhere, saving, verdict_of


class _AtLoad(NamedTuple):
    """The results at one load: green grooming's for each α, and MDG's, which has no α."""

    by_alpha: Sequence[SeedGroup]
    mdg: SeedGroup


def study(context: StudyContext) -> tuple[list[ClaimCheck], Chart]:
    """Check the claims on the ratio of power consumed to power saved, and on the best α."""
    groups = context.sweep("green", requests=200, loads=[20])
    loads = [
        _AtLoad(where(groups, scheme="green", load=mdg.settings["load"]), mdg)
        for mdg in where(groups, scheme="mdg")
    ]
    drawn = [_panel(load, figure) for figure in ("power_ratio", "watts") for load in loads]
    chart = Chart("Green grooming against MDG, which has no α", drawn, error_bars_note(groups))
    return [_check_power_ratio(loads), _check_best_alpha(loads)], chart


def _check_power_ratio(loads: Sequence[_AtLoad]) -> ClaimCheck:
    pairs = [(green, load.mdg) for load in loads for green in load.by_alpha]
    ratios = [saving(green, mdg, "power_ratio") for green, mdg in pairs]
    # The ratio can fall while the power drawn does not, so the watts are reported beside it.
    watts = [saving(green, mdg, "watts") for green, mdg in pairs]
    return everywhere(
        claim="The power ratio is below MDG's",
        ours=f"the ratio is {describe_extremes(ratios)}; watts are {describe_extremes(watts)}",
        passes=(each.low > 0 for each in ratios),
        test="the ratio is clearly lower",
        points="pairs of α and load",
    )


def _check_best_alpha(loads: Sequence[_AtLoad]) -> ClaimCheck:
    best = [alpha for load in loads for alpha in _best_alphas(load.by_alpha)]
    low = sum(alpha <= 0.5 for alpha in best)
    return ClaimCheck(
        "The best α is usually 0.5 or less",
        f"it is in {low} of {len(best)} cases: {', '.join(map(str, best))}",
        verdict_of(holds=2 * low > len(best), in_part=2 * low == len(best)),
        "Holds if that is so for more than half the pairs of load and seed; in part if for half.",
    )


def _best_alphas(by_alpha: Sequence[SeedGroup]) -> list[float]:
    """For each seed, the α that gave the lowest power ratio."""
    alphas = [group.values("alpha")[0] for group in by_alpha]
    ratios_by_seed = zip(*(group.values("power_ratio") for group in by_alpha), strict=True)
    return [alphas[ratios.index(min(ratios))] for ratios in ratios_by_seed]


def _panel(load: _AtLoad, figure: str) -> ChartPanel:
    """A figure against α, with MDG's as a level line."""
    green = {group.settings["alpha"]: group.estimate(figure) for group in load.by_alpha}
    series = {"green": green, "mdg": dict.fromkeys(green, load.mdg.estimate(figure))}
    return ChartPanel(f"{load.mdg.settings['load']} Erlang", "α", FIGURES[figure], series)
