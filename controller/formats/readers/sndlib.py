"""SNDlib's native and XML formats. Both give longitude first."""

import re
from collections.abc import Iterator

from ..locations import BadInputAt, at
from .raw import RawNetwork, RawNode, key_of, point_of
from .xml_tree import Element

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


def read_native(text: str) -> RawNetwork:
    title = re.search(r"^# network (\S+)[ \t]*$", text, re.MULTILINE)
    raw = RawNetwork(title[1] if title else "")
    for section, line, entry in _entries(text):
        pattern, form = _ENTRIES[section]
        if not (found := pattern.match(entry)):
            raise BadInputAt(f"an entry of {section} must read {form}", line)
        if section == "NODES":
            with at(line):
                raw.nodes.append(RawNode(found[1], line, point=point_of(found[2], found[3])))
        elif section == "LINKS":
            raw.add_link(found[2], found[3], line, {}, found[1])
        else:
            raw.add_traffic(found[2], found[3], line, found[4])
    return raw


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
        raise BadInputAt(f"the section {section} is never closed; is the file cut short?", opened)


def read_xml(root: Element) -> RawNetwork:
    raw = RawNetwork()
    if any(nodes.attributes.get("coordinatesType") == "pixel" for nodes in root.below("nodes")):
        raw.geographic = False
    for node in root.below("node"):
        with at(node.line):
            point = point_of(node.text_of("x"), node.text_of("y"))
            raw.nodes.append(RawNode(key_of(node.attributes.get("id")), node.line, point=point))
    for link in root.below("link"):
        link_id = link.attributes.get("id", "")
        raw.add_link(link.text_of("source"), link.text_of("target"), link.line, {}, link_id)
    for demand in root.below("demand"):
        source, target = demand.text_of("source"), demand.text_of("target")
        raw.add_traffic(source, target, demand.line, demand.text_of("demandValue"))
    return raw
