"""Parses XML into a tree whose elements know their line numbers, and whose tags have no namespace.

Entity declarations are refused: they could expand without bound, or read another file.
"""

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
    """An XML element, with the number of the line on which it starts."""

    tag: str
    attributes: dict[str, str]
    line: int
    children: list[Element] = field(default_factory=list)
    #: The text directly inside the element, in the chunks in which the parser delivers it.
    text_chunks: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.text_chunks).strip()

    def children_named(self, *tags: str) -> list[Element]:
        """The children with one of these tags."""
        return [child for child in self.children if child.tag in tags]

    def descendants(self, *tags: str) -> Iterator[Element]:
        """The elements at any depth below this one that have one of these tags, in file order."""
        for child in self.children:
            if child.tag in tags:
                yield child
            if child.children:
                yield from child.descendants(*tags)

    def text_of(self, tag: str) -> str | None:
        """The text of the first descendant with this tag, or None if there is none."""
        return next((found.text for found in self.descendants(tag)), None)


class _XmlBuilder:
    """The parser's target: it calls `start`, `data` and `end`, which build the tree."""

    def __init__(self) -> None:
        #: The elements that are not closed yet. The first is a dummy that will hold the root.
        self.open = [Element("", {}, 0)]
        self.count = 0
        self.parser = DefusedXMLParser(target=self)
        self.expat = self.parser.parser

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        local_name = tag.rpartition("}")[2]  # The parser gives "{namespace}name".
        element = Element(local_name, attributes, self.expat.CurrentLineNumber)
        if len(self.open) > MAX_NESTING:
            raise BadInputAt(TOO_DEEP, element.line)
        self.count += 1
        require_within(self.count, MAX_VALUES, "elements")
        self.open[-1].children.append(element)
        self.open.append(element)

    def data(self, text: str) -> None:
        self.open[-1].text_chunks.append(text)

    def end(self, tag: str) -> None:
        self.open.pop()


def parse_xml(text: str) -> Element:
    """The root element, or a BadInputAt with the line at which the XML is broken."""
    # The declaration goes: the text is decoded already, and expat refuses one after a blank line.
    # Its line breaks stay, so that line numbers hold.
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
