"""YAML and JSON as plain lists and dicts, in which every scalar stays the text that was typed."""

import json
import re
from collections.abc import Iterator
from typing import Any

import yaml

from ...errors import BadInput
from ...model.limits import MAX_ALIASED, MAX_NESTING, MAX_VALUES, require_within
from ...model.wording import shown
from ..locations import TOO_DEEP, BadInputAt, KeyPath

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


class _YamlBuilder:
    """Builds from the parser's events, so that depth and aliases are bounded as they come."""

    def __init__(self, text: str) -> None:
        self.events: Iterator[Any] = yaml.parse(text, _LOADER)
        self.lines: dict[KeyPath, int] = {}
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.size = self.aliased = 0

    def document(self) -> Any:
        found = [
            (event.start_mark, self._value(next(self.events), ()))
            for event in self.events
            if isinstance(event, yaml.DocumentStartEvent)
        ]
        found = [(mark, value) for mark, value in found if value is not None]
        if len(found) > 1:
            line = found[1][0].line + 1  # type: ignore[union-attr]
            raise BadInputAt("a second document starts here; keep one in each file", line)
        return found[0][1] if found else None

    def _value(self, event: Any, key_path: KeyPath) -> Any:
        line = event.start_mark.line + 1
        self.lines.setdefault(key_path, line)
        if len(key_path) > MAX_NESTING:
            raise BadInputAt(TOO_DEEP, line)
        if isinstance(event, yaml.AliasEvent):
            return self._alias(str(event.anchor), line)
        before = self.size
        self.size += 1
        require_within(self.size, MAX_VALUES, "values")
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            value = event.value if event.value or event.style else None
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._value(item, (*key_path, n)) for n, item in enumerate(self._items())]
        else:
            value = self._mapping(key_path)
        if event.anchor:
            self.anchors[event.anchor] = value, self.size - before
        return value

    def _items(self) -> Iterator[Any]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield event

    def _mapping(self, key_path: KeyPath) -> dict[str, Any]:
        found: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for event in self._items():
            line = event.start_mark.line + 1
            key = self._value(event, (*key_path, -1))
            if not isinstance(key, str):
                raise BadInputAt(f"a key must be a name, not {shown(key)}", line)
            if key in found:
                raise BadInputAt(f"the key {shown(key)} appears twice; keep one", line)
            self.lines[(*key_path, key)] = line
            value = self._value(next(self.events), (*key_path, key))
            if key == "<<" and isinstance(value, dict) and not getattr(event, "style", None):
                merged |= value
            else:
                found[key] = value
        return merged | found

    def _alias(self, anchor: str, line: int) -> Any:
        if anchor not in self.anchors:
            raise BadInputAt(f"the alias *{anchor} has no finished anchor before it", line)
        value, size = self.anchors[anchor]
        self.size += size
        self.aliased += size
        if self.aliased > MAX_ALIASED:
            raise BadInputAt(
                f"aliases stand for too many values: the limit is {MAX_ALIASED:,}", line
            )
        return value


def parse_yaml(text: str) -> Any:
    try:
        return _YamlBuilder(text).document()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        if "nesting depth" in str(error.problem):  # libyaml reads ahead, and has its own limit.
            raise BadInputAt(TOO_DEEP, line) from None
        cause = f"broken YAML: {error.problem}"
        if error.context_mark:
            cause += f" ({error.context} from line {error.context_mark.line + 1})"
        nearby = "".join(text.split("\n")[max(0, line - 2) : line])
        if "\t" in nearby or "\xa0" in nearby:
            cause += "; use plain spaces, not tabs or no-break spaces"
        raise BadInputAt(cause, line) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, max(0, text.find(chr(error.character)))) + 1
        raise BadInputAt("the line holds a control character; remove it", line) from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise BadInput(f"the key {shown(key)} appears twice in one object; keep one")
        found[key] = value
    return found


def parse_json(text: str) -> Any:
    try:
        document = json.loads(
            text,
            parse_int=str,
            parse_float=str,
            parse_constant=str,
            object_pairs_hook=_without_repeats,
        )
    except json.JSONDecodeError as error:
        raise BadInputAt(
            f"broken JSON at column {error.colno}: {error.msg}", error.lineno
        ) from None
    except RecursionError:
        raise BadInput(TOO_DEEP) from None
    level = [document]
    for _ in range(MAX_NESTING):
        inner = (value.values() if isinstance(value, dict) else value for value in level)
        level = [value for values in inner for value in values if isinstance(value, dict | list)]
    if level:
        raise BadInput(TOO_DEEP)
    return document


def parse_document(text: str) -> Any:
    """JSON where the text starts as JSON does, and YAML otherwise."""
    if not re.match(r'\s*(/[/*]|\{\s*["}/]|\[)', text):
        return parse_yaml(text)
    try:
        return parse_json(text)
    except BadInputAt as as_json:
        try:
            return parse_yaml(text)
        except BadInputAt:
            raise as_json from None


def line_of(text: str, key_path: KeyPath) -> int | None:
    """The line of the value that a key_path leads to, or of the nearest one around it."""
    builder = _YamlBuilder(text)
    try:
        builder.document()
    except (yaml.YAMLError, BadInput):
        return None
    while key_path and key_path not in builder.lines:
        key_path = key_path[:-1]
    return builder.lines.get(key_path)
