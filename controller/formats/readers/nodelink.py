"""networkx's node-link JSON of any version, which TopoHub uses, and Flex Net Sim's JSON."""

from typing import Any

from ...model.network import Json
from ..values import Trail, Warn, at, folded, mapping, sequence
from .draft import LENGTHS, Draft


def read(document: Json, warn: Warn) -> Draft:
    about = document.get("graph")
    about = about if isinstance(about, dict) else {}
    title = about.get("name") or document.get("name") or document.get("alias")
    draft = Draft(title if isinstance(title, str) else "")
    if "directed" in document:
        draft.directed = str(document["directed"]).lower() in ("true", "1")
    for index, node in enumerate(sequence(document["nodes"], "'nodes'")):
        fields = node if isinstance(node, dict) else {"id": node}
        draft.add_node(fields.get("id", fields.get("name", index)), ("nodes", index), fields)
    section = "links" if "links" in document else "edges"
    links = sequence(document.get(section), f"'{section}'")
    for index, entry in enumerate(links):
        with at((section, index)):
            mapping(entry, "a link")
    if any("src" in link for link in links):
        draft.directed = True
    for index, link in enumerate(_with_lengths(links, warn)):
        source, target = link.get("source", link.get("src")), link.get("target", link.get("dst"))
        draft.add_edge(source, target, (section, index), link)
    _resolve_positions(draft, isinstance(document.get("graph"), list), warn)
    _add_demands(draft, about.get("demands"), ("graph", "demands"))
    return draft


def _with_lengths(links: list[Json], warn: Warn) -> list[Json]:
    keys = {folded(key) for link in links for key in link}
    if "weight" not in keys or not keys.isdisjoint(LENGTHS):
        return links
    warn("took each link's weight as its length in km")
    return [link | {"km": link.get("weight")} for link in links]


def _resolve_positions(draft: Draft, early: bool, warn: Warn) -> None:
    """Before version 2, networkx gave a link's ends as positions in the list of nodes."""
    key_at = {str(index): node.key for index, node in enumerate(draft.nodes)}
    ends = {end for edge in draft.edges for end in (edge.source, edge.target)}
    if not ends <= key_at.keys() or (ends <= set(key_at.values()) and not early):
        return
    if not early and not ends.isdisjoint(key_at.values()):
        warn("not every link's end is a node's id, so all were read as positions in 'nodes'")
    draft.edges = [
        edge._replace(source=key_at[edge.source], target=key_at[edge.target])
        for edge in draft.edges
    ]


def _add_demands(draft: Draft, matrix: Any, trail: Trail) -> None:
    """TopoHub's matrix: a volume for each source and target."""
    if isinstance(matrix, dict):
        for source, row in matrix.items():
            with at((*trail, source)):
                for target, volume in mapping(row, "a row of demands").items():
                    draft.add_traffic(source, target, (*trail, source, target), volume)
