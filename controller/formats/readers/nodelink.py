"""Reads node-link JSON, as TopoHub, Flex Net Sim and every version of networkx write it.

    {"nodes": [{"id": "A"}, {"id": "B"}], "links": [{"source": "A", "target": "B", "km": 80}]}

The list of links may be called `edges`. Flex Net Sim's links are one-way, from `src` to `dst`.
"""

from ...model.network import Json
from ...model.values import folded, mapping, sequence
from ...model.wording import Warn
from ..locations import at
from .raw import LENGTH_KEYS, RawNetwork


def recognises(document: Json) -> bool:
    """Whether there are `nodes`, and links that are not in HALO's form (a pair, or `ends`)."""
    links = document.get(_links_key(document))
    if "nodes" not in document or not isinstance(links, list):
        return False
    return not links or (isinstance(links[0], dict) and "ends" not in links[0])


def read(document: Json, warn: Warn) -> RawNetwork:
    graph = document.get("graph")
    header = graph if isinstance(graph, dict) else {}
    title = header.get("name") or document.get("name") or document.get("alias")
    raw = RawNetwork(title if isinstance(title, str) else "")
    if "directed" in document:
        raw.directed = str(document["directed"]).lower() in ("true", "1")
    for index, node in enumerate(sequence(document["nodes"], "'nodes'")):
        fields = node if isinstance(node, dict) else {"id": node}
        raw.add_node(fields.get("id", fields.get("name", index)), ("nodes", index), fields)
    _add_links(raw, document, warn)
    # Only networkx 1 writes `graph` as a list.
    _resolve_positions(raw, isinstance(graph, list), warn)
    _add_demands(raw, header.get("demands"))
    return raw


def _links_key(document: Json) -> str:
    return "links" if "links" in document else "edges"


def _add_links(raw: RawNetwork, document: Json, warn: Warn) -> None:
    key = _links_key(document)
    links = sequence(document.get(key), f"'{key}'")
    for index, entry in enumerate(links):
        with at((key, index)):
            mapping(entry, "a link")
    if any("src" in link for link in links):
        raw.directed = True
    for index, link in enumerate(_with_weights_as_lengths(links, warn)):
        source, target = link.get("source", link.get("src")), link.get("target", link.get("dst"))
        raw.add_link(source, target, (key, index), link)


def _with_weights_as_lengths(links: list[Json], warn: Warn) -> list[Json]:
    """The links with each `weight` copied to `km`, unless any link has a length of its own."""
    keys = {folded(key) for link in links for key in link}
    if "weight" not in keys or not keys.isdisjoint(LENGTH_KEYS):
        return links
    warn("took each link's weight as its length in km")
    return [link | {"km": link.get("weight")} for link in links]


def _resolve_positions(raw: RawNetwork, from_networkx_1: bool, warn: Warn) -> None:
    """Where links give their ends as positions in the list of nodes, put the nodes' ids instead.

    networkx 1 always gives positions. In other files the ends are taken as positions only if
    all of them can be, and some are no node's id.
    """
    key_at = {str(index): node.key for index, node in enumerate(raw.nodes)}
    ends = {end for link in raw.links for end in (link.source, link.target)}
    if not ends.issubset(key_at):
        return
    if not from_networkx_1:
        if ends.issubset(key_at.values()):
            return
        if not ends.isdisjoint(key_at.values()):
            warn("not every link's end is a node's id, so all were read as positions in 'nodes'")
    raw.links = [
        link._replace(source=key_at[link.source], target=key_at[link.target]) for link in raw.links
    ]


def _add_demands(raw: RawNetwork, matrix: object) -> None:
    """Add the traffic in TopoHub's `graph.demands`, which is {source: {target: volume}}."""
    if not isinstance(matrix, dict):
        return
    for source, row in matrix.items():
        key_path = ("graph", "demands", source)
        with at(key_path):
            for target, volume in mapping(row, "a row of demands").items():
                raw.add_traffic(source, target, (*key_path, target), volume)
