"""Recognises a network file's format by its content, and calls the reader for that format.

This takes two steps. A pattern in the text gives the file's syntax, such as XML. Where several
formats share a syntax, the parsed content then gives the format, such as GraphML. Each step tries
the lines of a table in order.

To add a format, write a module whose `read` returns a `RawNetwork`, and give it one line: in
`_DOCUMENT_FORMATS` if it is YAML or JSON, in `_XML_FORMATS` if it is XML, or else in `_SYNTAXES`.
"""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ...errors import BadInput
from ...model.network import Json
from ...model.values import mapping, printable
from ...model.wording import Warn
from ..locations import BadInputAt
from . import edgelist, gml, gnpy, graphml, net2plan, nodelink, own, sndlib
from .cleanup import NetworkFile, clean_up
from .document import parse_document
from .raw import RawNetwork
from .table import NoTable
from .xml_tree import parse_xml

#: The start of a tag, a declaration or a comment.
_XML_SIGNATURE = r"\A\s*<[?!\w]"
#: The start of a JSON object or array, or a YAML key that holds a network's links or domains.
_DOCUMENT_SIGNATURE = (
    r"""\A\s*(\{|\[\s*[\[{"])|^ *["']?(links|edges|domains)["']? *:\s*($|[\[{#&*-])"""
)

#: Formats in YAML or JSON: a test of the document, and its reader. Any other is HALO's own.
_DOCUMENT_FORMATS = (
    (gnpy.recognises, gnpy.read),
    (nodelink.recognises, nodelink.read),
)
#: Formats in XML: a test of the root element, and its reader.
_XML_FORMATS = (
    (graphml.recognises, graphml.read),
    (sndlib.recognises_xml, sndlib.read_xml),
    (net2plan.recognises, net2plan.read),
)


def _read_document(text: str, warn: Warn) -> RawNetwork | Json:
    """Another tool's network, or the parsed document itself if it is in HALO's own format."""
    document = mapping(parse_document(text), "a network")
    for recognises, read in _DOCUMENT_FORMATS:
        if recognises(document):
            return read(document, warn)
    return document


def _read_xml(text: str, warn: Warn) -> RawNetwork:
    root = parse_xml(text)
    for recognises, read in _XML_FORMATS:
        if recognises(root):
            return read(root, warn)
    raise BadInputAt(f"<{root.tag}> is not a GraphML, SNDlib or Net2Plan network", root.line)


def _read_table(text: str, warn: Warn) -> RawNetwork:
    try:
        return edgelist.read(text, warn)
    except NoTable:
        raise BadInput(
            "not a network in a format that HALO reads: YAML, JSON, GML, GraphML, SNDlib, "
            "Net2Plan, or a table with the columns source and target"
        ) from None


class _Syntax(NamedTuple):
    #: A regular expression that is searched for in the text. `^` and `$` match at every line.
    signature: str
    read: Callable[[str, Warn], RawNetwork | Json]
    #: The file name suffixes that select this syntax when no signature matches.
    suffixes: tuple[str, ...] = ()


#: A file with none of these signatures or suffixes is read as a table.
_SYNTAXES = (
    _Syntax(_XML_SIGNATURE, _read_xml),
    _Syntax(sndlib.SIGNATURE, sndlib.read_native),
    _Syntax(_DOCUMENT_SIGNATURE, _read_document, (".yaml", ".yml", ".json")),
    _Syntax(gml.SIGNATURE, gml.read, (".gml",)),
)


def _syntax_of(text: str, path: Path) -> _Syntax | None:
    for syntax in _SYNTAXES:
        if re.search(syntax.signature, text, re.MULTILINE):
            return syntax
    for syntax in _SYNTAXES:
        if path.suffix.lower() in syntax.suffixes:
            return syntax
    return None


def is_table(text: str, path: Path) -> bool:
    """Whether a file is to be read as a table, because it is in no other known syntax."""
    return _syntax_of(text, path) is None


def read_network_file(text: str, path: Path, warn: Warn) -> NetworkFile:
    """Read a file's text in any known format. A network with no name is named after the file."""
    syntax = _syntax_of(text, path)
    read = syntax.read if syntax else _read_table
    content = read(text, warn)
    default_name = printable(path.stem) or "network"
    if isinstance(content, RawNetwork):
        return clean_up(content, default_name, warn)
    return NetworkFile(own.read(content, default_name))
