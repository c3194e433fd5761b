from dataclasses import replace
from itertools import combinations
from math import dist, isfinite

import pytest

from halo_sdn.controller.formats.load import load_network
from halo_sdn.controller.model.layout import positions
from halo_sdn.controller.model.network import Link, Network, Place
from tests.brute import clique, graph_of, grid, multigraph


def network_of(graph, **places):
    links = tuple(Link(link, ends, 8) for link, ends in graph.ends.items())
    places = {node: Place(*place) for node, place in places.items()}
    return Network("net", {"all": tuple(graph.around)}, links, places=places)


@pytest.mark.parametrize(
    "graph",
    [
        graph_of([], "a"),
        graph_of([], "abcde"),
        graph_of(["ab"]),
        graph_of(["ab", "bc", "cd"]),
        graph_of((0, leaf) for leaf in range(1, 20)),
        clique(8),
        *(multigraph(seed, 30, 3) for seed in range(8)),
    ],
)
def test_every_node_gets_a_spot_of_its_own(graph):
    at = positions(network_of(graph))
    assert list(at) == list(graph.around)
    assert all(isfinite(x + y) for x, y in at.values())
    assert all(dist(a, b) > 0.2 for a, b in combinations(at.values(), 2))


def test_a_grid_is_unfolded():
    graph = grid(12, 15)
    at = positions(network_of(graph))
    longest = max(dist(at[a], at[b]) for a, b in graph.ends.values())
    close = [pair for pair in combinations(at, 2) if dist(*map(at.get, pair)) <= longest]
    assert len(close) == len(graph.ends)


def test_places_are_kept_and_a_node_without_one_goes_near_its_own():
    network = load_network("us-regions")
    places = {node: place for node, place in network.places.items() if node != "Denver"}
    at = positions(replace(network, places=places))
    assert all(at[node] == place for node, place in places.items())
    assert dist(at["Denver"], network.places["Denver"]) < 8


def test_one_place_or_two_in_one_spot_anchor_the_rest():
    for places in {"a": (5, 50)}, {"a": (5, 50), "b": (5, 50)}:
        at = positions(network_of(graph_of(["ab", "bc", "cd", "xy"]), **places))
        assert all(0.5 < dist(at[node], (5, 50)) < 6 for node in "cdxy")
