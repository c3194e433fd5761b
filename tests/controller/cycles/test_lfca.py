"""LFCA and its two baselines."""

from math import inf
from random import Random

import pytest

from halo_sdn.controller.cycles import enumeration, lfca, wdcs
from halo_sdn.controller.cycles.cycle import Cycle
from halo_sdn.controller.cycles.lfca_moves import CycleMoves
from halo_sdn.controller.cycles.targets import StepBudget
from halo_sdn.controller.errors import BadInput, Infeasible
from halo_sdn.controller.formats.load import load_network
from halo_sdn.controller.model.paths import hop_costs
from tests.brute import all_cycles, assert_simple, clique, graph_of, grid, multigraph

#: For each node that can be encircled: the number of cycles, the least length, the best efficiency.
ITALIAN = {
    "2": (248, 6, 2.2),
    "4": (248, 6, 2.4),
    "5": (868, 4, 2.4),
    "8": (495, 7, 2.3),
    "9": (15, 7, 1.769),
    "10": (240, 8, 2.4),
    "11": (768, 6, 2.3),
    "14": (113, 9, 2.4),
    "15": (113, 9, 2.0),
    "16": (113, 9, 2.3),
    "20": (113, 9, 2.4),
}


def italian_table(method):
    graph = load_network("italian").graph
    return {
        node: (len(cycles), len(cycles[0]), max(round(c.efficiency(graph), 3) for c in cycles))
        for node in graph.around
        if (cycles := method.around(graph, node))
    }


def test_enumeration_gives_the_italian_table():
    assert italian_table(enumeration) == ITALIAN


def test_lfca_finds_the_shortest_and_nearly_the_most_efficient():
    table = italian_table(lfca)
    assert table.keys() == ITALIAN.keys()
    for node, (_, shortest, efficiency) in table.items():
        assert shortest == ITALIAN[node][1]
        assert efficiency >= 0.95 * ITALIAN[node][2]


def link_sets(graph, cycles):
    for cycle in cycles:
        assert_simple(graph, cycle)
    sets = {frozenset(cycle.links) for cycle in cycles}
    assert len(sets) == len(cycles)
    return sets


def assert_some_of(graph, cycles, every):
    """The cycles are among the link sets in `every`, and there are some unless that is empty."""
    assert link_sets(graph, cycles) <= every
    assert bool(cycles) == bool(every)


def test_cycles_around_a_node_agree_with_brute_force():
    for seed in range(150):
        graph = multigraph(seed, nodes=8, extra=9)
        cycles = all_cycles(graph)
        for node, out in graph.around.items():
            neighbours = {other for _, other in out}
            encircling = [
                c
                for c in cycles
                if neighbours and neighbours <= set(c.nodes) and not c.passes(node)
            ]
            every = link_sets(graph, encircling)
            assert link_sets(graph, enumeration.around(graph, node)) == every
            assert_some_of(graph, wdcs.around(graph, node), every)
            for settings in lfca.THOROUGH, lfca.QUICK:
                found = lfca.around(graph, node, settings)
                assert_some_of(graph, found, every if len(neighbours) > 1 else set())


def test_cycles_through_nodes_agree_with_brute_force():
    for seed in range(300):
        graph, random = multigraph(seed, nodes=8, extra=8), Random(seed)
        nodes = random.choices(list(graph.around), k=random.randint(1, 5))
        costs = {link: random.uniform(1, 9) for link in graph.ends}
        every = link_sets(graph, [c for c in all_cycles(graph) if set(nodes) <= set(c.nodes)])
        assert link_sets(graph, enumeration.through(graph, nodes)) == every
        assert_some_of(graph, wdcs.through(graph, nodes, costs=costs), every)
        settings = lfca.LfcaSettings(by_cost=seed % 2 == 0)
        assert_some_of(graph, lfca.through(graph, nodes, settings, costs=costs), every)


def test_a_local_map_stops_at_its_radius():
    graph, centre = grid(7, 7), str((3, 3))
    assert lfca.around(graph, centre, lfca.LfcaSettings(radius=1)) == []
    assert list(map(len, lfca.around(graph, centre, lfca.LfcaSettings(radius=2)))) == [8]
    costs = dict.fromkeys(graph.ends, 100)
    for radius, lengths in (199, []), (200, [8]):
        settings = lfca.LfcaSettings(by_cost=True, radius=radius)
        assert list(map(len, lfca.around(graph, centre, settings, costs=costs))) == lengths


def test_each_move_on_a_triangle_with_ears():
    graph = graph_of(["ab", "bc", "ca", "ax", "xb", "ap", "pq", "qb", "by", "yc"])
    triangle = Cycle(("a", "b", "c"), ("e0", "e1", "e2"))
    moves = CycleMoves(graph, hop_costs(graph), StepBudget(inf))

    def added_nodes(cycles):
        return ["".join(sorted(set(cycle.nodes) - set("abc"))) for cycle in cycles]

    assert added_nodes(moves.add(triangle)) == ["x", "y"]
    assert added_nodes(moves.expand(triangle)) == ["x", "xy"]
    assert added_nodes(moves.grow(triangle)) == ["x", "xy", "y"]
    assert added_nodes(moves.local_extend(triangle)) == ["pq", "y"]
    *_, largest = moves.expand(triangle)
    assert added_nodes([moves.contract(largest, "abc"), moves.contract(largest, "acy")]) == [
        "",
        "y",
    ]


@pytest.mark.parametrize(("graph", "node"), [(clique(50), "0"), (grid(25, 25), str((9, 9)))])
def test_the_searches_end_on_a_large_graph_and_enumeration_says_it_was_cut_short(graph, node):
    assert link_sets(graph, lfca.around(graph, node))
    assert link_sets(graph, wdcs.through(graph, [node], steps=500_000))
    with pytest.raises(Infeasible, match="--method lfca"):
        enumeration.around(graph, node, steps=100_000)


@pytest.mark.parametrize("method", [lfca, wdcs, enumeration])
def test_wrong_nodes_are_refused(method):
    graph = graph_of([("Rome", "Milan")])
    with pytest.raises(BadInput, match="did you mean 'Rome'"):
        method.around(graph, "Roma")
    with pytest.raises(BadInput, match="did you mean 'Milan'"):
        method.through(graph, ["Rome", "Milano"])
    with pytest.raises(BadInput, match="at least one node"):
        method.through(graph, [])
