"""Chooses where to draw each node, for the page and the plots.

A node with a longitude and latitude is drawn there. The others are placed so that distances in the
drawing follow distances in hops. A chain with no coordinates comes out straight, one unit a link:

    >>> from math import dist
    >>> from .network import Link
    >>> links = Link("ab", ("A", "B"), 8), Link("bc", ("B", "C"), 8)
    >>> drawn = positions(Network("chain", {"all": ("A", "B", "C")}, links))
    >>> round(dist(drawn["A"], drawn["B"]), 1), round(dist(drawn["A"], drawn["C"]), 1)
    (1.0, 2.0)

Arrays hold a point as the complex number x + iy, so that `abs` of a difference is a distance.
"""

from __future__ import annotations

from math import ceil, cos, radians, sqrt
from statistics import fmean, median
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .graph import Graph
from .network import Network
from .paths import Costs, distances

#: A position in the drawing, as (x, y) with y upwards.
Point = tuple[float, float]
_Positions = dict[str, Point]
_Matrix = NDArray[np.floating[Any]]
_Points = NDArray[np.complex128]

#: How long a link between domains is drawn, where one within a domain is 1.
_INTER_DOMAIN_LENGTH = 1.8
#: In a component with more nodes, distances are measured only to a sample of them, the pivots.
_MAX_NODES_UNSAMPLED = 1200
#: In radians. Its multiples point in directions that are spread evenly and never repeat.
_GOLDEN_ANGLE = 2.4


class _BoundingBox(NamedTuple):
    left: float
    bottom: float
    width: float
    height: float


def positions(network: Network) -> dict[str, Point]:
    """A point for each node. The same network always gets the same points.

    Components in which no node has coordinates stand side by side, below the rest.
    """
    graph, domain_of = network.graph, network.domain_of
    fixed = {
        node: (float(place.lon), float(place.lat))
        for node, place in network.places.items()
        if node in domain_of
    }
    unit = _median_link_length(graph, fixed)
    lengths = {
        link: unit * (1.0 if domain_of[a] == domain_of[b] else _INTER_DOMAIN_LENGTH)
        for link, (a, b) in graph.ends.items()
    }
    points = dict(fixed)
    unanchored = []
    for component in graph.components():
        if all(node in fixed for node in component):
            continue
        drawn = _lay_out(graph, component, lengths, fixed)
        if any(node in fixed for node in component):
            points |= drawn
        else:
            unanchored.append(drawn)
    points |= _pack_in_rows(unanchored, points, unit)
    return {node: fixed.get(node) or _rounded(points[node]) for node in network.nodes}


def aspect(network: Network) -> float:
    """How much longer to draw a unit of y than one of x, so that a map is not stretched.

    A degree of longitude shrinks with the cosine of the latitude. The ratio is at most 2.5.
    """
    places = network.places.values()
    if not places or any(abs(lon) > 360 or abs(lat) > 90 for lon, lat in places):
        return 1.0
    mean_latitude = fmean(place.lat for place in places)
    return 1 / max(cos(radians(mean_latitude)), 0.4)


def _rounded(point: Point) -> Point:
    return round(point[0], 5), round(point[1], 5)


def _median_link_length(graph: Graph, fixed: _Positions) -> float:
    """The median drawn length of the links between fixed nodes, or 1 if there are none."""
    lengths = [
        abs(complex(*fixed[a]) - complex(*fixed[b]))
        for a, b in graph.ends.values()
        if a in fixed and b in fixed and fixed[a] != fixed[b]
    ]
    return median(lengths) if lengths else 1.0


def _lay_out(graph: Graph, nodes: list[str], lengths: Costs, fixed: _Positions) -> _Positions:
    """Positions for the nodes of one connected component. Those in `fixed` do not move."""
    if len(nodes) == 1:
        return {nodes[0]: (0.0, 0.0)}
    pivots = np.arange(0, len(nodes), ceil(len(nodes) ** 2 / _MAX_NODES_UNSAMPLED**2))
    from_pivots = (distances(graph, lengths, nodes[pivot]) for pivot in pivots)
    # The length of the shortest path from each node (row) to each pivot (column).
    ideal = np.array([[found[node] for node in nodes] for found in from_pivots]).T
    is_fixed = np.array([node in fixed for node in nodes])
    anchors = [complex(*fixed[node]) for node in nodes if node in fixed]
    if len(anchors) > 1:
        points = _start_near_fixed_nodes(graph, nodes, fixed)
        # Geography rarely agrees with hops over long distances, so near nodes count for yet more.
        exponent = 4
    else:
        points = _classical_scaling(ideal)
        points += anchors[0] - points[is_fixed][0] if anchors else 0
        exponent = 2
    # Nodes that start on one spot would have no direction in which to move apart.
    nudge = 0.1 * ideal[ideal > 0].min() * np.exp(_GOLDEN_ANGLE * 1j * np.arange(len(nodes)))
    points += nudge * ~is_fixed
    free = np.flatnonzero(~is_fixed)
    _reduce_stress(points, free, pivots, ideal[free], exponent)
    return {node: (float(z.real), float(z.imag)) for node, z in zip(nodes, points, strict=True)}


