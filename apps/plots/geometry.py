"""Where nodes, links and names go on the page. Points are complex numbers, in inches."""

from collections import Counter
from collections.abc import Iterable
from math import sqrt

import numpy as np
from numpy.typing import NDArray

from halo_sdn.controller.model.layout import aspect, positions
from halo_sdn.controller.model.network import Network

Curve = NDArray[np.complex128]

_ALONG = np.linspace(0, 1, 33)
#: A link keeps this far from the nodes that it passes, where a bend can see to that.
_CLEARANCE = 0.13
_MARGIN = 0.45


class Sheet:
    """A network on a sheet whose size suits its number of nodes."""

    def __init__(self, network: Network, scale: float = 1.0) -> None:
        stretch = aspect(network)
        raw = np.array([complex(x, y * stretch) for x, y in positions(network).values()])
        raw -= complex(raw.real.min(), raw.imag.min())
        wide, high = raw.real.max(), raw.imag.max()
        side = scale * min(max(1.4 * sqrt(len(raw)), 5), 22)
        raw *= side / (max(sqrt(wide * high), max(wide, high) / 1.6) or side)
        self._points: Curve = _parted(raw, 0.2 if len(raw) < 200 else 0.07)
        self._points -= complex(raw.real.min() - _MARGIN, raw.imag.min() - _MARGIN)
        self.at: dict[str, complex] = dict(zip(network.nodes, self._points.tolist(), strict=True))
        self.width = float(self._points.real.max()) + _MARGIN
        self.height = float(self._points.imag.max()) + _MARGIN
        self._drawn: Counter[frozenset[str]] = Counter()
        self.curves = {link.id: self.curve(*link.ends) for link in network.links}

    def curve(self, a: str, b: str) -> Curve:
        """The least bent line that clears other nodes, and earlier lines between these two."""
        earlier = self._drawn[frozenset((a, b))]
        self._drawn[frozenset((a, b))] += 1
        start, end = self.at[min(a, b)], self.at[max(a, b)]
        length = abs(end - start)
        turn = (end - start) / length
        local = (self._points - start) / turn
        passed = local[(local.real > 0.02 * length) & (local.real < 0.98 * length)]
        share = passed.real / length

        def room(bend: float) -> float:
            return float(
                np.abs(passed.imag - 4 * bend * share * (1 - share)).min(initial=_CLEARANCE)
            )

        bend = max((step * min(0.08, length / 20) for step in (0, 1, -1, 2, -2, 3, -3)), key=room)
        bend += (-1) ** earlier * ((earlier + 1) // 2) * min(0.2, length / 5)
        line: Curve = start + turn * (length * _ALONG + 4j * bend * _ALONG * (1 - _ALONG))
        return line

    def names(self, sizes: dict[str, complex], lines: Iterable[Curve]) -> dict[str, complex]:
        """A centre for each name of this width and height, beside its node and off other names.

        A name that finds no room is left out.
        """
        ink = np.concatenate([self._points, *lines])
        centres = self._points.copy()
        extents = np.full(len(centres), 0.08 + 0.08j)
        found = {}
        for node, size in sizes.items():
            reach = size / 2 + 0.075 + 0.075j
            sides = (
                (0, 1),
                (0, -1),
                (1, 0),
                (-1, 0),
                (0.9, 0.8),
                (-0.9, 0.8),
                (0.9, -0.8),
                (-0.9, -0.8),
            )
            spots = [self.at[node] + complex(x * reach.real, y * reach.imag) for x, y in sides]
            if free := [s for s in spots if not _overlaps(centres - s, (extents + size) / 2)]:
                found[node] = min(free, key=lambda s: _overlaps(ink - s, np.array(reach)))
                centres, extents = np.append(centres, found[node]), np.append(extents, size)
        return found


def beside(curve: Curve, distance: float) -> Curve:
    """The curve moved sideways, but for its ends."""
    across = 1j * (curve[-1] - curve[0]) / abs(curve[-1] - curve[0])
    moved: Curve = curve + across * distance * (_ALONG % 1 > 0)
    return moved


def _overlaps(offsets: Curve, reach: Curve) -> int:
    return int(((abs(offsets.real) < reach.real) & (abs(offsets.imag) < reach.imag)).sum())


def _parted(points: Curve, gap: float) -> Curve:
    """Push apart nodes that would hide each other, such as two in one city."""
    points += 1e-3 * np.exp(2.4j * np.arange(len(points)))
    for _ in range(20 if len(points) < 1500 else 0):
        apart = points[:, None] - points
        distance = np.maximum(np.abs(apart), 1e-9)
        points += 0.4 * (apart / distance * np.maximum(gap - distance, 0)).sum(axis=1)
    return points
