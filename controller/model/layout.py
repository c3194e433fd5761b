"""Where to draw each node."""

from __future__ import annotations

from math import ceil, cos, radians, sqrt
from statistics import fmean, median
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .graph import Graph
from .network import Network
from .paths import Costs, distances

Point = tuple[float, float]
_Array = NDArray[np.floating[Any]]

#: How long a link between domains is drawn, where one within a domain is 1.
_BETWEEN_DOMAINS = 1.8
#: A part with more nodes is measured against a sample of them.
_LARGEST = 1200


def positions(network: Network) -> dict[str, Point]:
    """A point for each node, with y upwards. The same network always gets the same points.

    A node with a place is at its longitude and latitude. The others are set so that distances on
    the page follow distances in hops, and parts with no place at all stand side by side.
    """
    graph, domain_of = network.graph, network.domain_of
    known = {n: (float(p.lon), float(p.lat)) for n, p in network.places.items() if n in domain_of}
    unit = _usual_link(graph, known)
    lengths = {
        link: unit * (1.0 if domain_of[a] == domain_of[b] else _BETWEEN_DOMAINS)
        for link, (a, b) in graph.ends.items()
    }
    points, afloat = dict(known), []
    for part in graph.components():
        if not all(node in known for node in part):
            laid = _lay_out(graph, part, lengths, known)
            if any(node in known for node in part):
                points |= laid
            else:
                afloat.append(laid)
    points |= _shelve(afloat, points, unit)
    return {node: known.get(node) or _rounded(points[node]) for node in network.nodes}


def aspect(network: Network) -> float:
    """How much longer to draw a unit of y than one of x, so that a map is not stretched."""
    places = network.places.values()
    if not places or any(abs(lon) > 360 or abs(lat) > 90 for lon, lat in places):
        return 1.0
    return 1 / max(cos(radians(fmean(place.lat for place in places))), 0.4)


def _rounded(point: Point) -> Point:
    return round(point[0], 5), round(point[1], 5)


def _usual_link(graph: Graph, known: dict[str, Point]) -> float:
    spans = [
        abs(complex(*known[a]) - complex(*known[b]))
        for a, b in graph.ends.values()
        if a in known and b in known and known[a] != known[b]
    ]
    return median(spans) if spans else 1.0


def _lay_out(
    graph: Graph, part: list[str], lengths: Costs, known: dict[str, Point]
) -> dict[str, Point]:
    """Stress majorisation (Gansner, Koren and North), on one connected part."""
    if len(part) == 1:
        return {part[0]: (0.0, 0.0)}
    pivots = np.arange(0, len(part), ceil(len(part) ** 2 / _LARGEST**2))
    reach = (distances(graph, lengths, part[pivot]) for pivot in pivots)
    far = np.array([[row[node] for node in part] for row in reach]).T
    fixed = np.array([node in known for node in part])
    given = np.array([complex(*known[node]) for node in part if node in known])
    if len(given) > 1:
        points = _near_known(graph, part, known)
    else:
        points = _classical(far)
        points += given[0] - points[fixed][0] if len(given) else 0
    # Nodes that start on one spot must have a direction in which to part.
    nudge = 0.1 * far[far > 0].min() * np.exp(2.4j * np.arange(len(part)))
    points += nudge * ~fixed
    free = np.flatnonzero(~fixed)
    far = far[free]
    # Places rarely agree with hops over long distances, so near nodes count for yet more there.
    weight = np.divide(1, far ** (4 if len(given) > 1 else 2), np.zeros_like(far), where=far > 0)
    weight /= weight.sum(axis=1, keepdims=True)
    for _ in range(max(20, min(300, 20_000_000 // far.size))):
        apart = points[free, None] - points[pivots]
        wanted = points[pivots] + apart * (far / np.maximum(np.abs(apart), 1e-12))
        points[free] += 0.9 * ((weight * wanted).sum(axis=1) - points[free])
    return {node: (float(z.real), float(z.imag)) for node, z in zip(part, points, strict=True)}


def _classical(far: _Array) -> NDArray[np.complex128]:
    """Classical scaling: the two directions in which distances vary most, the wider across."""
    centred = far**2 - (far**2).mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    # Iterating from a fixed start settles ties between directions the same way on every machine.
    axes = np.sin(np.outer(np.arange(1, len(far) + 1), (1.0, 2.3)))
    for _ in range(40):
        axes = np.linalg.qr(centred @ (centred.T @ axes))[0]
    x, y = (axes * np.sqrt(np.linalg.norm(centred.T @ axes, axis=0))).T
    points: NDArray[np.complex128] = x + 1j * y
    return points * float(far.max() / max(np.ptp(x), np.ptp(y)))


def _near_known(graph: Graph, part: list[str], known: dict[str, Point]) -> NDArray[np.complex128]:
    """Each node without a place starts amid those of its neighbours that are set before it."""
    at = {node: complex(*known[node]) for node in part if node in known}
    order = list(at)
    for node in order:
        for _, other in graph.around[node]:
            if other not in at:
                near = [at[n] for _, n in graph.around[other] if n in at]
                at[other] = sum(near) / len(near)
                order.append(other)
    return np.array([at[node] for node in part])


def _shelve(parts: list[dict[str, Point]], above: dict[str, Point], gap: float) -> dict[str, Point]:
    """Set parts in rows, the largest first, below whatever is there."""
    boxes = [_box(part) for part in parts]
    left, bottom, width, _ = _box(above) if above else (0.0, 0.0, 0.0, 0.0)
    width = max(width, 1.3 * sqrt(sum((w + gap) * (h + gap) for _, _, w, h in boxes)))
    points: dict[str, Point] = {}
    x, top = left, bottom - gap
    for part, (x0, y0, w, h) in sorted(zip(parts, boxes, strict=True), key=lambda p: -len(p[0])):
        if x > left and x + w > left + width:
            x, top = left, bottom - gap
        points |= {node: (px - x0 + x, py - y0 + top - h) for node, (px, py) in part.items()}
        x, bottom = x + w + gap, min(bottom, top - h)
    return points


def _box(points: dict[str, Point]) -> tuple[float, float, float, float]:
    """Left, bottom, width and height."""
    xs, ys = zip(*points.values(), strict=True)
    return min(xs), min(ys), max(xs) - min(xs), max(ys) - min(ys)
