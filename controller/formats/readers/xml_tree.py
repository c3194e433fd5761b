"""XML as a tree that knows its lines and has no namespaces. Entities are refused."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers.expat import ErrorString

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from ...model.limits import MAX_NESTING, MAX_VALUES, require_within
from ..locations import TOO_DEEP, BadInputAt


@dataclass(slots=True)
class Element:
    tag: str
    attributes: dict[str, str]
    line: int
    children: list[Element] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.pieces).strip()

    def all(self, *tags: str) -> list[Element]:
        """The children with one of these tags."""
        return [child for child in self.children if child.tag in tags]

    def below(self, *tags: str) -> Iterator[Element]:
        """The descendants with one of these tags."""
        for child in self.children:
            if child.tag in tags:
                yield child
            if child.children:
                yield from child.below(*tags)

    def text_of(self, tag: str) -> str | None:
        return next((found.text for found in self.below(tag)), None)


class _XmlBuilder:
    def __init__(self) -> None:
        self.open = [Element("", {}, 0)]
        self.count = 0
        self.parser = DefusedXMLParser(target=self)
        self.expat = self.parser.parser

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag.rpartition("}")[2], attributes, self.expat.CurrentLineNumber)
        if len(self.open) > MAX_NESTING:
            raise BadInputAt(TOO_DEEP, element.line)
        self.count += 1
        require_within(self.count, MAX_VALUES, "elements")
        self.open[-1].children.append(element)
        self.open.append(element)

    def data(self, text: str) -> None:
        self.open[-1].pieces.append(text)

    def end(self, tag: str) -> None:
        self.open.pop()


def parse_xml(text: str) -> Element:
    # The text is decoded already, and expat would refuse a declaration after a blank line.
    text = re.sub(r"\A\s*<\?xml\s[^>]*>", lambda found: "\n" * found[0].count("\n"), text)
    builder = _XmlBuilder()
    try:
        builder.parser.feed(text)
        builder.parser.close()
    except DefusedXmlException:
        line = text.count("\n", 0, max(0, text.find("<!ENTITY"))) + 1
        raise BadInputAt(
            "XML entities are never expanded; write the text out in full", line
        ) from None
    except ParseError as error:
        line, column = error.position
        cause = ErrorString(error.code)
        raise BadInputAt(f"broken XML at column {column + 1}: {cause}", line) from None
    return builder.open[0].children[0]
