"""Seeded networks of a given size, for papers whose own networks cannot be recovered."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import combinations, product
from math import comb, cos, dist, sin, tau
from random import Random

from halo_sdn.controller.errors import BadInput, unknown
from halo_sdn.controller.model.network import DEFAULT_WAVELENGTHS, MAX_WAVELENGTHS, Link, Network
from halo_sdn.controller.model.values import made_unique, whole

PREFIX = "generated:"
#: A domain's nodes lie in a square with sides of this length.
_SIDE_KM = 1000
#: For each figure in a name, its default and its limit. `nodes` and `links` are each domain's.
_FIGURES = {
    "nodes": (10, 100),
    "links": (15, 500),
    "domains": (1, 50),
    "trunks": (0, 500),
    "seed": (1, 10**9),
}

_Point = tuple[float, float]
_Pair = tuple[str, str]


def generate(name: str, wavelengths: int | None = None) -> Network:
    """The network that a name such as `generated:nodes=15/links=27/seed=2` stands for.

    A domain is a ring through random points, plus the shortest links that cross no other. Domains
    stand in a circle, and each trunk joins the nearest nodes that have the fewest trunks yet.
    """
    size = _size(name)
    random, count = Random(f"network {size['seed']}"), size["domains"]
    places: dict[str, _Point] = {}
    domains, pairs = dict[str, tuple[str, ...]](), list[_Pair]()
    radius = 0.75 * _SIDE_KM / sin(tau / 2 / max(count, 2))
    for at in range(count):
        x, y = radius * cos(tau * at / count), radius * sin(tau * at / count)
        nodes = domains[f"D{at + 1}"] = tuple(f"{at + 1}.{n + 1}" for n in range(size["nodes"]))
        for node in nodes:
            places[node] = x + _SIDE_KM * random.random(), y + _SIDE_KM * random.random()
        pairs += _mesh(list(nodes), size["links"], places)
    pairs += _trunks(list(domains.values()), size["trunks"], places)
    each = DEFAULT_WAVELENGTHS if wavelengths is None else wavelengths
    each = whole(each, "wavelengths", 1, MAX_WAVELENGTHS)
    links = (
        Link(link, (a, b), each, round(dist(places[a], places[b])))
        for link, (a, b) in zip(made_unique(["-".join(p) for p in pairs]), pairs, strict=True)
    )
    return Network(name, domains, tuple(links), each)


def _size(name: str) -> dict[str, int]:
    size = {key: default for key, (default, _) in _FIGURES.items()}
    for part in filter(None, re.split(r"[/,\s]", name.removeprefix(PREFIX))):
        key, _, value = part.partition("=")
        if key not in size:
            raise unknown("figure of a generated network", key, size)
        size[key] = whole(value, key, int(key == "domains"), _FIGURES[key][1])
    if not 3 <= size["nodes"] <= size["links"] <= comb(size["nodes"], 2):
        raise BadInput(f"{name}: give 3 nodes or more, and from one link a node to one a pair")
    if size["trunks"] < size["domains"] > 1 or (size["domains"] == 1 and size["trunks"]):
        raise BadInput(f"{name}: give a trunk or more for each domain, or none for one alone")
    return size


def _mesh(nodes: list[str], count: int, places: Mapping[str, _Point]) -> list[_Pair]:
    def crosses(one: _Pair, other: _Pair) -> bool:
        a, b, c, d = (places[node] for node in (*one, *other))
        return _side(a, b, c) * _side(a, b, d) < 0 and _side(c, d, a) * _side(c, d, b) < 0

    tour = _tour(nodes, places)
    pairs = list(zip(tour, [*tour[1:], tour[0]], strict=True))
    rest = [pair for pair in combinations(nodes, 2) if {pair, pair[::-1]}.isdisjoint(pairs)]
    crossing: list[_Pair] = []
    for pair in sorted(rest, key=lambda pair: dist(places[pair[0]], places[pair[1]])):
        if len(pairs) < count:
            (crossing if any(crosses(pair, other) for other in pairs) else pairs).append(pair)
    return [*pairs, *crossing][:count]


def _side(a: _Point, b: _Point, c: _Point) -> float:
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def _tour(nodes: list[str], places: Mapping[str, _Point]) -> list[str]:
    """2-opt: turn stretches round while that shortens the ring. Then it does not cross itself."""
    tour, shortened = list(nodes), True
    while shortened:
        shortened = False
        for i, j in combinations(range(len(tour)), 2):
            a, b, c, d = (places[tour[at]] for at in (i - 1, i, j - 1, j))
            if dist(a, c) + dist(b, d) < dist(a, b) + dist(c, d) - 1e-9:
                tour[i:j], shortened = tour[i:j][::-1], True
    return tour


def _trunks(
    domains: list[tuple[str, ...]], count: int, places: Mapping[str, _Point]
) -> Iterator[_Pair]:
    """Round the circle first, and then between the domains that have the fewest."""
    at_node, at_domain, between = Counter[str](), Counter[int](), Counter[tuple[int, ...]]()
    for made in range(count):
        ends = tuple(sorted((made, (made + 1) % len(domains))))
        if made >= len(domains):
            ends = min(
                combinations(range(len(domains)), 2),
                key=lambda ends: (at_domain[ends[0]] + at_domain[ends[1]], between[ends]),
            )
        a, b = min(
            product(domains[ends[0]], domains[ends[1]]),
            key=lambda pair: (sum(at_node[n] for n in pair), dist(*(places[n] for n in pair))),
        )
        at_node.update((a, b))
        at_domain.update(ends)
        between[ends] += 1
        yield a, b
