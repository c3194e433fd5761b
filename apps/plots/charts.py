"""Draws curves and bars with error bars. Users' names are text, never TeX."""

from collections.abc import Iterable, Mapping, Sequence
from math import ceil, nan
from pathlib import Path
from textwrap import fill
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from halo_sdn.emulation.experiments.charts import Chart, ChartPanel
from halo_sdn.emulation.simulator.intervals import Estimate

from .files import save

#: Okabe and Ito's, which the colour-blind can tell apart. Markers differ too, for print.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555")
_MARKERS, _DASHES, _HATCHES = "os^vDPX*", ("-", "--", ":"), ("", "//", "..")
_STYLE: Any = {
    "text.parse_math": False,
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "pdf.fonttype": 42,
}
#: A panel's size, in inches.
_WIDE, _HIGH = 4.2, 3.2


def save_chart(chart: Chart, stem: Path) -> None:
    """Write STEM.png and STEM.pdf."""
    with rc_context(_STYLE):
        figure = _draw(chart)
        for suffix in (".png", ".pdf"):
            save(figure, stem.with_suffix(suffix))


def _draw(chart: Chart) -> Figure:
    count = len(chart.panels)
    across = 2 if count == 4 else min(count, 3)
    down = ceil(count / across)
    # Where each panel's series are the first few of one list, one legend under them serves all.
    names = list(dict.fromkeys(name for panel in chart.panels for name in panel.series))
    shared = all(list(panel.series) == names[: len(panel.series)] for panel in chart.panels)
    width = max(_WIDE * across, 6)
    columns = max(1, min(len(names), int(width * 12 / (max(map(len, names), default=0) + 8))))
    legend = 0.2 * ceil(len(names) / columns) if shared else 0
    figure = Figure(figsize=(width, _HIGH * down + 0.5 + legend), layout="constrained")
    figure.suptitle("\n".join(filter(None, [fill(chart.title, int(width * 12)), chart.note])))
    handles: list[Any] = []
    for at, panel in enumerate(chart.panels, 1):
        axes = figure.add_subplot(down, across, at)
        handles = max(handles, own := _panel(axes, panel), key=len)
        if any(panel.series) and not shared:
            axes.margins(y=0.1 + 0.07 * len(own))
            axes.legend(own, list(panel.series), fontsize=8, frameon=False)
    if shared and any(names):
        figure.legend(handles, names, loc="outside lower center", ncols=columns, frameon=False)
    return figure


def _panel(axes: Axes, panel: ChartPanel) -> list[Any]:
    places = list(dict.fromkeys(x for series in panel.series.values() for x in series))
    named = any(isinstance(x, str) for x in places)
    handles = _bars(axes, panel, places) if named else _curves(axes, panel)
    axes.set(title=fill(panel.title, 56), xlabel=panel.x_label, ylabel=fill(panel.y_label, 40))
    axes.grid(axis="y", color="0.9")
    return handles


def _curves(axes: Axes, panel: ChartPanel) -> list[Any]:
    handles = []
    for at, series in enumerate(panel.series.values()):
        means, errors = _spread(series[x] for x in sorted(series))
        style: dict[str, Any] = {
            "color": _COLOURS[at % len(_COLOURS)],
            "marker": _MARKERS[at % len(_MARKERS)],
            "linestyle": _DASHES[at % len(_DASHES)],
            # Hollow and of different sizes, so that curves which coincide all show.
            "markerfacecolor": "none",
            "markersize": 7.5 - 4 * at / max(len(panel.series) - 1, 1),
        }
        handles.append(axes.errorbar(sorted(series), means, errors, capsize=2, lw=1.2, **style))
    return handles


def _bars(axes: Axes, panel: ChartPanel, places: Sequence[str]) -> list[Any]:
    handles, width = [], 0.8 / len(panel.series)
    for at, series in enumerate(panel.series.values()):
        means, errors = _spread(map(series.get, places))
        centres = [place - 0.4 + width * (at + 0.5) for place in range(len(places))]
        round_, colour = divmod(at, len(_COLOURS))
        style: Mapping[str, Any] = {
            "color": _COLOURS[colour],
            "hatch": _HATCHES[round_ % len(_HATCHES)],
            "yerr": errors if any(errors[1]) else None,
        }
        handles.append(axes.bar(centres, means, width, capsize=2, **style))
    crowded = len(places) * max(map(len, places)) > 44
    slant: dict[str, Any] = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"}
    labels = [fill(place, 28) for place in places]
    axes.set_xticks(range(len(places)), labels, **(slant if crowded else {}))
    axes.set_xlim(-0.6, len(places) - 0.4)
    return handles


def _spread(estimates: Iterable[Estimate | None]) -> tuple[list[float], list[list[float]]]:
    """The means, and how far each interval reaches below and above. A gap is not drawn."""
    found = list(estimates)
    below = [max(each.mean - each.low, 0) if each else 0 for each in found]
    above = [max(each.high - each.mean, 0) if each else 0 for each in found]
    return [each.mean if each else nan for each in found], [below, above]
