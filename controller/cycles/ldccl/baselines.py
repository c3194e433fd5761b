"""The two earlier schemes. In both, a backup runs one way round a directed cycle."""

from collections import deque
from collections.abc import Iterable, Mapping
from random import Random

from ...errors import Infeasible
from ...model.graph import Graph, Path
from ..blocks import blocks
from ..cycle import Cycle
from .design import Design, Goal
from .limits import REMEDY, require_possible


def loopback(graph: Graph, goal: Goal) -> Design:
    """Médard, Finn and Barry: direct the links so that the graph is strongly connected, and back
    each one up along those directions. This is the best of several ways to direct them.
    """
    require_possible(graph, goal)
    random, links = Random(0), [link for link in graph.ends if link not in graph.bridges]
    tries = max(1, min(200, 20_000 // max(len(links), 1)))
    orders = (random.sample(links, len(links)) for _ in range(tries))
    return _best((_looped_back(graph, order, goal) for order in orders), goal, "loopback")


def _looped_back(graph: Graph, links: list[str], goal: Goal) -> Design:
    """Direct the shortest cycle through each link in turn, which leaves every node in reach."""
    tail: dict[str, str] = {}
    for link in links:
        if link not in tail:
            a, b = graph.ends[link]
            ways = filter(None, (_way_back(graph, tail, link, start) for start in (a, b)))
            way = min(ways, key=lambda way: len(way.links))
            tail.update(zip((*way.links, link), way.nodes, strict=True))
    backups: dict[str, Path] = {}
    cycles: dict[frozenset[str], Cycle] = {}
    for link in filter(tail.__contains__, graph.ends):
        back = _way_back(graph, tail, link, graph.across(link, tail[link]))
        if back and _fits(back, goal):
            backups[link] = back
            cycle = Cycle(back.nodes, (*back.links, link))
            cycles.setdefault(frozenset(cycle.links), cycle)
    return Design(graph, tuple(cycles.values()), backups)


def _way_back(graph: Graph, tail: Mapping[str, str], link: str, start: str) -> Path | None:
    """The shortest way between a link's ends that leaves each directed link by its tail."""
    target = graph.across(link, start)
    came, queue = {start: link}, deque([start])
    while queue and target not in came:
        node = queue.popleft()
        for step, other in graph.around[node]:
            if other not in came and step != link and tail.get(step, node) == node:
                came[other] = step
                queue.append(other)
    if target not in came:
        return None
    links = []
    while target != start:
        links.append(came[target])
        target = graph.across(links[-1], target)
    return graph.walk(start, links[::-1])


def double_cover(graph: Graph, goal: Goal) -> Design:
    """Ellinas and Stern: the faces of a planar embedding, so that each link is on two cycles.

    Each of the two protects one direction. A link is whole again when both are, so its backup
    here is the longer.
    """
    require_possible(graph, goal)
    faces = [face for block in blocks(graph) for face in _faces(block)]
    longer = {link: face for face in sorted(faces, key=len) for link in face.links}
    backups = {
        link: face.arc(face.links.index(link) + 1, len(face) - 1)
        for link in graph.ends
        if (face := longer.get(link))
    }
    backups = {link: way for link, way in backups.items() if _fits(way, goal)}
    return _best([Design(graph, tuple(faces), backups)], goal, "double cover")


def _faces(block: Graph) -> Iterable[Cycle]:
    import networkx as nx

    # Each link becomes a node too, which keeps parallel ones apart.
    names = [*block.around, *block.ends]
    number = {node: at for at, node in enumerate(block.around)}
    halves = enumerate(block.ends.values(), len(number))
    planar, embedding = nx.check_planarity(
        nx.Graph((number[end], middle) for middle, ends in halves for end in ends)
    )
    if not planar:
        raise Infeasible(
            "no double cover by faces exists: the network is not planar; try --method loopback"
        )
    seen: set[tuple[int, int]] = set()
    for node, middle in embedding.edges:
        if node < middle and (node, middle) not in seen:
            face = [names[at] for at in embedding.traverse_face(node, middle, seen)]
            yield Cycle(tuple(face[::2]), tuple(face[1::2]))


def _fits(backup: Path, goal: Goal) -> bool:
    return goal.max_hops is None or len(backup.links) <= goal.max_hops


def _best(designs: Iterable[Design], goal: Goal, method: str) -> Design:
    best = min(designs, key=goal.judge)
    metrics, found = best.metrics, f"the best {method} found"
    if goal.connected and best.parts > 1:
        raise Infeasible(
            f"--max-hops {goal.max_hops} was not met: the links that {found} protects within it "
            f"do not connect all nodes{REMEDY}"
        )
    if goal.max_backup_links is not None and goal.max_backup_links < metrics.B:
        raise Infeasible(
            f"--max-backup-links {goal.max_backup_links} was not met: {found} uses {metrics.B}"
        )
    if goal.min_protected > metrics.P:
        raise Infeasible(
            f"--min-protected {goal.min_protected} was not met: {found} protects {metrics.P} links"
        )
    return best
