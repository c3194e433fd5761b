"""Optimal p-cycle design, against an integer program over every route and every cycle."""

from collections import Counter
from itertools import combinations
from math import inf
from random import Random

import pytest

from halo_sdn.controller.cycles.candidates import candidates
from halo_sdn.controller.cycles.optimal import design
from halo_sdn.controller.cycles.solver import Program
from halo_sdn.controller.formats.load import load_network
from halo_sdn.controller.model.graph import Graph
from tests.brute import all_cycles, all_paths, assert_simple, graph_of, grid, multigraph


def checked_design(graph, demands, capacity, **options):
    """The design, after a recount shows that it fits the links and protects every lightpath."""
    best = design(graph, demands, capacity, **options)
    working, spare, protected = Counter(), Counter(), Counter()
    for (source, target), route in zip(demands, best.routes, strict=True):
        if route:
            assert route == graph.walk(source, route.links) == route.without_loops()
            assert route.nodes[-1] == target
            working.update(route.links)
    for cycle, copies in best.copies.items():
        assert_simple(graph, cycle)
        assert copies > 0
        spare.update(dict.fromkeys(cycle.links, copies))
        protected.update(
            {link: per_copy * copies for link, per_copy in cycle.protects(graph).items()}
        )
    for link in graph.ends:
        assert working[link] + spare[link] <= capacity[link]
        assert link in graph.bridges or working[link] <= protected[link]
    assert 0 <= best.bound <= best.total == working.total() + spare.total()
    return best


def optimum(graph, demands, capacity):
    """The least (blocked demands, channels), by an integer program over all paths and cycles."""
    program, penalty = Program(), 10_000
    room = {link: program.constraint({}, high=capacity[link]) for link in graph.ends}
    cover = {
        link: program.constraint({}, low=-inf if link in graph.bridges else 0)
        for link in graph.ends
    }
    for demand in demands:
        once = {program.constraint({}, low=1, high=1): 1}
        program.variable(penalty, integer=True, column=once)
        for links in all_paths(graph, *demand):
            column = once | {room[k]: 1 for k in links} | {cover[k]: -1 for k in links}
            program.variable(len(links), integer=True, column=column)
    for cycle in all_cycles(graph):
        column = {cover[link]: per_copy for link, per_copy in cycle.protects(graph).items()}
        program.variable(
            len(cycle), integer=True, column=column | {room[k]: 1 for k in cycle.links}
        )
    return divmod(round(program.solve().cost), penalty)


def random_case(seed, capacities):
    graph, random = multigraph(seed, nodes=7, extra=4), Random(seed)
    demands = [tuple(random.sample(list(graph.around), 2)) for _ in range(random.randint(1, 8))]
    return graph, demands, {link: random.choice(capacities) for link in graph.ends}


@pytest.mark.parametrize("capacities", [[99], [0, 1, 2, 2, 3, 3, 4]])
def test_the_bound_is_valid_and_the_design_near_the_optimum(capacities):
    ours, exact = Counter(), Counter()
    for seed in range(80):
        graph, demands, capacity = random_case(seed, capacities)
        best = checked_design(graph, demands, capacity)
        carried = [demand for demand, route in zip(demands, best.routes, strict=True) if route]
        blocked, channels = optimum(graph, carried, capacity)
        assert blocked == 0
        assert best.bound <= channels <= best.total
        assert not best.timed_out
        ours.update(carried=len(carried), channels=best.total)
        exact.update(carried=len(demands) - optimum(graph, demands, capacity)[0], channels=channels)
    assert ours["carried"] >= (1 if capacities == [99] else 0.98) * exact["carried"]
    assert ours["channels"] <= 1.01 * exact["channels"]


def all_pairs(source, **options):
    network = load_network(source, **options)
    capacity = {link.id: link.wavelengths for link in network.links}
    return network.graph, list(combinations(network.nodes, 2)), capacity


@pytest.mark.parametrize(("name", "most"), [("cost239", 117), ("njlata", 166), ("italian", 1052)])
def test_the_design_is_no_worse_than_the_best_cycles_for_shortest_routes(name, most):
    best = checked_design(*all_pairs(name))
    assert all(best.routes)
    assert best.total <= most
    assert best.gap < 0.05


def test_germany50_is_within_five_percent_of_the_bound():
    best = checked_design(*all_pairs("topohub:sndlib/germany50", wavelengths=400))
    assert all(best.routes)
    assert best.gap < 0.05


def test_without_time_there_is_still_a_design():
    best = checked_design(*all_pairs("italian", wavelengths=400), seconds=0)
    assert best.timed_out
    assert all(best.routes)
    assert best.bound >= 613  # The shortest routes alone.


def test_a_bridge_carries_what_fits_and_an_isolated_node_nothing():
    graph = graph_of(["ab", "ab", "bc"], "abcz")
    demands = [("c", "a"), ("a", "z"), ("a", "c"), ("a", "c"), ("b", "b")]
    best = checked_design(graph, demands, {"e0": 9, "e1": 9, "e2": 2})
    assert [bool(route) for route in best.routes] == [True, False, True, False, True]
    assert (best.total, best.bound, best.gap) == (6, 6, 0)


def test_no_routable_demand_takes_no_channels():
    assert checked_design(Graph({}, "ab"), [("a", "b")], {}).routes == [None]
    assert checked_design(graph_of(["ab"]), [], {"e0": 1}).gap == 0


def test_candidates_protect_every_link_but_the_bridges():
    for graph in Graph({}, "a"), grid(9, 9), *(multigraph(seed, nodes=12) for seed in range(60)):
        cycles = candidates(graph)
        for cycle in cycles:
            assert_simple(graph, cycle)
        protected = {link for cycle in cycles for link in cycle.protects(graph)}
        assert protected == set(graph.ends) - graph.bridges
