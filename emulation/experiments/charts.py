"""Plots as plain data. Drawing them is left to the apps."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from ..simulator.intervals import Estimate
from ..simulator.result import Cell
from .figures import FIGURES, SeedGroup
from .settings import OF_NETWORK, Settings

_USUAL = ("blocking", "redundancy", "watts", "power_ratio", "two_cuts")
_AXES = {
    "load": "Load (Erlang)",
    "requests": "Requests",
    "alpha": "α",
    "max-switch-us": "Switching-time bound (µs)",
    "inter-domain": "Share of requests between domains",
}
#: A series, by the place on the horizontal axis: numbers give a curve, and names give bars.
Series = Mapping[Any, Estimate | None]


class ChartPanel(NamedTuple):
    title: str
    x_label: str
    y_label: str
    series: Mapping[str, Series]


class Chart(NamedTuple):
    title: str
    panels: Sequence[ChartPanel]
    #: What the error bars are.
    note: str = ""


def exact(value: float) -> Estimate:
    return Estimate(value, value, value)


def charts(
    title: str, groups: Sequence[SeedGroup], x: str = "", figures: Sequence[str] = ()
) -> dict[str, Chart]:
    """A chart for each figure that some run has, with a panel for each network."""
    x = x or _natural_x(groups)
    found = {figure: panels(groups, x, figure) for figure in figures or _USUAL}
    return {name: Chart(title, made, bars_note(groups)) for name, made in found.items() if made}


def bars_note(groups: Sequence[SeedGroup]) -> str:
    seeds = max(len(group.rows) for group in groups)
    if seeds == 1:
        return "One seed: only blocking has error bars, the run's own 95% interval"
    return f"Error bars: 95% intervals over {seeds} seeds"


def panels(groups: Sequence[SeedGroup], x: str, figure: str) -> list[ChartPanel]:
    """Whatever else varies tells the series apart."""
    others = [flag for flag in varying(groups) if flag != x]
    of_panel = dict.fromkeys(flag for flag in ("network", *others) if flag in OF_NETWORK)
    of_series = dict.fromkeys(flag for flag in ("scheme", *others) if flag not in OF_NETWORK)
    numeric = all(_is_number(group.settings.get(x)) for group in groups)
    found: dict[str, dict[str, dict[float | str, Estimate]]] = {}
    for group in groups:
        if estimate := group.estimate(figure):
            settings, value = group.settings, group.settings.get(x)
            panel = found.setdefault(label(settings, [f for f in of_panel if f != x]), {})
            series = panel.setdefault(label(settings, [f for f in of_series if f != x]), {})
            series[float(value or 0) if numeric else label(settings, [x]) or "default"] = estimate
    x_label = _AXES.get(x, x.capitalize())
    return [ChartPanel(title, x_label, FIGURES[figure], series) for title, series in found.items()]


def label(settings: Settings, flags: Iterable[str]) -> str:
    """Such as `mhcp, reserve exact, flat`."""
    words = []
    for flag in flags:
        if isinstance(value := settings.get(flag), bool):
            words.append(flag if value else f"not {flag}")
        elif value is not None:
            words.append(
                str(value) if flag in ("network", "scheme", "updates") else f"{flag} {value}"
            )
    return ", ".join(words)


def varying(groups: Sequence[SeedGroup]) -> list[str]:
    flags = groups[0].settings if groups else ()
    return [flag for flag in flags if len({group.settings[flag] for group in groups}) > 1]


def _is_number(value: Cell) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _natural_x(groups: Sequence[SeedGroup]) -> str:
    numeric = [f for f in varying(groups) if all(_is_number(g.settings[f]) for g in groups)]
    return next((flag for flag in ("load", "requests", *numeric) if flag in numeric), "scheme")
