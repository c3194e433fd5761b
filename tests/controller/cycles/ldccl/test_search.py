"""The LDCCL searches, against brute force on small graphs and the known designs for NJ LATA."""

from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise
from math import inf
from random import Random

import networkx as nx
import pytest

from halo_sdn.controller.cycles.ldccl import protecting_cycles
from halo_sdn.controller.cycles.ldccl.design import Goal, Minimise, design_of
from halo_sdn.controller.cycles.ldccl.exact import candidate_cycles, solve_exactly
from halo_sdn.controller.cycles.ldccl.heuristic import HeuristicSearch
from halo_sdn.controller.cycles.ldccl.search import best_design
from halo_sdn.controller.errors import Infeasible
from halo_sdn.controller.formats.load import load_network
from halo_sdn.controller.model.graph import Graph
from tests.brute import graph_of, grid, multigraph

HOPS = Minimise.HOPS
NJLATA = load_network("njlata").graph


def closed_walks(graph, nodes, links):
    """Every closed trail that starts with these links, and whose first link sorts lowest."""
    if nodes[-1] == nodes[0]:
        yield nodes, links
    for link, other in graph.around[nodes[-1]]:
        if link > links[0] and link not in links:
            yield from closed_walks(graph, (*nodes, other), (*links, link))


def packings(walks):
    """Every set of these closed trails in which no two share a link."""
    yield []
    for at, walk in enumerate(walks):
        apart = [other for other in walks[at + 1 :] if not set(other[1]) & set(walk[1])]
        yield from ([walk, *rest] for rest in packings(apart))


def backup_hops(graph, walks):
    hops = {link: len(links) - 1 for _, links in walks for link in links}
    for link, ends in graph.ends.items():
        ways = [
            min(j - i, len(links) - (j - i))
            for nodes, links in walks
            for i, j in combinations(range(len(links)), 2)
            if {nodes[i], nodes[j]} == set(ends)
        ]
        if ways:
            hops.setdefault(link, min(ways))
    return hops


@cache
def every_design(seed):
    """A small random graph, and each design's P, B, H, Hmax and whether it connects all nodes."""
    random = Random(seed)
    size = random.randint(4, 7)
    pairs = [(at, random.randrange(at)) for at in range(1, size)]
    graph = graph_of(pairs)
    while len(pairs) < size + 3 or (graph.bridges and len(pairs) < size + 4):
        pairs.append(
            sorted(range(size), key=lambda n: len(graph.around[str(n)]) + 3 * random.random())[:2]
        )
        graph = graph_of(pairs)
    walks = [walk for k, ends in graph.ends.items() for walk in closed_walks(graph, ends, (k,))]
    designs = []
    for chosen in filter(None, packings(walks)):
        hops = backup_hops(graph, chosen)
        protected = nx.Graph(graph.ends[link] for link in hops)
        joined = len(protected) == size and nx.is_connected(protected)
        links, mean = sum(len(k) for _, k in chosen), Fraction(sum(hops.values()), len(hops))
        designs.append((len(hops), links, float(mean), max(hops.values()), joined))
    return graph, designs


def sort_key(goal, protected, links, mean):
    return (-protected, mean, links) if goal.minimise is HOPS else (-protected, links, mean)


def brute_force(designs, goal):
    return min(
        (
            sort_key(goal, protected, links, mean)
            for protected, links, mean, longest, joined in designs
            if longest <= (goal.max_hops or inf) and links <= (goal.max_backup_links or inf)
            if joined or not goal.connected
        ),
        default=None,
    )


def score(goal, design):
    assert_sound(design.graph, design.cycles)
    return sort_key(goal, design.metrics.P, design.metrics.B, design.metrics.H)


def assert_sound(graph, cycles):
    links = [link for cycle in cycles for link in cycle.links]
    assert len(links) == len(set(links))
    for cycle in cycles:
        steps = pairwise((*cycle.nodes, cycle.nodes[0]))
        assert [set(step) for step in steps] == [set(graph.ends[link]) for link in cycle.links]


GOALS = [
    Goal(),
    Goal(minimise=HOPS),
    Goal(max_hops=2),
    Goal(max_hops=3, minimise=HOPS),
    Goal(max_hops=4, max_backup_links=7),
    Goal(max_hops=3, max_backup_links=6, connected=False),
]


