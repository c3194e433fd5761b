"""Blocks, the cycle cover, and the local search that it uses."""

from random import Random

import networkx as nx

from halo_sdn.controller.cycles.blocks import blocks
from halo_sdn.controller.cycles.cover import MAX_PROTECTED, cycle_cover
from halo_sdn.controller.cycles.local_search import CycleProfit, improvements
from halo_sdn.controller.formats.load import load_network
from halo_sdn.controller.model.graph import Graph
from tests.brute import all_cycles, assert_simple, clique, graph_of, grid, multigraph


def assert_cover(graph, cover, needed):
    assert set(cover) == set(needed) - graph.bridges
    for link, cycle in cover.items():
        assert all(map(cycle.passes, graph.ends[link]))
    distinct = {id(cycle): cycle for cycle in cover.values()}.values()
    assert len(distinct) == len({frozenset(cycle.links) for cycle in distinct})
    for cycle in distinct:
        assert_simple(graph, cycle)


def test_blocks_are_those_of_networkx():
    for seed in range(200):
        graph = multigraph(seed, nodes=14, extra=3)
        parts = map(graph.within, nx.biconnected_components(nx.Graph(list(graph.ends.values()))))
        expected = [list(part.ends) for part in parts if len(part.ends) > 1]
        assert sorted(list(block.ends) for block in blocks(graph)) == sorted(expected)


def test_a_hamiltonian_block_gets_one_cycle():
    for seed in range(200):
        graph = multigraph(seed, nodes=10, extra=5)
        cover = cycle_cover(graph)
        assert_cover(graph, cover, graph.ends)
        for block in blocks(graph):
            if any(len(cycle) == len(block.around) for cycle in all_cycles(block)):
                assert len({cover[link] for link in block.ends}) == 1


def test_a_cycle_is_within_the_limit_or_the_shortest_that_protects_its_link():
    for seed in range(400):
        graph, random = multigraph(seed, nodes=9), Random(seed)
        costs = {link: random.choice([1, 1, 1, 2, 3, 8]) for link in graph.ends}
        needed = [link for link in graph.ends if random.random() < 0.8]
        limit = random.randint(2, 14)
        cover = cycle_cover(graph, needed=needed, costs=costs, max_hops=limit)
        assert_cover(graph, cover, needed)
        every = [(sum(map(costs.get, c.links)), c.protects(graph)) for c in all_cycles(graph)]
        for link, cycle in cover.items():
            least = min(hops for hops, protected in every if link in protected)
            assert sum(map(costs.get, cycle.links)) <= max(limit, least)


def test_there_is_nothing_to_cover_without_a_cycle():
    for graph in Graph({}), Graph({}, "a"), graph_of(["ab", "bc", "xy"]):
        assert cycle_cover(graph) == {}


def test_two_cycles_cover_these_graphs_that_have_no_hamiltonian_cycle():
    for graph in load_network("njlata").graph, grid(5, 5):
        assert len(set(cycle_cover(graph).values())) == 2


def test_no_cycle_protects_more_links_than_it_has_labels_for():
    graph = graph_of(list(clique(12).ends.values()) * 31)
    cover = cycle_cover(graph)
    assert_cover(graph, cover, graph.ends)
    assert all(len(cycle.protects(graph)) <= MAX_PROTECTED for cycle in set(cover.values()))


def test_every_move_of_the_local_search_raises_the_profit():
    moves = 0
    for seed in range(200):
        graph, random = multigraph(seed, nodes=9), Random(seed)
        profit = CycleProfit(
            graph, *({link: random.random() for link in graph.ends} for _ in range(2))
        )
        for before in all_cycles(graph)[:3]:
            for after in improvements(before, profit):
                assert_simple(graph, after)
                assert profit.of(after) > profit.of(before)
                before, moves = after, moves + 1
    assert moves > 200
