r"""Reads a table whose rows each hold two nodes and some numbers: links, demands or traffic.

It takes tables as spreadsheets and people save them: with any common delimiter, with or without a
header, below titles and comments, and with decimal points or decimal commas. Where a table could
be read in two ways, it is refused with the line and a remedy.

    >>> text = "Fibre plant\nFrom;To;Length\nOslo;Bergen;463,5\n"
    >>> read_table(text, {**ENDS, "km": ("km", "length")}, ["km"], (), warn=print)
    skipped 1 line above the table: 'Fibre plant'
    [TableRow(line=3, cells={'source': 'Oslo', 'target': 'Bergen', 'km': '463.5'})]

`table_lines` splits the text, `table_header` finds the columns, and `table_numbers` reads numbers.
"""

import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

from ...model.limits import MAX_VALUES, require_within
from ...model.wording import Warn, counted, shown, some
from ..locations import BadInputAt, at
from .table_header import (
    ENDS,
    Columns,
    NoTable,
    column_indexes,
    find_delimiter_and_header,
    refuse_incomplete_header,
)
from .table_lines import TableLine, looks_like_row, split_lines, without_comments
from .table_numbers import decimal_marks, with_decimal_point

__all__ = ["ENDS", "Columns", "NoTable", "TableRow", "read_table"]

#: A table without a header has the source, the target and at most one more column.
_WIDTH_WITHOUT_HEADER = 3


class TableRow(NamedTuple):
    """A row's line number in the file, and its cells by column. Empty cells are left out."""

    line: int
    cells: dict[str, str]


def read_table(
    text: str, columns: Columns, numeric: Collection[str], known_nodes: Collection[str], warn: Warn
) -> list[TableRow]:
    """The table's rows, each with a source and a target.

    A table without a header is taken to have the first three of `columns`. Numbers in the
    `numeric` columns are rewritten with a decimal point. `known_nodes` holds any node names that
    the caller knows, which help to tell a row from a title or a comment.
    """
    require_within(text.count("\n"), MAX_VALUES, "lines")
    delimiter, header = find_delimiter_and_header(text, columns)
    lines = without_comments(list(split_lines(text, delimiter)), known_nodes)
    if header:
        width = len(header.cells)
        indexes = column_indexes(header, columns, warn)
        lines = _below_header(lines, header, warn)
    else:
        width = _WIDTH_WITHOUT_HEADER
        indexes = {column: index for index, column in enumerate(list(columns)[:width])}
        refuse_incomplete_header(lines, known_nodes)
        lines = _without_preamble(lines, known_nodes, warn)
    rows = [_row(line, indexes, width) for line in lines]
    for column in numeric:
        _rewrite_numbers([row for row in rows if column in row.cells], column, delimiter)
    return rows


def _below_header(lines: list[TableLine], header: TableLine, warn: Warn) -> list[TableLine]:
    """The lines below the header, without the copies of it that joined files contain."""
    _warn_of_skipped([line for line in lines if line.number < header.number], warn)
    return [line for line in lines if line.number > header.number and line.cells != header.cells]


def _without_preamble(
    lines: list[TableLine], known_nodes: Collection[str], warn: Warn
) -> list[TableLine]:
    """Drop what stands above a table with no header: titles, and counts of nodes and links."""
    first = _first_row_index(lines, known_nodes)
    if _starts_with_heading(lines[first:], known_nodes):
        first += 1
    preamble, rows = lines[:first], lines[first:]
    cells = [cell for line in preamble for cell in line.cells]
    counts = [int(cell) for cell in cells if re.fullmatch(r"\d{1,9}", cell)]
    if len(counts) == 2:
        _, links = counts
        if len(rows) not in (links, 2 * links):  # Links may be listed in both directions.
            warn(f"the file announces {links:,} links and lists {len(rows):,}")
    _warn_of_skipped([line for line in preamble if not "".join(line.cells).isdecimal()], warn)
    return rows


def _first_row_index(lines: list[TableLine], known_nodes: Collection[str]) -> int:
    """The index of the first line that may be a row, or the number of lines if none may be."""
    first = next((i for i, line in enumerate(lines) if looks_like_row(line.cells)), len(lines))
    nodes = {*known_nodes, *_end_nodes(lines[first:])}
    # `A,B,far` above the rows is a row with a bad number. To skip it as a title would lose a link.
    while first > 0:
        above = lines[first - 1].cells
        if len(above) != _WIDTH_WITHOUT_HEADER or nodes.isdisjoint(above[:2]):
            break
        first -= 1
    return first


def _starts_with_heading(lines: list[TableLine], known_nodes: Collection[str]) -> bool:
    """Whether the first line only looks like a row, as `My network` and the counts `14 21` do."""
    if len(lines) <= 2 or any(cell in known_nodes for cell in lines[0].cells):
        return False
    top, rest = lines[0].cells, lines[1:]
    nodes = _end_nodes(rest)
    if top == [str(len(nodes)), str(len(rest))] and not nodes.issuperset(top):
        return True
    if not nodes.isdisjoint(top[:2]):
        return False
    if all(len(top) < len(line.cells) for line in rest):
        return True
    if len(top) == 2 and len(rest) > 3:
        raise BadInputAt(
            f"cannot tell whether {shown(' '.join(top))} is a heading or two nodes; "
            "put the header source,target above the first row",
            lines[0].number,
        )
    return False


def _end_nodes(lines: list[TableLine]) -> set[str]:
    """The names in the first two cells of these lines."""
    return {cell for line in lines for cell in line.cells[:2]}


def _warn_of_skipped(lines: list[TableLine], warn: Warn) -> None:
    # `sep=;` is Excel's note of the delimiter, and nothing that the user wrote.
    texts = [" ".join(line.cells) for line in lines if not line.cells[0].startswith("sep=")]
    if texts:
        warn(f"skipped {counted(len(texts), 'line')} above the table: {some(map(shown, texts), 2)}")


def _row(line: TableLine, indexes: Mapping[str, int], width: int) -> TableRow:
    cells = {}
    for column, index in indexes.items():
        if index < len(line.cells) and line.cells[index]:
            cells[column] = line.cells[index]
    if any("\n" in cell for cell in cells.values()):
        raise BadInputAt(
            "a cell runs over the line's end; is a quotation mark left open?", line.number
        )
    if len(line.cells) > width:
        raise BadInputAt(
            f"the row has {len(line.cells)} cells, not {width}; name every column in a header, "
            "and quote any cell that holds the delimiter",
            line.number,
        )
    for end in ENDS:
        if end not in cells:
            raise BadInputAt(f"the row has no {end}; fill it in, or remove the row", line.number)
    return TableRow(line.number, cells)


def _rewrite_numbers(rows: list[TableRow], column: str, delimiter: str) -> None:
    """Rewrite one column's numbers in place, with a decimal point and no thousands marks."""
    marks = decimal_marks(row.cells[column] for row in rows)
    for row in rows:
        with at(row.line):
            row.cells[column] = with_decimal_point(row.cells[column], marks, delimiter)
