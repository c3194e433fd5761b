"""Plots as plain data. Drawing them is left to the apps.

A sweep over two networks, two schemes and three loads gives a chart for each figure, such as
blocking. The chart has a panel for each network. A panel has a series for each scheme, with a point
at each load.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from ..simulator.intervals import Estimate
from .figures import SeedGroup, axis_label
from .request_sizes import headings
from .settings import NETWORK_SETTINGS, Settings

#: What is plotted when the experiment does not say.
_DEFAULT_FIGURES = (
    "blocking",
    "bandwidth_blocking",
    "redundancy",
    "regenerators",
    "fragmentation",
    "watts",
    "power_ratio",
    "two_cuts",
)
_LOGARITHMIC = ("blocking", "bandwidth_blocking")
_X_LABELS = {
    "load": "Load (Erlang)",
    "requests": "Requests",
    "alpha": "α",
    "max-switch-us": "Switching-time bound (µs)",
    "inter-domain": "Share of requests between domains",
}
#: The settings that a title gives where all runs share them, and the unit of each.
_UNITS_IN_TITLES = {"wavelengths": "wavelengths", "load": "Erlang", "requests": "requests"}
#: The settings whose values make a label without the setting's name: `mhcp`, not `scheme mhcp`.
_SELF_EXPLANATORY = ("network", "scheme", "updates")

#: An estimate for each place on the horizontal axis: numbers give a curve, and names give bars.
Series = Mapping[Any, Estimate | None]


class ChartPanel(NamedTuple):
    """One pair of axes, with its series by name."""

    title: str
    x_label: str
    y_label: str
    series: Mapping[str, Series]
    #: Whether the vertical axis is logarithmic. The values are then shares, and may be 0.
    logarithmic: bool = False


class Chart(NamedTuple):
    """The panels that are saved together as one picture."""

    title: str
    panels: Sequence[ChartPanel]
    #: A line under the title that says what the error bars are.
    note: str = ""


def exact(value: float) -> Estimate:
    """A value that was not sampled, and so has no error bar."""
    return Estimate(value, value, value)


def charts(
    name: str, groups: Sequence[SeedGroup], x: str = "", figures: Sequence[str] = ()
) -> dict[str, Chart]:
    """A chart for each of the figures that some run has, against the setting `x`.

    `name` is the experiment's, and heads each title. It may be "".
    """
    x = x or _default_x(groups)
    by_figure = {}
    for figure in figures or _DEFAULT_FIGURES:
        if figure_panels := panels(groups, x, figure):
            title = "\n".join(filter(None, [name, _subject(groups, x, figure)]))
            by_figure[figure] = Chart(title, figure_panels, error_bars_note(groups))
    return by_figure


def _subject(groups: Sequence[SeedGroup], x: str, figure: str) -> str:
    """What a chart shows, as in `Blocking against load: 16 wavelengths, 2,000 requests`."""
    quantity = axis_label(figure, groups).partition(" (")[0]
    subject = f"{quantity} {'against' if _is_numeric(groups, x) else 'by'} {x}"
    settings, varied = groups[0].settings, varying(groups)
    fixed = [
        f"{settings[flag]:,.10g} {unit}"
        for flag, unit in _UNITS_IN_TITLES.items()
        if settings.get(flag) and flag not in varied
    ]
    return f"{subject}: {', '.join(fixed)}" if fixed else subject


def error_bars_note(groups: Sequence[SeedGroup]) -> str:
    seeds = max(len(group.rows) for group in groups)
    if seeds == 1:
        return "One seed: only blocking has error bars, the run's own 95% interval"
    return f"Error bars: 95% intervals over {seeds} seeds"


def panels(groups: Sequence[SeedGroup], x: str, figure: str) -> list[ChartPanel]:
    """Plot a figure against the setting `x`, with a panel for each network.

    A panel has a series for each combination of the scheme and the other settings that vary.
    Groomed circuits and whole lightpaths get panels of their own.
    """
    named = [flag for flag in dict.fromkeys(["network", "scheme", *varying(groups)]) if flag != x]
    panel_flags = [flag for flag in named if flag in NETWORK_SETTINGS]
    series_flags = [flag for flag in named if flag not in NETWORK_SETTINGS]
    x_is_numeric = _is_numeric(groups, x)
    by_title: dict[str, dict[str, dict[float | str, Estimate]]] = {}
    kinds = headings([group.request_size for group in groups])
    for group, kind in zip(groups, kinds, strict=True):
        estimate = group.estimate(figure)
        if estimate is None:
            continue
        title = "\n".join(filter(None, [_label(group.settings, panel_flags), kind]))
        panel = by_title.setdefault(title, {})
        # Beside series with names, one whose settings are all defaults needs a name too.
        name = _label(group.settings, series_flags) or ("default" if series_flags else "")
        series = panel.setdefault(name, {})
        if x_is_numeric:
            series[float(group.settings[x] or 0)] = estimate
        else:
            series[_label(group.settings, [x]) or "default"] = estimate
    x_label, y_label = _X_LABELS.get(x, x.capitalize()), axis_label(figure, groups)
    return [
        ChartPanel(title, x_label, y_label, series, logarithmic=figure in _LOGARITHMIC)
        for title, series in by_title.items()
    ]


def varying(groups: Sequence[SeedGroup]) -> list[str]:
    """The settings that do not have the same value in all groups."""
    flags = groups[0].settings if groups else ()
    return [flag for flag in flags if len({group.settings[flag] for group in groups}) > 1]


def _label(settings: Settings, flags: Iterable[str]) -> str:
    """Name a panel or a series by some of its settings, as in `mhcp, reserve exact, flat`."""
    words = []
    for flag in flags:
        value = settings.get(flag)
        if value is None:
            continue
        if isinstance(value, bool):
            words.append(flag if value else f"not {flag}")
        elif flag in _SELF_EXPLANATORY:
            words.append(str(value))
        else:
            words.append(f"{flag} {value}")
    return ", ".join(words)


def _is_numeric(groups: Sequence[SeedGroup], flag: str) -> bool:
    """Whether a setting is a number in every group."""
    values = [group.settings.get(flag) for group in groups]
    return all(isinstance(value, int | float) and not isinstance(value, bool) for value in values)


def _default_x(groups: Sequence[SeedGroup]) -> str:
    """A numeric setting that varies, by preference the traffic. Without one, the scheme."""
    numeric = [flag for flag in varying(groups) if _is_numeric(groups, flag)]
    for flag in ("load", "requests"):
        if flag in numeric:
            return flag
    return numeric[0] if numeric else "scheme"
