"""GML, as the Topology Zoo and networkx write it."""

import html
import re
from collections.abc import Iterator
from typing import NamedTuple

from ...errors import BadInput
from ...model.limits import MAX_NESTING, MAX_VALUES, require_within
from ...model.wording import shown
from ..locations import TOO_DEEP, BadInputAt
from .raw import RawNetwork

_TOKEN = re.compile(r'#[^\n]*|"[^"]*"|[^\s\[\]"]+|[\[\]"]')
#: A bare ampersand, as in "St Kitts & Nevis", is no character reference and stays.
_REFERENCE = re.compile(r"&#?\w{1,10};")


class _KeyValue(NamedTuple):
    key: str
    value: "str | list[_KeyValue]"
    line: int


def read(text: str) -> RawNetwork:
    graphs = [entry.value for entry in _parse(text) if entry.key == "graph"]
    if len(graphs) != 1 or isinstance(graphs[0], str):
        raise BadInput("a GML file must hold exactly one `graph [ ... ]`")
    about = _scalars(graphs[0])
    raw = RawNetwork(
        about.get("label") or about.get("name", ""), directed=about.get("directed") == "1"
    )
    for key, value, line in graphs[0]:
        if key == "node":
            fields = _scalars(value)
            raw.add_node(fields.get("id"), line, fields)
        elif key == "edge":
            fields = _scalars(value)
            raw.add_link(fields.get("source"), fields.get("target"), line, fields)
    return raw


def _scalars(entries: str | list[_KeyValue]) -> dict[str, str]:
    if isinstance(entries, str):
        return {}
    return {key: value for key, value, _ in entries if isinstance(value, str)}


def _tokens(text: str) -> Iterator[tuple[str, int]]:
    line, seen = 1, 0
    for match in _TOKEN.finditer(text):
        line += text.count("\n", seen, match.start())
        seen = match.start()
        if match[0] == '"':
            raise BadInputAt("broken GML: a string is never closed", line)
        if not match[0].startswith("#"):
            yield match[0], line


def _parse(text: str) -> list[_KeyValue]:
    entries: list[_KeyValue] = []
    around: list[list[_KeyValue]] = []
    tokens = _tokens(text)
    for count, (key, line) in enumerate(tokens):
        require_within(count, MAX_VALUES, "values")
        if key == "]" and around:
            entries = around.pop()
            continue
        if not key[0].isalpha() and key[0] != "_":
            raise BadInputAt(f"broken GML: expected a key, not {shown(key)}", line)
        value, _ = next(tokens, ("]", line))
        if value == "]":
            raise BadInputAt(f"broken GML: {shown(key)} has no value", line)
        if value != "[":
            plain = _REFERENCE.sub(lambda found: html.unescape(found[0]), value.strip('"'))
            entries.append(_KeyValue(key, plain, line))
        elif len(around) < MAX_NESTING:
            inner: list[_KeyValue] = []
            entries.append(_KeyValue(key, inner, line))
            around.append(entries)
            entries = inner
        else:
            raise BadInputAt(TOO_DEEP, line)
    if around:
        key, _, line = around[-1][-1]
        raise BadInputAt(f"broken GML: `{key} [` is never closed; is the file cut short?", line)
    return entries
