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
#: Each parameter's default and its upper limit. `nodes` and `links` count those of one domain.
_PARAMETERS = {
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
    parameters = _parameters(name)
    random = Random(f"network {parameters['seed']}")
    places: dict[str, _Point] = {}
    domains: dict[str, tuple[str, ...]] = {}
    pairs: list[_Pair] = []
    for number, (x, y) in enumerate(_domain_corners(parameters["domains"]), 1):
        nodes = [f"{number}.{index + 1}" for index in range(parameters["nodes"])]
        domains[f"D{number}"] = tuple(nodes)
        for node in nodes:
            places[node] = x + _SIDE_KM * random.random(), y + _SIDE_KM * random.random()
        pairs += _mesh(nodes, parameters["links"], places)
    pairs += _trunks(list(domains.values()), parameters["trunks"], places)

    if wavelengths is None:
        wavelengths = DEFAULT_WAVELENGTHS
    wavelengths = whole(wavelengths, "wavelengths", 1, MAX_WAVELENGTHS)
    link_ids = made_unique(["-".join(pair) for pair in pairs])
    links = tuple(
        Link(link_id, pair, wavelengths, round(_km(pair, places)))
        for link_id, pair in zip(link_ids, pairs, strict=True)
    )
    return Network(name, domains, links, wavelengths)


def _parameters(name: str) -> dict[str, int]:
    """The parameters in a name, with defaults for the rest. Refuse those that no network has."""
    parameters = {key: default for key, (default, _) in _PARAMETERS.items()}
    for part in filter(None, re.split(r"[/,\s]", name.removeprefix(PREFIX))):
        key, _, value = part.partition("=")
        if key not in parameters:
            raise unknown("figure of a generated network", key, parameters)
        least = 1 if key == "domains" else 0
        _, most = _PARAMETERS[key]
        parameters[key] = whole(value, key, least, most)
    nodes, domains, trunks = parameters["nodes"], parameters["domains"], parameters["trunks"]
    if not 3 <= nodes <= parameters["links"] <= comb(nodes, 2):
        raise BadInput(f"{name}: give 3 nodes or more, and from one link a node to one a pair")
    trunks_fit = trunks == 0 if domains == 1 else trunks >= domains
    if not trunks_fit:
        raise BadInput(f"{name}: give a trunk or more for each domain, or none for one alone")
    return parameters


def _domain_corners(count: int) -> list[_Point]:
    """A corner of each domain's square, on a circle. Neighbours are 1.5 sides apart: no overlap."""
    radius = 0.75 * _SIDE_KM / sin(tau / 2 / max(count, 2))
    angles = (tau * index / count for index in range(count))
    return [(radius * cos(angle), radius * sin(angle)) for angle in angles]


def _km(pair: _Pair, places: Mapping[str, _Point]) -> float:
    return dist(places[pair[0]], places[pair[1]])


def _mesh(nodes: list[str], count: int, places: Mapping[str, _Point]) -> list[_Pair]:
    """The ends of a domain's `count` links: a ring through all its nodes, then chords by length.

    A chord that would cross a link is used only when there are too few that do not.
    """
    tour = _tour(nodes, places)
    pairs = list(zip(tour, [*tour[1:], tour[0]], strict=True))
    chords = [(a, b) for a, b in combinations(nodes, 2) if {(a, b), (b, a)}.isdisjoint(pairs)]
    crossing: list[_Pair] = []
    for chord in sorted(chords, key=lambda chord: _km(chord, places)):
        if len(pairs) >= count:
            break
        if any(_cross(chord, pair, places) for pair in pairs):
            crossing.append(chord)
        else:
            pairs.append(chord)
    return [*pairs, *crossing][:count]


def _cross(one: _Pair, other: _Pair, places: Mapping[str, _Point]) -> bool:
    """Whether two straight links cross: each has its ends on opposite sides of the other."""
    a, b, c, d = (places[node] for node in (*one, *other))
    return _side(a, b, c) * _side(a, b, d) < 0 and _side(c, d, a) * _side(c, d, b) < 0


def _side(a: _Point, b: _Point, c: _Point) -> float:
    """Positive if c lies left of the line from a to b, negative if right, and 0 if on it."""
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def _tour(nodes: list[str], places: Mapping[str, _Point]) -> list[str]:
    """Order the nodes into a short ring that does not cross itself.

    This is 2-opt: reverse a stretch of the ring, for as long as some reversal shortens it.
    """
    tour, shortened = list(nodes), True
    while shortened:
        shortened = False
        for i, j in combinations(range(len(tour)), 2):
            # Reversing the stretch from b to c replaces the links a-b and c-d by a-c and b-d.
            a, b, c, d = (places[tour[at]] for at in (i - 1, i, j - 1, j))
            # Without the margin, rounding could reverse one stretch back and forth for ever.
            if dist(a, c) + dist(b, d) < dist(a, b) + dist(c, d) - 1e-9:
                tour[i:j] = reversed(tour[i:j])
                shortened = True
    return tour


def _trunks(
    domains: list[tuple[str, ...]], count: int, places: Mapping[str, _Point]
) -> Iterator[_Pair]:
    """The ends of `count` trunks.

    The first trunks join the domains in a ring, so that no trunk is a bridge. Each further one
    joins the two domains that have the fewest.
    """
    at_node, at_domain, between = Counter[str](), Counter[int](), Counter[tuple[int, ...]]()
    for index in range(count):
        if index < len(domains):
            ends = tuple(sorted((index, (index + 1) % len(domains))))
        else:
            ends = min(
                combinations(range(len(domains)), 2),
                key=lambda ends: (at_domain[ends[0]] + at_domain[ends[1]], between[ends]),
            )
        borders = min(
            product(domains[ends[0]], domains[ends[1]]),
            key=lambda pair: (at_node[pair[0]] + at_node[pair[1]], _km(pair, places)),
        )
        at_node.update(borders)
        at_domain.update(ends)
        between[ends] += 1
        yield borders
