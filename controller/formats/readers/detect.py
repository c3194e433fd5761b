"""Chooses a reader by a file's content, and puts the file's name and line on what it says."""

import re
from pathlib import Path

from ...errors import BadInput
from ...model.values import printable
from ...model.wording import Warn
from ..locations import BadInputAt
from . import (
    edgelist,
    gml,
    gnpy,
    graphml,
    net2plan,
    nodelink,
    own,
    sndlib,
)
from .document import parse_document
from .raw import NetworkFile, RawNetwork, assemble
from .table import NoTable
from .xml_tree import parse_xml

_SIGNS = {
    "xml": r"\A\s*<[?!\w]",
    "sndlib": r"\A\s*\?SNDlib|^ *NODES[ \t]*\(\s*$",
    "document": r"""\A\s*(\{|\[\s*[\[{"])|^ *["']?(links|edges|domains)["']? *:\s*($|[\[{#&*-])""",
    "gml": r'(^|")[ \t]*+graph\s*\[',
}
_BY_SUFFIX = {".yaml": "document", ".yml": "document", ".json": "document", ".gml": "gml"}


def kind_of(text: str, path: Path) -> str:
    """`xml`, `sndlib`, `document`, `gml` or `table`. The suffix counts only as a last resort."""
    for kind, sign in _SIGNS.items():
        if re.search(sign, text, re.MULTILINE):
            return kind
    return _BY_SUFFIX.get(path.suffix.lower(), "table")


def read_network_file(text: str, path: Path, warn: Warn) -> NetworkFile:
    title = printable(path.stem) or "network"
    match kind_of(text, path):
        case "document":
            return _read_document(parse_document(text), title, warn)
        case "xml":
            raw = _read_xml(text, warn)
        case "sndlib":
            raw = sndlib.read_native(text)
        case "gml":
            raw = gml.read(text)
        case _:
            try:
                raw = edgelist.read(text, warn)
            except NoTable:
                raise BadInput(
                    "not a network in a format that HALO reads: YAML, JSON, GML, GraphML, SNDlib, "
                    "Net2Plan, or a table with the columns source and target"
                ) from None
    return assemble(raw, title, warn)


def _read_document(document: object, title: str, warn: Warn) -> NetworkFile:
    if isinstance(document, dict) and "elements" in document:
        return assemble(gnpy.read(document, warn), title, warn)
    if isinstance(document, dict) and "nodes" in document:
        links = document.get("links", document.get("edges"))
        if isinstance(links, list) and all(
            isinstance(link, dict) and "ends" not in link for link in links[:1]
        ):
            return assemble(nodelink.read(document, warn), title, warn)
    return NetworkFile(own.read(document, title))


def _read_xml(text: str, warn: Warn) -> RawNetwork:
    root = parse_xml(text)
    if root.tag == "graphml":
        return graphml.read(root, warn)
    if root.tag == "network" and root.all("networkStructure", "demands"):
        return sndlib.read_xml(root)
    if root.tag == "network" and root.all("physicalTopology", "layer", "node"):
        return net2plan.read(root, warn)
    raise BadInputAt(f"<{root.tag}> is not a GraphML, SNDlib or Net2Plan network", root.line)


def is_table(text: str, path: Path) -> bool:
    return kind_of(text, path) == "table"
