"""The two earlier schemes that the LDCCL paper compares with: loopback and the double cycle cover.

In both, a link's backup runs one way round a directed cycle.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from random import Random

from ...errors import Infeasible
from ...model.graph import Graph, Path
from ..blocks import blocks
from ..cycle import Cycle, rest_of
from .design import Design, Goal
from .limits import BEST_EFFORT_HINT, require_possible


def loopback(graph: Graph, goal: Goal) -> Design:
    """Generalised loopback (Médard, Finn and Barry), as the best of up to 200 random orientations.

    The links are directed so that the graph is strongly connected. A link's backup is the shortest
    directed path from its head back to its tail.
    """
    require_possible(graph, goal)
    random = Random(0)
    links = [link for link in graph.ends if link not in graph.bridges]
    tries = max(1, min(200, 20_000 // max(len(links), 1)))
    orientations = (_orient(graph, random.sample(links, len(links))) for _ in range(tries))
    designs = (_loopback_design(graph, tail_of, goal) for tail_of in orientations)
    return _best_within_limits(designs, goal, "loopback")


def _orient(graph: Graph, links: list[str]) -> dict[str, str]:
    """Give each link a direction, as the node that it leaves: its tail.

    Each link in turn is directed together with its shortest cycle. So every link is on a directed
    cycle, which makes the graph strongly connected.
    """
    tail_of: dict[str, str] = {}
    for link in links:
        if link not in tail_of:
            paths = (_directed_path(graph, tail_of, link, end) for end in graph.ends[link])
            path = min(filter(None, paths), key=lambda path: len(path.links))
            tail_of.update(zip((*path.links, link), path.nodes, strict=True))
    return tail_of


def _loopback_design(graph: Graph, tail_of: Mapping[str, str], goal: Goal) -> Design:
    backups: dict[str, Path] = {}
    cycles: dict[frozenset[str], Cycle] = {}
    for link in graph.ends:
        if link not in tail_of:
            continue
        head = graph.across(link, tail_of[link])
        backup = _directed_path(graph, tail_of, link, head)
        if backup and _short_enough(backup, goal):
            backups[link] = backup
            cycle = Cycle(backup.nodes, (*backup.links, link))
            cycles.setdefault(frozenset(cycle.links), cycle)
    return Design(graph, tuple(cycles.values()), backups)


def _directed_path(graph: Graph, tail_of: Mapping[str, str], link: str, start: str) -> Path | None:
    """The shortest other path from `start` to the far end of `link` that obeys the directions.

    A link that has no direction yet may be taken either way.
    """
    target = graph.across(link, start)
    entered_by, queue = {start: link}, deque([start])
    while queue and target not in entered_by:
        node = queue.popleft()
        for hop, neighbour in graph.around[node]:
            if neighbour not in entered_by and hop != link and tail_of.get(hop, node) == node:
                entered_by[neighbour] = hop
                queue.append(neighbour)
    if target not in entered_by:
        return None
    links, node = [], target
    while node != start:
        links.append(entered_by[node])
        node = graph.across(entered_by[node], node)
    return graph.walk(start, reversed(links))


def double_cover(graph: Graph, goal: Goal) -> Design:
    """The double cycle cover (Ellinas and Stern) by the faces of a planar embedding.

    Each link is on two faces, and each of those protects one direction. The link has recovered only
    when both directions have, so the longer counts as its backup.
    """
    require_possible(graph, goal)
    faces = [face for block in blocks(graph) for face in _faces(block)]
    longer_face = {link: face for face in sorted(faces, key=len) for link in face.links}
    backups = {}
    for link in graph.ends:
        if face := longer_face.get(link):
            backup = rest_of(face, face.links.index(link))
            if _short_enough(backup, goal):
                backups[link] = backup
    return _best_within_limits([Design(graph, tuple(faces), backups)], goal, "double cover")


def _faces(block: Graph) -> Iterator[Cycle]:
    import networkx as nx  # It is slow to import, and no other search needs it.

    # networkx would merge parallel links, so each link gets a node of its own at its midpoint. The
    # real nodes are numbered first, and then the midpoints.
    names = [*block.around, *block.ends]
    number = {node: index for index, node in enumerate(block.around)}
    subdivided = nx.Graph()
    for midpoint, ends in enumerate(block.ends.values(), len(number)):
        subdivided.add_edges_from((number[end], midpoint) for end in ends)
    planar, embedding = nx.check_planarity(subdivided)
    if not planar:
        raise Infeasible(
            "no double cover by faces exists: the network is not planar; try --method loopback"
        )
    seen: set[tuple[int, int]] = set()
    for node, midpoint in embedding.edges:
        if node < midpoint and (node, midpoint) not in seen:
            face = [names[index] for index in embedding.traverse_face(node, midpoint, seen)]
            yield Cycle(nodes=tuple(face[::2]), links=tuple(face[1::2]))


def _short_enough(backup: Path, goal: Goal) -> bool:
    return goal.max_hops is None or len(backup.links) <= goal.max_hops


def _best_within_limits(designs: Iterable[Design], goal: Goal, method: str) -> Design:
    """The best of a method's designs. Raises Infeasible if even that one breaks a limit."""
    best = min(designs, key=goal.rank)
    metrics, found = best.metrics, f"the best {method} found"
    if goal.connected and best.components > 1:
        raise Infeasible(
            f"--max-hops {goal.max_hops} was not met: the links that {found} protects within it "
            f"do not connect all nodes{BEST_EFFORT_HINT}"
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
