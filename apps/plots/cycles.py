"""Cycles drawn on their network."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from math import ceil
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib import patheffects, rc_context
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from halo_sdn.controller.cycles.cycle import Cycle
from halo_sdn.controller.model.network import Network

from .files import save
from .geometry import Curve, Sheet, beside

_COLOURS = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#8c510a", "#6a3d9a", "#a6b400"),
    *("#004d40", "#f4836b", "#1a237e", "#00c2b8", "#880e4f", "#7cd65c", "#b39ddb", "#d4b483"),
)
_INK, _ALERT = "#222222", "#d7191c"
_OTHER: dict[str, Any] = {"color": "#b4b4b4", "linewidth": 1.0}
_UNPROTECTED: dict[str, Any] = {"color": _ALERT, "linewidth": 1.3, "linestyle": ":"}
#: Names are the user's text: a dollar sign starts no formula.
_PLAIN: dict[Any, Any] = {"text.parse_math": False, "text.usetex": False}
_LONGEST_NAME = 24


class Panel(NamedTuple):
    """Cycles that are drawn together, by what the legend calls them."""

    cycles: Mapping[str, Cycle]
    title: str = ""


def draw_cycles(
    network: Network,
    panels: Sequence[Panel],
    path: Path,
    title: Sequence[str] = (),
    marked: Collection[str] = (),
    unprotected: Collection[str] = (),
) -> None:
    """A link of a cycle that the network does not have is virtual, and is drawn dashed."""
    sheet = Sheet(network, 1.0 if len(panels) == 1 else 0.62)
    columns = min(len(panels), 2 if sheet.width > 1.2 * sheet.height or len(panels) == 4 else 3)
    rows, height = ceil(len(panels) / columns), sheet.height + 0.3 * (len(panels) > 1)
    with rc_context(_PLAIN):
        figure = Figure(figsize=(columns * sheet.width, rows * height))
        for number, panel in enumerate(panels):
            row, column = divmod(number, columns)
            box = column / columns, 1 - (row + 1) / rows, 1 / columns, sheet.height / height / rows
            axes = figure.add_axes(box, xlim=(0, sheet.width), ylim=(0, sheet.height))
            axes.set_axis_off()
            axes.set_title(panel.title, fontsize=10, y=1 - 0.15 / sheet.height, pad=0)
            legend = _draw_links(axes, sheet, network, panel, set(unprotected))
            _draw_nodes(axes, sheet, network, marked)
        if len(panels) == 1 and not panels[0].title:
            options: dict[str, Any] = {"frameon": False, "fontsize": 9, "loc": "upper left"}
            figure.legend(
                legend.values(), map(_printable, legend), bbox_to_anchor=(1, 1), **options
            )
        heading = "\n".join(map(_printable, title))
        figure.text(0, 1 + 0.15 / rows / height, heading, va="bottom", fontsize=11, linespacing=1.4)
        save(figure, path)


def _draw_links(
    axes: Axes, sheet: Sheet, network: Network, panel: Panel, unprotected: set[str]
) -> dict[str, Line2D]:
    """Cycles that share a link run side by side along it. Returns the legend."""
    users: dict[str, list[str]] = {}
    for name, cycle in panel.cycles.items():
        for at, link in enumerate(cycle.links):
            users.setdefault(link, []).append(name)
            if link not in sheet.curves:
                sheet.curves[link] = sheet.curve(*cycle.arc(at, 1).nodes)
    width, legend = 2.6 if len(network.nodes) < 200 else 1.8, {}
    for (name, cycle), colour in zip(panel.cycles.items(), _colours(panel), strict=True):
        strands = {
            k: beside(
                sheet.curves[k], (users[k].index(name) - (len(users[k]) - 1) / 2) * width / 60
            )
            for k in cycle.links
        }
        style: dict[str, Any] = {"color": colour, "linewidth": width, "zorder": 2}
        _lines(axes, [strands[k] for k in strands if k in network.link], **style)
        _lines(
            axes, [strands[k] for k in strands if k not in network.link], linestyle="--", **style
        )
        if len(panel.cycles) <= len(_COLOURS):
            legend[name] = Line2D([], [], **style)
    if any(link not in network.link for link in users):
        legend["virtual link"] = Line2D([], [], color=_INK, linewidth=1.5, linestyle="--")
    rest = [link for link in network.link if link not in users and link not in unprotected]
    bare = [link for link in network.link if link in unprotected]
    for name, links, style in ("on no cycle", rest, _OTHER), ("unprotected", bare, _UNPROTECTED):
        if links:
            _lines(axes, [sheet.curves[link] for link in links], zorder=1, **style)
            legend[name] = Line2D([], [], **style)
    return legend


def _colours(panel: Panel) -> list[str]:
    """Where colours must repeat, cycles that meet at a node get different ones."""
    chosen: dict[Cycle, str] = {}
    for cycle in panel.cycles.values():
        near = Counter(chosen[other] for other in chosen if any(map(other.passes, cycle.nodes)))
        used = Counter(chosen.values())
        chosen[cycle] = min(_COLOURS, key=lambda colour: (near[colour], used[colour]))
    return [chosen[cycle] for cycle in panel.cycles.values()]


def _lines(axes: Axes, curves: list[Curve], **style: Any) -> None:
    segments = [curve.view(float).reshape(-1, 2) for curve in curves]
    axes.add_collection(LineCollection(segments, clip_on=False, **style), autolim=False)


def _draw_nodes(axes: Axes, sheet: Sheet, network: Network, marked: Collection[str]) -> None:
    size, dot = (9, 42) if len(sheet.at) < 60 else (7, 24) if len(sheet.at) < 200 else (5, 8)
    axes.scatter(
        [point.real for point in sheet.at.values()],
        [point.imag for point in sheet.at.values()],
        s=[110 if node in marked else dot for node in sheet.at],
        facecolors=[_ALERT if node in marked else "white" for node in sheet.at],
        edgecolors=_INK,
        linewidths=size / 8,
        zorder=3,
    )
    degree = {node: len(links) for node, links in network.graph.around.items()}
    first = sorted(sheet.at, key=lambda node: (node not in marked, -degree[node]))
    names = {node: _shortened(_printable(node)) for node in first}
    sizes = {node: complex(0.6 * len(name), 1) * size / 72 for node, name in names.items()}
    outline = [patheffects.withStroke(linewidth=size / 4, foreground="white")]
    for node, spot in sheet.names(sizes, sheet.curves.values()).items():
        for layer in {"path_effects": outline, "color": "white"}, {"color": _INK}:
            style: dict[str, Any] = {"fontsize": size, "zorder": 4, **layer}
            axes.text(spot.real, spot.imag, names[node], ha="center", va="center", **style)


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
