"""Draws a network or a plan as a figure for a paper: `halo map` and `halo plan --map`.

It has no title, which is left to the paper's caption. The legend stands below the map.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from itertools import cycle as repeated
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from halo_sdn.controller.cycles.cycle import Cycle
from halo_sdn.controller.model.network import Network
from halo_sdn.controller.model.wording import Warn, counted, ignore
from halo_sdn.controller.planning.inspection.cycle_links import cycle_links

from . import drawing
from .drawing import ALERT, COLOURS, INK
from .files import save
from .geometry import Sheet
from .lettering import lettering, shortened, size_of
from .names import PlacedName

if TYPE_CHECKING:
    from halo_sdn.controller.planning.plan import Plan

#: The sizes of sheet to try. The smaller the sheet, the larger its names are in print.
_SCALES = (0.62, 0.8, 1.0, 1.3, 1.7)
#: The widths of lines, in points: an idle link, the busiest one, and all the cycles on one link.
_THINNEST, _THICKEST, _BAND = 0.7, 2.4, 11.0
_IDLE, _GLOBAL = "#8c8c8c", "#6a3d9a"
_DOMAIN_COLOURS = tuple(colour for colour in COLOURS if colour != _GLOBAL)
_LEGEND_FONT_SIZE = 8

#: The legend's symbols, each with its label.
_Legend = list[tuple[Artist, str]]


def draw_map(network: Network, path: Path, plan: Plan | None = None, warn: Warn = ignore) -> None:
    """Save a map of the network's domains and links. A plan adds its cycles, loads and cuts."""
    with lettering([*network.nodes, *network.domains], path, warn):
        sheet, names = _smallest_sheet(network)
        figure = Figure(figsize=(sheet.width, sheet.height))
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, sheet.width), ylim=(0, sheet.height))
        axes.set_axis_off()
        colours = dict(zip(network.domains, repeated(_DOMAIN_COLOURS)))
        legend = _draw_domains(axes, sheet, network, colours)
        if plan:
            legend += _draw_cycles(axes, sheet, plan, colours)
        legend += _draw_links(axes, sheet, network, plan)
        drawing.draw_names(axes, sheet, names)
        _draw_legend(figure, legend)
        save(figure, path)
    drawing.warn_of_unnamed(network, names, warn)


def _smallest_sheet(network: Network) -> tuple[Sheet, dict[str, PlacedName]]:
    """The smallest sheet on which all nodes have names and few have leaders, else the largest."""
    for scale in _SCALES if len(network.nodes) < 500 else _SCALES[-2:]:
        sheet = Sheet(network, scale)
        names = drawing.names_on(sheet, network)
        leaders = sum(name.leader is not None for name in names.values())
        if len(names) == len(network.nodes) and leaders <= len(names) / 5:
            break
    return sheet, names


def _draw_domains(
    axes: Axes, sheet: Sheet, network: Network, colours: Mapping[str, str]
) -> _Legend:
    """Draw the nodes. If there are several domains, tint each one's ground and nodes."""
    if len(network.domains) == 1:
        drawing.draw_nodes(axes, sheet, network.nodes)
        return []
    domain_of, around = network.domain_of, network.graph.around
    width = 20 if len(network.nodes) < 200 else 10
    legend: _Legend = []
    for domain, nodes in network.domains.items():
        ground, fill = _paler(colours[domain], 0.16), _paler(colours[domain], 0.6)
        inside = [
            link.id for link in network.links if {domain_of[n] for n in link.ends} == {domain}
        ]
        curves = [sheet.curves[link] for link in inside]
        drawing.draw_lines(axes, curves, color=ground, linewidth=width, capstyle="round", zorder=0)
        points = np.array([sheet.at[node] for node in nodes])
        axes.scatter(points.real, points.imag, s=width**2, c=ground, linewidths=0, zorder=0)
        borders = [n for n in nodes if any(domain_of[other] != domain for _, other in around[n])]
        interior = [node for node in nodes if node not in borders]
        drawing.draw_nodes(axes, sheet, borders, facecolors=fill, marker="s")
        drawing.draw_nodes(axes, sheet, interior, facecolors=fill)
        if len(network.domains) <= len(_DOMAIN_COLOURS):  # A colour that repeats names no domain.
            legend.append((Patch(facecolor=ground, edgecolor=fill, linewidth=2), shortened(domain)))
    border = Line2D([], [], linestyle="", marker="s", color=INK, markerfacecolor="white")
    return [*legend, (border, "border node")]


