"""Reads GNPy's workbook, whose sheet Nodes lists sites, and whose sheet Links lists spans.

As in GNPy's JSON, the nodes are the ROADMs. A site of the type ILA (an in-line amplifier) or FUSED
lies on a link, which is as long as its spans together. A site with no type is an amplifier if it
has two spans. Any site with more or fewer is a ROADM, since light cannot just pass through it.
"""

from collections import defaultdict
from typing import NamedTuple

from ...errors import BadInput
from ...model.limits import MAX_LINKS, require_within
from ...model.values import folded, node_finder, number
from ...model.wording import counted, shown, some
from ..locations import BadInputAt, at
from . import node_table
from .raw import RawNetwork
from .sheets import in_sheet, other_sheets
from .source_file import SourceFile
from .table import TableRow
from .table_lines import TableLine, split_lines
from .workbook import Sheet

#: What GNPy takes a span's length to be if its cell is empty.
_DEFAULT_KM = 80


class _Span(NamedTuple):
    ends: tuple[str, str]
    #: The lengths from Node A to Node Z, and back.
    km: tuple[float, float]
    line: int


def recognises(file: SourceFile) -> bool:
    sheets = {sheet.name: sheet for sheet in file.sheets}
    if "Nodes" not in sheets or "Links" not in sheets:
        return False
    return bool(_header(sheets["Nodes"], "city", "type") and _header(sheets["Links"], "nodez"))


def _header(sheet: Sheet, *titles: str) -> TableLine | None:
    lines = split_lines(sheet.text, "\t")
    return next((x for x in lines if set(titles).issubset(map(folded, x.cells))), None)


def read(file: SourceFile) -> RawNetwork:
    return read_with_opposites(file)[0]


def read_with_opposites(file: SourceFile) -> tuple[RawNetwork, list[int]]:
    """The network, and for each of its `links` the index of the way back over the same spans."""
    sheets = {sheet.name: sheet for sheet in file.sheets}
    raw = RawNetwork("a GNPy workbook", directed=True)
    with in_sheet(sheets["Nodes"]) as text:
        sites = _sites(text)
    with in_sheet(sheets["Links"]):
        spans = _spans(sheets["Links"], sites, raw.remarks)
    spans_at = defaultdict(list)
    for span in spans:
        for end in span.ends:
            spans_at[end].append(span)
    with in_sheet(sheets["Nodes"]):
        for city, (line, cells) in sites.items():
            is_roadm = any(folded(x) == "type" and cells[x].upper() == "ROADM" for x in cells)
            if is_roadm or len(spans_at[city]) != 2:
                raw.add_node(city, line, cells)
        if not raw.nodes:
            raise BadInput("no site has the Type ROADM, and those are the nodes")
    roadms = {node.key for node in raw.nodes}
    index_by_start, ends = {}, []
    for node in raw.nodes:
        for first in spans_at[node.key]:
            end, km, last = _follow(node.key, first, spans_at, roadms)
            index_by_start[node.key, first] = len(raw.links)
            ends.append((end, last))
            raw.add_link(node.key, end, first.line, {"km": km})
    passed = [city for city in sites if city not in roadms]
    if passed:
        count = counted(len(passed), "amplifier or splice site")
        raw.remarks.append(f"joined the spans at {count}: {some(passed)}")
    raw.remarks += other_sheets(file, sheets["Nodes"], sheets["Links"])
    return raw, [index_by_start[end] for end in ends]


def _sites(text: str) -> dict[str, TableRow]:
    """Each site's row, by its City."""
    header, rows, _ = node_table.read_rows(text)
    title = next(cell for cell in header.cells if folded(cell) == "city")
    sites = {}
    for row in rows:
        if row.cells.get(title) in sites:
            raise BadInputAt(f"{shown(row.cells[title])} has two rows; keep one", row.line)
        if title in row.cells:
            sites[row.cells[title]] = row
    return sites


def _spans(sheet: Sheet, sites: dict[str, TableRow], remarks: list[str]) -> list[_Span]:
    header = _header(sheet, "nodea", "nodez")
    if not header:
        raise BadInput("the header has no column 'Node A'")
    titles = [folded(cell) for cell in header.cells]
    # The title stands twice: over the eastward fibre, and over the westward.
    distances = [index for index, title in enumerate(titles) if title.startswith("distance")]
    find_site = node_finder(sites)
    spans, defaulted = [], 0
    for line, cells in split_lines(sheet.text, "\t"):
        cells = cells + [""] * len(titles)
        a, z = cells[titles.index("nodea")], cells[titles.index("nodez")]
        if line <= header.number or not (a or z):
            continue
        east, west, *_ = [cells[index] for index in distances] + ["", ""]
        defaulted += not east
        with at(line):
            east_km = number(east or _DEFAULT_KM, "the distance")
            west_km = number(west or east_km, "the distance")
            spans.append(_Span((find_site(a), find_site(z)), (east_km, west_km), line))
    require_within(len(spans), MAX_LINKS, "links")
    if defaulted:
        remarks.append(f"took {counted(defaulted, 'span')} with no distance as {_DEFAULT_KM} km")
    return spans


def _follow(
    start: str, span: _Span, spans_at: dict[str, list[_Span]], roadms: set[str]
) -> tuple[str, float, _Span]:
    """The next ROADM from `start` along a span, the length of the way there, and its last span."""
    site, km = start, 0.0
    while True:
        near_end = span.ends.index(site)
        site, km = span.ends[1 - near_end], km + span.km[near_end]
        if site in roadms:
            return site, round(km, 6), span
        span = next(other for other in spans_at[site] if other is not span)
