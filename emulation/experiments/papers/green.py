"""Sun, Hou and Guo: power-aware grooming against hop counts. And our own routing by watts."""

from collections.abc import Sequence

from ..charts import Chart, ChartPanel, bars_note, panels
from ..figures import FIGURES, SeedGroup
from .bench import StudyContext, where
from .verdicts import (
    ClaimCheck,
    Verdict,
    change,
    everywhere,
    percent,
    saving,
    savings,
    span,
)

#: The share of `mdg`'s watts that `--objective watts` sets out to save.
_AIM = 0.15


def study(bench: StudyContext) -> tuple[list[ClaimCheck], Chart]:
    groups = bench.sweep("green", requests=200, loads=[20])
    baselines = where(groups, scheme="mdg")
    by_load = [where(groups, scheme="green", load=mdg.settings["load"]) for mdg in baselines]
    pairs = [(one, mdg) for row, mdg in zip(by_load, baselines, strict=True) for one in row]
    ratios, watts = ([saving(*pair, name) for pair in pairs] for name in ("power_ratio", "watts"))
    lower = everywhere(
        "The power ratio is below MDG's",
        f"the ratio is {span(ratios)}; watts are {span(watts)}",
        (each.low > 0 for each in ratios),
        "the ratio is clearly lower",
        "pairs of α and load",
    )
    drawn = [
        _by_alpha(row, mdg, figure)
        for figure in ("power_ratio", "watts")
        for row, mdg in zip(by_load, baselines, strict=True)
    ]
    chart = Chart("Green grooming against MDG, which has no α", drawn, bars_note(groups))
    return [lower, _best_alpha(by_load)], chart


def _best_alpha(by_load: Sequence[Sequence[SeedGroup]]) -> ClaimCheck:
    best = []
    for row in by_load:
        alphas = [group.values("alpha")[0] for group in row]
        for ratios in zip(*(group.values("power_ratio") for group in row), strict=True):
            best.append(alphas[ratios.index(min(ratios))])
    low = sum(alpha <= 0.5 for alpha in best)
    verdict = Verdict.HOLDS if 2 * low > len(best) else Verdict.FAILS
    return ClaimCheck(
        "The best α is usually 0.5 or less",
        f"it is in {low} of {len(best)} cases: {', '.join(map(str, best))}",
        Verdict.IN_PART if 2 * low == len(best) else verdict,
        "Holds if that is so for more than half the pairs of load and seed; in part if for half.",
    )


def _by_alpha(row: Sequence[SeedGroup], mdg: SeedGroup, figure: str) -> ChartPanel:
    green = {group.settings["alpha"]: group.estimate(figure) for group in row}
    series = {"green": green, "mdg": dict.fromkeys(green, mdg.estimate(figure))}
    return ChartPanel(f"{mdg.settings['load']} Erlang", "α", FIGURES[figure], series)


def study_watts(bench: StudyContext) -> tuple[list[ClaimCheck], Chart]:
    groups = bench.sweep("watts", requests=200, loads=[10, 20])
    findings = [
        _aim(network, where(groups, network=network))
        for network in dict.fromkeys(str(group.settings["network"]) for group in groups)
    ]
    drawn = [panel for figure in ("watts", "blocking") for panel in panels(groups, "load", figure)]
    return findings, Chart("Routing by watts, 4 wavelengths", drawn, bars_note(groups))


def _aim(network: str, groups: Sequence[SeedGroup]) -> ClaimCheck:
    ours, mdg = where(groups, objective="watts"), where(groups, scheme="mdg")
    watts, blocking = savings(ours, mdg, "watts"), savings(ours, mdg, "blocking")
    paper = savings(ours, where(groups, objective="ratio"), "watts")
    fair = [each.low > 0 and blocks.high >= 0 for each, blocks in zip(watts, blocking, strict=True)]
    verdict = Verdict.IN_PART if any(fair) else Verdict.FAILS
    if all(fair) and min(watts).mean >= _AIM:
        verdict = Verdict.HOLDS
    told = (
        f"at {one.settings['load']} Erlang watts are {change(saved)} than MDG's and "
        f"{change(against_paper)} than with the paper's cost, and it blocks {_blocking(one)} "
        f"against MDG's {_blocking(other)}"
        for one, other, saved, against_paper in zip(ours, mdg, watts, paper, strict=True)
    )
    return ClaimCheck(
        f"Our aim, on {network}: {_AIM:.0%} fewer watts than MDG, at no more blocking",
        "; ".join(told),
        verdict,
        f"Holds if at each load it saves {_AIM:.0%} and blocking is not clearly higher; "
        "in part if some load has a clear saving without clearly higher blocking.",
    )


def _blocking(group: SeedGroup) -> str:
    estimate = group.estimate("blocking")
    return percent(estimate) if estimate else "nothing"