def _draw_cycles(axes: Axes, sheet: Sheet, plan: Plan, of_domain: Mapping[str, str]) -> _Legend:
    """Draw the cycles as pale bands. A domain's only cycle has that domain's colour."""
    entries = [entry for entry in plan.cycles() if len(set(entry["nodes"])) > 1]
    if not entries:
        return []
    cycles = [_cycle(plan, entry["nodes"], entry["domain"] is None) for entry in entries]
    domains = [entry["domain"] for entry in entries]
    local = [domain for domain in domains if domain is not None]
    one_each = len(local) == len(set(local))
    colours = [
        _paler(_GLOBAL if domain is None else of_domain.get(domain, own) if one_each else own, 0.55)
        for domain, own in zip(domains, drawing.cycle_colours(cycles), strict=True)
    ]
    most_on_a_link = max(Counter(link for cycle in cycles for link in set(cycle.links)).values())
    width = min(5.5 if len(sheet.at) < 200 else 3.5, _BAND / most_on_a_link)
    # The link is drawn over its cycles, and would hide a narrow one.
    gap = _THICKEST if most_on_a_link > 2 else 0
    drawing.draw_strands(axes, sheet, cycles, colours, width, gap)
    legend: _Legend = []
    if local:
        colour = colours[0] if len(local) == 1 else _paler(_IDLE, 0.55)
        legend.append((_line(colour, 5), counted(len(local), "local p-cycle")))
    if None in domains:
        legend.append((_line(_paler(_GLOBAL, 0.55), 5), "global p-cycle"))
    if sheet.virtual_curves:
        legend.append((_line(_paler(_GLOBAL, 0.55), 2.5, "--"), "its way through a domain"))
    return legend


def _cycle(plan: Plan, nodes: list[str], is_global: bool) -> Cycle:
    """The cycle through these nodes. A step that takes no one link gets a virtual link."""
    # A file made by hand may name its first node again at the end.
    nodes = [node for at, node in enumerate(nodes) if node != nodes[at - 1]]
    links = cycle_links(plan, nodes, is_global=is_global)
    ends = zip(nodes, nodes[1:] + nodes[:1], strict=True)
    # No link's id holds a line break.
    ids = (link or "\n".join(sorted(pair)) for link, pair in zip(links, ends, strict=True))
    return Cycle(tuple(nodes), tuple(ids))


def _draw_links(axes: Axes, sheet: Sheet, network: Network, plan: Plan | None) -> _Legend:
    """Draw the links. In a plan, a link's width shows its working channels, or slots."""
    if plan is None:
        drawing.draw_lines(axes, list(sheet.curves.values()), color=INK, linewidth=0.9, zorder=3)
        return []
    load = Counter[str]()
    for lightpath in plan.lightpaths:
        for hop in lightpath.working:
            load[hop.link] += hop.width
    unit = "working slot" if plan.options.grid == "flex" else "working channel"
    most = max(load.values(), default=0)

    def style(channels: int) -> tuple[str, float]:
        if not channels:
            return _IDLE, _THINNEST
        return INK, _THINNEST + (_THICKEST - _THINNEST) * channels / max(most, 3)

    intact = [link for link in network.link if link not in plan.failed_links]
    for channels in sorted({load[link] for link in intact}):
        curves = [sheet.curves[link] for link in intact if load[link] == channels]
        colour, width = style(channels)
        drawing.draw_lines(axes, curves, color=colour, linewidth=width, zorder=3)
    shown = sorted({min(load[link] for link in network.link), most} if network.links else ())
    legend: _Legend = [(_line(*style(n)), counted(n, unit)) for n in shown]
    cut = [sheet.curves[link] for link in network.link if link in plan.failed_links]
    if cut:
        drawing.draw_lines(axes, cut, color=ALERT, linewidth=1.5, linestyle=":", zorder=3)
        legend.append((_line(ALERT, 1.5, ":"), "cut"))
    return legend


def _draw_legend(figure: Figure, legend: _Legend) -> None:
    if not legend:
        return
    symbols, labels = zip(*legend, strict=True)
    column_width = max(size_of(label, _LEGEND_FONT_SIZE).real for label in labels) + 0.5
    options: dict[str, Any] = {"frameon": False, "loc": "upper center", "borderaxespad": 0}
    columns = max(int(figure.get_figwidth() / column_width), 1)
    figure.legend(
        symbols,
        labels,
        ncols=columns,
        bbox_to_anchor=(0.5, 0),
        fontsize=_LEGEND_FONT_SIZE,
        **options,
    )


def _line(colour: str, width: float, dashes: Any = "-") -> Line2D:
    return Line2D([], [], color=colour, linewidth=width, linestyle=dashes)


def _paler(colour: str, strength: float) -> str:
    """The colour mixed with white. Transparency would darken where strokes overlap."""
    red, green, blue = (1 - strength * (1 - part) for part in to_rgb(colour))
    return to_hex((red, green, blue))
