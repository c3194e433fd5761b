"""SNDlib's native and XML formats. Both give longitude first."""

import re
from collections.abc import Iterator

from ..values import Flaw, at
from .draft import Draft, Node, key_of, point_of
from .markup import Element

_WORD = r"([^\s()]+)"
_PAIR = rf"\(\s*{_WORD}\s+{_WORD}\s*\)"
#: For each section that we read: an entry's pattern, and its form for a person.
_ENTRIES = {
    "NODES": (re.compile(rf"{_WORD}\s*(?:{_PAIR})?$"), "NAME ( LONGITUDE LATITUDE )"),
    "LINKS": (re.compile(rf"{_WORD}\s*{_PAIR}"), "ID ( SOURCE TARGET ) ..."),
    "DEMANDS": (
        re.compile(rf"{_WORD}\s*{_PAIR}\s*\S+\s+(\S+)"),
        "ID ( SOURCE TARGET ) UNIT VALUE ...",
    ),
}


def read_native(text: str) -> Draft:
    title = re.search(r"^# network (\S+)[ \t]*$", text, re.MULTILINE)
    draft = Draft(title[1] if title else "")
    for section, line, entry in _entries(text):
        pattern, form = _ENTRIES[section]
        if not (found := pattern.match(entry)):
            raise Flaw(f"an entry of {section} must read {form}", line)
        if section == "NODES":
            with at(line):
                draft.nodes.append(Node(found[1], line, point=point_of(found[2], found[3])))
        elif section == "LINKS":
            draft.add_edge(found[2], found[3], line, {}, found[1])
        else:
            draft.add_traffic(found[2], found[3], line, found[4])
    return draft


def _entries(text: str) -> Iterator[tuple[str, int, str]]:
    section, opened = None, 0
    for line, whole_line in enumerate(text.split("\n"), start=1):
        entry = re.sub(r"(^|\s)#.*", "", whole_line).strip()
        if start := re.fullmatch(r"(NODES|LINKS|DEMANDS)\s*\(", entry):
            if section:
                break
            section, opened = start[1], line
        elif entry == ")":
            section = None
        elif entry and section:
            yield section, line, entry
    if section:
        raise Flaw(f"the section {section} is never closed; is the file cut short?", opened)


def read_xml(root: Element) -> Draft:
    draft = Draft()
    if any(nodes.attributes.get("coordinatesType") == "pixel" for nodes in root.below("nodes")):
        draft.geographic = False
    for node in root.below("node"):
        with at(node.line):
            point = point_of(node.text_of("x"), node.text_of("y"))
            draft.nodes.append(Node(key_of(node.attributes.get("id")), node.line, point=point))
    for link in root.below("link"):
        link_id = link.attributes.get("id", "")
        draft.add_edge(link.text_of("source"), link.text_of("target"), link.line, {}, link_id)
    for demand in root.below("demand"):
        source, target = demand.text_of("source"), demand.text_of("target")
        draft.add_traffic(source, target, demand.line, demand.text_of("demandValue"))
    return draft
