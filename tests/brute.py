"""Small random multigraphs, and all their cycles and paths found the slow and obvious way."""

from itertools import combinations
from random import Random

from halo_sdn.controller.cycles.cycle import Cycle
from halo_sdn.controller.model.graph import Graph


def graph_of(pairs, nodes=()):
    return Graph({f"e{n}": (str(a), str(b)) for n, (a, b) in enumerate(pairs)}, map(str, nodes))


def multigraph(seed, nodes=7, extra=7):
    """Up to so many nodes, and so many links more than nodes. It may be in pieces."""
    random = Random(seed)
    size = random.randint(2, nodes)
    count = size + random.randint(-1, extra)
    return graph_of((random.sample(range(size), 2) for _ in range(count)), range(size))


def grid(rows, columns):
    cells = [(row, column) for row in range(rows) for column in range(columns)]
    return graph_of(
        (a, b) for a, b in combinations(cells, 2) if abs(a[0] - b[0]) + abs(a[1] - b[1]) == 1
    )


def clique(size):
    return graph_of(combinations(range(size), 2))


def all_paths(graph, source, target, passed=()):
    """The links of each simple path."""
    if source == target:
        yield ()
        return
    for link, other in graph.around[source]:
        if other not in passed:
            for rest in all_paths(graph, other, target, (*passed, source)):
                yield link, *rest


def all_cycles(graph):
    found = {}
    for link, (a, b) in graph.ends.items():
        for rest in all_paths(graph, a, b):
            if link not in rest:
                cycle = Cycle(graph.walk(a, rest).nodes, (*rest, link))
                found.setdefault(frozenset(cycle.links), cycle)
    return list(found.values())


def assert_simple(graph, cycle):
    assert len(set(cycle.nodes)) == len(cycle.nodes) == len(set(cycle.links)) == len(cycle) > 1
    for at, link in enumerate(cycle.links):
        assert set(graph.ends[link]) == {cycle.nodes[at], cycle.nodes[(at + 1) % len(cycle)]}
