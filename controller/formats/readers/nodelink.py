"""networkx's node-link JSON of any version, which TopoHub uses, and Flex Net Sim's JSON."""

from typing import Any

from ...model.network import Json
from ...model.values import folded, mapping, sequence
from ...model.wording import Warn
from ..locations import KeyPath, at
from .raw import LENGTHS, RawNetwork


def read(document: Json, warn: Warn) -> RawNetwork:
    about = document.get("graph")
    about = about if isinstance(about, dict) else {}
    title = about.get("name") or document.get("name") or document.get("alias")
    raw = RawNetwork(title if isinstance(title, str) else "")
    if "directed" in document:
        raw.directed = str(document["directed"]).lower() in ("true", "1")
    for index, node in enumerate(sequence(document["nodes"], "'nodes'")):
        fields = node if isinstance(node, dict) else {"id": node}
        raw.add_node(fields.get("id", fields.get("name", index)), ("nodes", index), fields)
    section = "links" if "links" in document else "edges"
    links = sequence(document.get(section), f"'{section}'")
    for index, entry in enumerate(links):
        with at((section, index)):
            mapping(entry, "a link")
    if any("src" in link for link in links):
        raw.directed = True
    for index, link in enumerate(_with_lengths(links, warn)):
        source, target = link.get("source", link.get("src")), link.get("target", link.get("dst"))
        raw.add_link(source, target, (section, index), link)
    _resolve_positions(raw, isinstance(document.get("graph"), list), warn)
    _add_demands(raw, about.get("demands"), ("graph", "demands"))
    return raw


def _with_lengths(links: list[Json], warn: Warn) -> list[Json]:
    keys = {folded(key) for link in links for key in link}
    if "weight" not in keys or not keys.isdisjoint(LENGTHS):
        return links
    warn("took each link's weight as its length in km")
    return [link | {"km": link.get("weight")} for link in links]


def _resolve_positions(raw: RawNetwork, early: bool, warn: Warn) -> None:
    """Before version 2, networkx gave a link's ends as positions in the list of nodes."""
    key_at = {str(index): node.key for index, node in enumerate(raw.nodes)}
    ends = {end for edge in raw.links for end in (edge.source, edge.target)}
    if not ends <= key_at.keys() or (ends <= set(key_at.values()) and not early):
        return
    if not early and not ends.isdisjoint(key_at.values()):
        warn("not every link's end is a node's id, so all were read as positions in 'nodes'")
    raw.links = [
        edge._replace(source=key_at[edge.source], target=key_at[edge.target]) for edge in raw.links
    ]


def _add_demands(raw: RawNetwork, matrix: Any, key_path: KeyPath) -> None:
    """TopoHub's matrix: a volume for each source and target."""
    if isinstance(matrix, dict):
        for source, row in matrix.items():
            with at((*key_path, source)):
                for target, volume in mapping(row, "a row of demands").items():
                    raw.add_traffic(source, target, (*key_path, source, target), volume)