@pytest.mark.parametrize("seed", range(25))
def test_the_exact_model_alone_agrees_with_brute_force(seed):
    graph, designs = every_design(seed)
    for goal in GOALS:
        cycles, proven = solve_exactly(graph, goal, candidate_cycles(graph, goal), lambda: inf)
        assert proven
        found = score(goal, design_of(graph, cycles)) if cycles else None
        assert found == brute_force(designs, goal)


@pytest.mark.parametrize("seed", range(14))
def test_the_whole_search_agrees_with_brute_force(seed):
    graph, designs = every_design(seed)
    for goal in GOALS[seed % 2 :: 2]:
        if (best := brute_force(designs, goal)) is None:
            with pytest.raises(Infeasible, match=r"no design exists|cannot be met"):
                best_design(graph, goal)
        else:
            design, optimal = best_design(graph, goal)
            assert (score(goal, design), optimal) == (best, True)


@pytest.mark.parametrize("seed", range(15))
def test_the_heuristic_protects_the_most_links_of_a_small_graph(seed):
    graph, designs = every_design(seed)
    max_hops = (None, 2, 3)[seed % 3]
    best = brute_force(designs, Goal(max_hops, connected=False))
    assert len(protecting_cycles(graph, max_hops=max_hops)) == (-best[0] if best else 0)


@pytest.mark.parametrize(
    ("goal", "mean", "longest", "links"),
    [(Goal(max_hops=5), 3.70, 5, 16), (Goal(minimise=HOPS), 2.96, 4, 20), (Goal(8), 4.87, 8, 13)],
)
def test_nj_lata_gets_the_best_designs_of_simple_cycles(goal, mean, longest, links):
    design, optimal = best_design(NJLATA, goal)
    assert optimal
    assert design.metrics == pytest.approx((23, mean, longest, links, 0, 0), abs=0.005)


def test_passing_a_node_twice_saves_a_backup_link_on_nj_lata():
    design, _ = best_design(NJLATA, Goal())
    (cycle,) = design.cycles
    assert (design.metrics.P, len(cycle), len(set(cycle.nodes))) == (23, 12, 11)


@pytest.mark.parametrize(
    ("graph", "goal", "words"),
    [
        (graph_of(nx.petersen_graph().edges), Goal(max_hops=5), "^no design exists"),
        (graph_of(["ab", "ab", "cd", "cd"]), Goal(), "in 2 parts"),
        (grid(2, 3), Goal(max_hops=4, max_backup_links=7), "^--max-hops 4 cannot be met"),
        (NJLATA, Goal(max_backup_links=11), "^--max-backup-links 11 cannot.*at least 12"),
        (NJLATA, Goal(4, 12), "^--max-hops 4 with --max-backup-links 12 cannot be met"),
        (NJLATA, Goal(max_hops=2, min_protected=23), "^--min-protected 23 cannot be met"),
        (NJLATA, Goal(min_protected=24), "^--min-protected 24 cannot be met"),
    ],
)
def test_an_infeasible_request_names_its_limit(graph, goal, words):
    with pytest.raises(Infeasible, match=words):
        best_design(graph, goal)


def test_with_no_time_the_first_design_is_given_unproven():
    design, optimal = best_design(NJLATA, Goal(max_hops=6), lambda: 0)
    assert not optimal
    assert design.components == 1
    assert design.metrics.Hmax <= 6


@pytest.mark.parametrize(
    "graph",
    [Graph({}), Graph({}, "a"), graph_of(["ab"]), *(multigraph(n, 14, 4) for n in range(6))],
)
@pytest.mark.parametrize("max_hops", [None, 3])
def test_any_graph_gets_sound_cycles(graph, max_hops):
    cycle_of = protecting_cycles(graph, max_hops=max_hops)
    assert_sound(graph, set(cycle_of.values()))
    for link, cycle in cycle_of.items():
        assert len(cycle.ways(link, *graph.ends[link])[0].links) <= (max_hops or inf)
        assert all(cycle_of[own] == cycle for own in cycle.links)


def test_the_heuristic_protects_all_of_a_grid():
    graph = grid(7, 8)
    assert list(protecting_cycles(graph)) == list(graph.ends)


def test_the_heuristic_does_no_worse_for_having_no_limit():
    graph = load_network("cost239").graph
    heuristic = HeuristicSearch(graph, Goal(minimise=HOPS))
    heuristic.run()
    limited = design_of(graph, set(protecting_cycles(graph, max_hops=5).values()))
    assert heuristic.best.metrics.P == limited.metrics.P == 26
    assert heuristic.best.metrics.H <= limited.metrics.H
