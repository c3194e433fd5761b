"""The metrics of an LDCCL design, and the two baselines."""

from itertools import pairwise

import pytest

from halo_sdn.controller.cycles.cycle import Cycle
from halo_sdn.controller.cycles.ldccl.baselines import double_cover, loopback
from halo_sdn.controller.cycles.ldccl.design import Design, Goal, design_of
from halo_sdn.controller.errors import Infeasible
from halo_sdn.controller.formats.load import load_network
from tests.brute import clique, graph_of, grid, multigraph

BEST_EFFORT = Goal(connected=False)


def walk(graph, nodes):
    links = (next(k for k, other in graph.around[a] if other == b) for a, b in pairwise(nodes))
    return graph.walk(nodes[0], links)


def cycle(graph, text):
    nodes = text.split("-")
    return Cycle(tuple(nodes), walk(graph, [*nodes, nodes[0]]).links)


@pytest.mark.parametrize(
    ("cycles", "figures"),
    [
        ("0-1-2-4-6-7-5 0-7-3 3-4-7-10-9-8", (23, 4.13, 6, 16, 0, 0)),
        ("0-1-2-4 4-5-7-6 4-10-9-8 0-7-3 4-7-10-8-3", (22, 3.0, 4, 20, 0, 0)),
    ],
)
def test_the_papers_designs_give_its_figures(cycles, figures):
    graph = load_network("njlata").graph
    design = design_of(graph, [cycle(graph, text) for text in cycles.split()])
    assert design.metrics == pytest.approx(figures, abs=0.005)


def test_a_node_is_switched_where_backups_diverge():
    graph = clique(4)
    backups = {"e1": walk(graph, "012"), "e2": walk(graph, "013"), "e4": walk(graph, "123")}
    assert Design(graph, (), backups).metrics == pytest.approx((3, 2, 2, 4, 2 / 3, 1))


def assert_backs_up_all_but_bridges(design):
    graph = design.graph
    assert set(design.unprotected) == graph.bridges
    for link, backup in design.backups.items():
        assert link not in backup.links
        assert backup == graph.walk(backup.nodes[0], backup.links)
        assert {backup.nodes[0], backup.nodes[-1]} == set(graph.ends[link])


@pytest.mark.parametrize("seed", range(15))
def test_loopback_uses_each_link_in_one_direction(seed):
    design = loopback(multigraph(seed), BEST_EFFORT)
    assert_backs_up_all_but_bridges(design)
    tail = {link: backup.nodes[-1] for link, backup in design.backups.items()}
    for backup in design.backups.values():
        assert [tail[link] for link in backup.links] == list(backup.nodes[:-1])


@pytest.mark.parametrize("graph", [grid(3, 4), *(multigraph(seed, 6, 2) for seed in range(15))])
def test_a_double_cover_passes_each_link_once_each_way(graph):
    design = double_cover(graph, BEST_EFFORT)
    assert_backs_up_all_but_bridges(design)
    arcs = [arc for face in design.cycles for arc in zip(face.links, face.nodes, strict=True)]
    assert sorted(arcs) == sorted((k, end) for k in design.backups for end in graph.ends[k])
    assert design.metrics.Smax == 0


@pytest.mark.parametrize(
    ("method", "graph", "goal", "words"),
    [
        (double_cover, clique(5), Goal(), "not planar"),
        (loopback, graph_of(["ab", "bc", "ca", "cd"]), Goal(), "'e3' is a bridge"),
        (loopback, grid(2, 3), Goal(max_hops=2), "--max-hops 2"),
        (double_cover, grid(3, 3), Goal(max_backup_links=5), "--max-backup-links 5"),
        (double_cover, grid(3, 3), Goal(3, min_protected=5, connected=False), "protects 4 links"),
    ],
)
def test_a_baseline_says_why_it_has_no_design(method, graph, goal, words):
    with pytest.raises(Infeasible, match=words):
        method(graph, goal)
