"""The search for Hamiltonian cycles, against brute force and graphs with known answers."""

from itertools import combinations, count
from math import inf
from random import Random

import pytest

from halo_sdn.controller.cycles.hamiltonian import HamiltonianResult, hamiltonian_cycle
from halo_sdn.controller.cycles.hamiltonian.partial import PartialCycle
from halo_sdn.controller.cycles.hamiltonian.rotations import find_tour
from halo_sdn.controller.formats.load import load_network
from halo_sdn.controller.model.graph import Graph
from tests.brute import all_cycles, assert_simple, clique, graph_of, grid, multigraph


def petersen(size):
    """The generalised Petersen graph GP(size, 2): Hamiltonian unless size % 6 == 5 (Alspach)."""
    outer = [(n, (n + 1) % size) for n in range(size)]
    inner = [(size + n, size + (n + 2) % size) for n in range(size)]
    return graph_of(outer + inner + [(n, size + n) for n in range(size)])


def assert_hamiltonian(graph, cycle):
    assert_simple(graph, cycle)
    assert len(cycle) == len(graph.around)


def test_the_search_agrees_with_brute_force_on_whether_there_is_one_and_on_the_cheapest():
    for seed in range(500):
        graph, random = multigraph(seed, nodes=8, extra=10), Random(seed)
        costs = {link: random.choice([0, 1, 1, 2, 3, 5.5, 9, inf]) for link in graph.ends}
        every = [cycle for cycle in all_cycles(graph) if len(cycle) == len(graph.around)]
        least = min((sum(map(costs.get, cycle.links)) for cycle in every), default=inf)
        plain, cheap = hamiltonian_cycle(graph), hamiltonian_cycle(graph, costs)
        assert plain.complete and cheap.complete
        assert bool(plain.cycle) == bool(every)
        assert (sum(map(costs.get, cheap.cycle.links)) if cheap.cycle else inf) == least
        for cycle in filter(None, (plain.cycle, cheap.cycle)):
            assert_hamiltonian(graph, cycle)


@pytest.mark.parametrize(
    "graph",
    [Graph({}), Graph({}, "a"), graph_of(["ab"]), grid(15, 15), petersen(5), petersen(11)],
)
def test_the_search_proves_that_there_is_no_cycle(graph):
    assert hamiltonian_cycle(graph) == HamiltonianResult(None, complete=True)


def test_nj_lata_has_no_hamiltonian_cycle():
    assert hamiltonian_cycle(load_network("njlata").graph) == HamiltonianResult(None, complete=True)


@pytest.mark.parametrize("graph", [grid(16, 19), petersen(24), clique(60)])
def test_the_search_finds_a_cycle_in_a_large_graph(graph):
    result = hamiltonian_cycle(graph)
    assert result.complete
    assert_hamiltonian(graph, result.cycle)


def test_the_search_finds_a_cycle_in_a_ring_of_sixty_meshed_domains():
    random = Random(1)
    virtual = [pair for d in range(60) for pair in combinations(range(5 * d, 5 * d + 5), 2)]
    ring = [(5 * d, (5 * d + 6) % 300) for d in range(60)]
    graph = graph_of(virtual + ring + [random.sample(range(300), 2) for _ in range(90)])
    costs = {link: random.randint(1, 6) for link in graph.ends}
    assert_hamiltonian(graph, hamiltonian_cycle(graph, costs, steps=1500).cycle)


def test_the_search_says_when_it_gave_up():
    assert hamiltonian_cycle(petersen(47), steps=100) == HamiltonianResult(None, complete=False)
    calls = count()
    result = hamiltonian_cycle(petersen(47), steps=10**9, stop=lambda: next(calls) > 300)
    assert result == HamiltonianResult(None, complete=False)


def test_rotations_alone_find_a_cycle():
    neighbours = [sum(1 << (n + step) % 50 for step in (-7, -1, 1, 7)) for n in range(50)]
    tour = find_tour(PartialCycle.empty(neighbours), Random(0), 10_000)
    assert sorted(tour) == list(range(50))
    assert all(neighbours[node] >> tour[at - 1] & 1 for at, node in enumerate(tour))