def _reduce_stress(
    points: _Points, free: NDArray[np.intp], pivots: NDArray[np.intp], ideal: _Matrix, exponent: int
) -> None:
    """Move the free points until their distances to the pivots are close to the ideal ones.

    Stress majorisation (Gansner, Koren and North, 2004), in which a pair of nodes has the weight
    1 / ideal ** exponent. Each round takes O(free x pivots).
    """
    weight = np.divide(1, ideal**exponent, np.zeros_like(ideal), where=ideal > 0)
    weight /= weight.sum(axis=1, keepdims=True)
    rounds = max(20, min(300, 20_000_000 // ideal.size))
    for _ in range(rounds):
        offset = points[free, None] - points[pivots]
        # Where each pivot alone would put each point: in the same direction, at the ideal distance.
        wanted = points[pivots] + offset * (ideal / np.maximum(np.abs(offset), 1e-12))
        # All points move at once, so a full step could overshoot and oscillate.
        points[free] += 0.9 * ((weight * wanted).sum(axis=1) - points[free])


def _classical_scaling(ideal: _Matrix) -> _Points:
    """Starting points by classical multidimensional scaling, with the longer axis horizontal."""
    centred = ideal**2 - (ideal**2).mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    # Power iteration from a fixed start, not an eigensolver: on a symmetric graph, solvers choose
    # different axes on different machines.
    axes = np.sin(np.outer(np.arange(1, len(ideal) + 1), (1.0, 2.3)))
    for _ in range(40):
        axes = np.linalg.qr(centred @ (centred.T @ axes))[0]
    x, y = (axes * np.sqrt(np.linalg.norm(centred.T @ axes, axis=0))).T
    points: _Points = x + 1j * y
    return points * float(ideal.max() / max(np.ptp(x), np.ptp(y)))


def _start_near_fixed_nodes(graph: Graph, nodes: list[str], fixed: _Positions) -> _Points:
    """Starting points: outwards from the fixed nodes, each at the mean of its placed neighbours."""
    placed = {node: complex(*fixed[node]) for node in nodes if node in fixed}
    reached = list(placed)
    for node in reached:  # A breadth-first search: the list grows as it is read.
        for _, neighbour in graph.around[node]:
            if neighbour not in placed:
                near = [placed[other] for _, other in graph.around[neighbour] if other in placed]
                placed[neighbour] = sum(near) / len(near)
                reached.append(neighbour)
    return np.array([placed[node] for node in nodes])


def _pack_in_rows(components: list[_Positions], above: _Positions, gap: float) -> _Positions:
    """Shift the components into rows below the points in `above`, those with most nodes first."""
    boxes = [_bounding_box(component) for component in components]
    left, bottom, row_width, _ = _bounding_box(above)
    area = sum((box.width + gap) * (box.height + gap) for box in boxes)
    row_width = max(row_width, 1.3 * sqrt(area))  # The rows then fill a landscape rectangle.
    largest_first = sorted(zip(components, boxes, strict=True), key=lambda pair: -len(pair[0]))
    points = {}
    cursor, top = left, bottom - gap
    for component, box in largest_first:
        if cursor > left and cursor + box.width > left + row_width:
            cursor, top = left, bottom - gap
        for node, (x, y) in component.items():
            points[node] = x - box.left + cursor, y - box.bottom + top - box.height
        cursor = cursor + box.width + gap
        bottom = min(bottom, top - box.height)
    return points


def _bounding_box(points: _Positions) -> _BoundingBox:
    if not points:
        return _BoundingBox(0.0, 0.0, 0.0, 0.0)
    xs, ys = zip(*points.values(), strict=True)
    return _BoundingBox(min(xs), min(ys), max(xs) - min(xs), max(ys) - min(ys))
