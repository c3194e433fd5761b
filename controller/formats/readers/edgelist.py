"""RawLink lists and CSV: a row for each link, with or without a header."""

import re

from ...model.limits import MAX_LINKS, require_within
from ...model.wording import Warn
from .raw import LENGTHS, RawNetwork, RawNode
from .table import ENDS, Columns, read_table

_COLUMNS: Columns = {
    **ENDS,
    "km": (*LENGTHS, "weight"),
    "wavelengths": ("wavelengths",),
    "id": ("id", "linkid"),
}
#: networkx's `write_edgelist` ends each row with a dict.
_DICT = re.compile(r" \{[^{}\n]*\} *$", re.MULTILINE)
_LENGTH = re.compile(rf"'(?:{'|'.join(_COLUMNS['km'])})': ([-+.\de]+)")


def read(text: str, warn: Warn) -> RawNetwork:
    require_within(text.count("\n"), 4 * MAX_LINKS, "lines for a list of links")
    text = _DICT.sub(lambda row: " " + "".join(_LENGTH.findall(row[0])[:1]), text)
    raw = RawNetwork()
    nodes: dict[str, RawNode] = {}
    for line, cells in read_table(text, _COLUMNS, ("km", "wavelengths"), (), warn):
        for end in ENDS:
            nodes.setdefault(cells[end], RawNode(cells[end], line))
        raw.add_link(cells["source"], cells["target"], line, cells, cells.get("id", ""))
    raw.nodes = list(nodes.values())
    return raw
