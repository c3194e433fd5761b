"""Reads a network from an edge list or a CSV file, which has a row for each link.

Without a header, a row is source, target and an optional length in km. With a header, it may also
give the link's number of wavelengths and its id. The nodes are those that the links name.
"""

import re

from ...model.limits import MAX_LINKS, require_within
from ...model.wording import Warn
from .raw import LENGTH_KEYS, RawNetwork, RawNode
from .table import ENDS, Columns, read_table

_COLUMNS: Columns = {
    **ENDS,
    "km": (*LENGTH_KEYS, "weight"),
    "wavelengths": ("wavelengths",),
    "id": ("id", "linkid"),
}
#: networkx's `write_edgelist` ends each row with a dict, as in `A B {'weight': 80}`.
_ATTRIBUTE_DICT = re.compile(r" \{[^{}\n]*\} *$", re.MULTILINE)
_LENGTH_IN_DICT = re.compile(rf"'(?:{'|'.join(_COLUMNS['km'])})': ([-+.\de]+)")


def read(text: str, warn: Warn) -> RawNetwork:
    # Each link may be listed in both directions, with a blank line after each row.
    require_within(text.count("\n"), 4 * MAX_LINKS, "lines for a list of links")
    text = _ATTRIBUTE_DICT.sub(_length_cell, text)
    raw = RawNetwork()
    nodes: dict[str, RawNode] = {}
    for line, cells in read_table(text, _COLUMNS, ("km", "wavelengths"), (), warn):
        for end in ENDS:
            nodes.setdefault(cells[end], RawNode(cells[end], line))
        raw.add_link(cells["source"], cells["target"], line, cells, cells.get("id", ""))
    raw.nodes = list(nodes.values())
    return raw


def _length_cell(attribute_dict: re.Match[str]) -> str:
    """The cell that replaces networkx's dict: the length in it, or nothing."""
    length = _LENGTH_IN_DICT.search(attribute_dict[0])
    return f" {length[1]}" if length else " "
