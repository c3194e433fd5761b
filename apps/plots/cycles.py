"""Draws cycles on a map of their network, for `halo cycles --plot`."""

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
_ON_NO_CYCLE: dict[str, Any] = {"color": "#b4b4b4", "linewidth": 1.0}
_UNPROTECTED: dict[str, Any] = {"color": _ALERT, "linewidth": 1.3, "linestyle": ":"}
#: Names are the user's text: a dollar sign starts no formula.
_PLAIN: dict[Any, Any] = {"text.parse_math": False, "text.usetex": False}
_LONGEST_NAME = 24


class Panel(NamedTuple):
    """One map in a picture: its cycles, by their labels in the legend, and its title."""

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
    """Save a picture with a map for each panel.

    `title` holds the lines of the heading. The `marked` nodes and `unprotected` links are red. A
    link of a cycle that the network does not have is virtual, and is drawn dashed.
    """
    sheet = Sheet(network, 1.0 if len(panels) == 1 else 0.62)
    wide = sheet.width > 1.2 * sheet.height
    columns = min(len(panels), 2 if wide or len(panels) == 4 else 3)
    rows = ceil(len(panels) / columns)
    caption_height = 0.3 if len(panels) > 1 else 0
    height = sheet.height + caption_height
    with rc_context(_PLAIN):
        figure = Figure(figsize=(columns * sheet.width, rows * height))
        for number, panel in enumerate(panels):
            row, column = divmod(number, columns)
            # Left, bottom, width and height, as shares of the figure.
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
    """Draw the cycles, and beneath them the other links. Returns the legend's symbols by label."""
    legend = _draw_cycle_links(axes, sheet, network, panel)
    on_cycles = {link for cycle in panel.cycles.values() for link in cycle.links}
    if any(link not in network.link for link in on_cycles):
        legend["virtual link"] = Line2D([], [], color=_INK, linewidth=1.5, linestyle="--")
    others = [link for link in network.link if link not in on_cycles and link not in unprotected]
    for label, links, style in (
        ("on no cycle", others, _ON_NO_CYCLE),
        ("unprotected", [link for link in network.link if link in unprotected], _UNPROTECTED),
    ):
        if links:
            _lines(axes, [sheet.curves[link] for link in links], zorder=1, **style)
            legend[label] = Line2D([], [], **style)
    return legend


def _draw_cycle_links(
    axes: Axes, sheet: Sheet, network: Network, panel: Panel
) -> dict[str, Line2D]:
    """Draw each cycle in its colour. Cycles that share a link run side by side along it."""
    cycles_on: dict[str, list[str]] = {}
    for label, cycle in panel.cycles.items():
        for index, link in enumerate(cycle.links):
            cycles_on.setdefault(link, []).append(label)
            if link not in sheet.curves:  # A virtual link.
                sheet.curves[link] = sheet.curve(*cycle.arc(index, 1).nodes)
    width = 2.6 if len(network.nodes) < 200 else 1.8

    def strand(link: str, label: str) -> Curve:
        from_middle = cycles_on[link].index(label) - (len(cycles_on[link]) - 1) / 2
        # The width is in points, 72 to the inch, so 60 leaves a thin gap between strands.
        return beside(sheet.curves[link], from_middle * width / 60)

    legend = {}
    for (label, cycle), colour in zip(panel.cycles.items(), _colours(panel), strict=True):
        links = dict.fromkeys(cycle.links)
        real = [strand(link, label) for link in links if link in network.link]
        virtual = [strand(link, label) for link in links if link not in network.link]
        style: dict[str, Any] = {"color": colour, "linewidth": width, "zorder": 2}
        _lines(axes, real, **style)
        _lines(axes, virtual, linestyle="--", **style)
        if len(panel.cycles) <= len(_COLOURS):  # A colour that repeats identifies no cycle.
            legend[label] = Line2D([], [], **style)
    return legend


def _colours(panel: Panel) -> list[str]:
    """A colour for each cycle. Where colours must repeat, cycles that meet get different ones."""
    chosen: dict[Cycle, str] = {}
    for cycle in panel.cycles.values():
        near = Counter(chosen[other] for other in chosen if any(map(other.passes, cycle.nodes)))
        used = Counter(chosen.values())
        chosen[cycle] = min(_COLOURS, key=lambda colour: (near[colour], used[colour]))
    return [chosen[cycle] for cycle in panel.cycles.values()]


def _lines(axes: Axes, curves: list[Curve], **style: Any) -> None:
    # Each complex point becomes a row of x and y.
    segments = [curve.view(float).reshape(-1, 2) for curve in curves]
    axes.add_collection(LineCollection(segments, clip_on=False, **style), autolim=False)


def _draw_nodes(axes: Axes, sheet: Sheet, network: Network, marked: Collection[str]) -> None:
    font_size, dot_area = _node_sizes(len(sheet.at))
    axes.scatter(
        [point.real for point in sheet.at.values()],
        [point.imag for point in sheet.at.values()],
        s=[110 if node in marked else dot_area for node in sheet.at],
        facecolors=[_ALERT if node in marked else "white" for node in sheet.at],
        edgecolors=_INK,
        linewidths=font_size / 8,
        zorder=3,
    )
    _draw_names(axes, sheet, network, marked, font_size)


def _node_sizes(count: int) -> tuple[int, int]:
    """The font size in points, and a dot's area in square points, for a map of `count` nodes."""
    if count < 60:
        return 9, 42
    if count < 200:
        return 7, 24
    return 5, 8


def _draw_names(
    axes: Axes, sheet: Sheet, network: Network, marked: Collection[str], font_size: int
) -> None:
    """Label the nodes. Marked nodes are the first to get room, then those of high degree."""
    degree = {node: len(links) for node, links in network.graph.around.items()}
    by_priority = sorted(sheet.at, key=lambda node: (node not in marked, -degree[node]))
    names = {node: _shortened(_printable(node)) for node in by_priority}
    # A letter is about 0.6 times as wide as it is high, and there are 72 points to the inch.
    sizes = {node: complex(0.6 * len(name), 1) * font_size / 72 for node, name in names.items()}
    outline = [patheffects.withStroke(linewidth=font_size / 4, foreground="white")]
    for node, spot in sheet.place_names(sizes, sheet.curves.values()).items():
        # An outline turns text into paths. The name is drawn again over it, to stay text in an SVG.
        for layer in {"path_effects": outline, "color": "white"}, {"color": _INK}:
            style: dict[str, Any] = {"fontsize": font_size, "zorder": 4, **layer}
            axes.text(spot.real, spot.imag, names[node], ha="center", va="center", **style)


def _printable(text: str) -> str:
    """The text with spaces for its control characters, which would make an SVG invalid."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
