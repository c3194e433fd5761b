"""HALO's own study: routing by added watts, against MDG and the cost of Sun, Hou and Guo."""

from collections.abc import Sequence

from ..charts import Chart, error_bars_note, panels
from ..figures import SeedGroup
from .context import StudyContext, where
from .verdicts import ClaimCheck, describe_saving, percent, savings, verdict_of

#: The share of `mdg`'s watts that `--objective watts` sets out to save.
_AIM = 0.15


def study(context: StudyContext) -> tuple[list[ClaimCheck], Chart]:
    """Check on each network whether routing by watts meets its aim."""
    groups = context.sweep("watts", requests=200, loads=[10, 20])
    networks = dict.fromkeys(str(group.settings["network"]) for group in groups)
    checks = [_check_aim(network, where(groups, network=network)) for network in networks]
    drawn = [*panels(groups, "load", "watts"), *panels(groups, "load", "blocking")]
    return checks, Chart("Routing by watts, 4 wavelengths", drawn, error_bars_note(groups))


def _check_aim(network: str, groups: Sequence[SeedGroup]) -> ClaimCheck:
    # Each of these lists has an entry for each load.
    ours, mdg = where(groups, objective="watts"), where(groups, scheme="mdg")
    watts_saved, blocking_saved = savings(ours, mdg, "watts"), savings(ours, mdg, "blocking")
    against_paper = savings(ours, where(groups, objective="ratio"), "watts")
    # Blocking requests saves power too, so a saving counts only without clearly higher blocking.
    saves_fairly = [
        watts.low > 0 and blocking.high >= 0
        for watts, blocking in zip(watts_saved, blocking_saved, strict=True)
    ]
    meets_aim = all(saves_fairly) and min(watts_saved).mean >= _AIM
    reports = (
        f"at {group.settings['load']} Erlang watts are {describe_saving(saved)} than MDG's and "
        f"{describe_saving(paper)} than with the paper's cost, and it blocks {_blocking(group)} "
        f"against MDG's {_blocking(baseline)}"
        for group, baseline, saved, paper in zip(ours, mdg, watts_saved, against_paper, strict=True)
    )
    return ClaimCheck(
        f"Our aim, on {network}: {_AIM:.0%} fewer watts than MDG, at no more blocking",
        "; ".join(reports),
        verdict_of(holds=meets_aim, in_part=any(saves_fairly)),
        f"Holds if at each load it saves {_AIM:.0%} and blocking is not clearly higher; "
        "in part if some load has a clear saving without clearly higher blocking.",
    )


def _blocking(group: SeedGroup) -> str:
    estimate = group.estimate("blocking")
    return percent(estimate) if estimate else "nothing"
