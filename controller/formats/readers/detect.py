"""Chooses a reader by a file's content, and puts the file's name and line on what it says."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...errors import BadInput
from ..values import Flaw, Warn, printable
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
from .document import line_of, parse_document
from .draft import Draft, Reading, assemble
from .markup import parse_xml
from .table import NoTable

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


def read_any(text: str, path: Path, warn: Warn) -> Reading:
    title = printable(path.stem) or "network"
    match kind_of(text, path):
        case "document":
            return _read_document(parse_document(text), title, warn)
        case "xml":
            draft = _read_xml(text, warn)
        case "sndlib":
            draft = sndlib.read_native(text)
        case "gml":
            draft = gml.read(text)
        case _:
            try:
                draft = edgelist.read(text, warn)
            except NoTable:
                raise BadInput(
                    "not a network in a format that HALO reads: YAML, JSON, GML, GraphML, SNDlib, "
                    "Net2Plan, or a table with the columns source and target"
                ) from None
    return assemble(draft, title, warn)


def _read_document(document: object, title: str, warn: Warn) -> Reading:
    if isinstance(document, dict) and "elements" in document:
        return assemble(gnpy.read(document, warn), title, warn)
    if isinstance(document, dict) and "nodes" in document:
        links = document.get("links", document.get("edges"))
        if isinstance(links, list) and all(
            isinstance(link, dict) and "ends" not in link for link in links[:1]
        ):
            return assemble(nodelink.read(document, warn), title, warn)
    return Reading(own.read(document, title))


def _read_xml(text: str, warn: Warn) -> Draft:
    root = parse_xml(text)
    if root.tag == "graphml":
        return graphml.read(root, warn)
    if root.tag == "network" and root.all("networkStructure", "demands"):
        return sndlib.read_xml(root)
    if root.tag == "network" and root.all("physicalTopology", "layer", "node"):
        return net2plan.read(root, warn)
    raise Flaw(f"<{root.tag}> is not a GraphML, SNDlib or Net2Plan network", root.line)


def about(source: object, warn: Warn) -> Warn:
    return lambda message: warn(f"{source}: {message}")


@contextmanager
def within(source: object, text: str = "") -> Iterator[None]:
    """Start each error with the file's name, and with the line where that is known."""
    try:
        yield
    except BadInput as error:
        where = error.where if isinstance(error, Flaw) else None
        line = line_of(text, where) if isinstance(where, tuple) else where
        raise BadInput(f"{source}{f', line {line}' if line else ''}: {error}") from None
