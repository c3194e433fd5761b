r"""Reads a traffic matrix: a square table with targets along the top and sources down the side.

>>> from ...model.values import node_finder
>>> for entry in read_matrix(",A,B\nA,-,2.5\nB,1,-", node_finder(["A", "B"])):
...     print(entry.source, entry.target, entry.volume)
A A 0
A B 2.5
B A 1
B B 0
"""

import csv
from collections.abc import Callable, Iterator
from contextlib import suppress
from io import StringIO
from itertools import islice

from ...errors import BadInput
from ...model.values import number
from ...model.wording import ignore
from ..locations import BadInputAt, at
from .raw import TrafficVolume
from .table import ENDS, Columns, read_table
from .table_lines import TableLine

_COLUMNS: Columns = {**ENDS, "weight": ("weight",)}
#: The header must be among this many first lines. Those above it are titles.
_HEADER_SEARCH_LINES = 10


def read_matrix(text: str, find_node: Callable[[str], str]) -> list[TrafficVolume]:
    """A volume for each cell, or an empty list if the text is not a matrix.

    `find_node` raises BadInput for a name that is no node's.
    """

    def is_node(cell: str) -> bool:
        with suppress(BadInput):
            return bool(find_node(cell))
        return False

    for delimiter in ",;\t":
        for index, header in enumerate(islice(_lines(text, delimiter), _HEADER_SEARCH_LINES)):
            corner, *targets = header.cells
            if is_node(corner):
                break  # The rows have begun, so with this delimiter there is no header.
            may_be_header = not corner or len(targets) > 2 or any(map(is_node, targets[:1]))
            if may_be_header:
                body = list(islice(_lines(text, delimiter), index + 1, None))
                if _rows_match_columns(body, targets):
                    return _volumes(targets, body, delimiter)
    return []


def _lines(text: str, delimiter: str) -> Iterator[TableLine]:
    """The lines that are neither empty nor comments, without their empty last cells."""
    reader = csv.reader(StringIO(text), delimiter=delimiter, skipinitialspace=True)
    with suppress(csv.Error):  # Then it is no matrix, and `read_table` will say what is wrong.
        for cells in reader:
            while cells and not cells[-1].strip():
                cells.pop()
            if cells and not cells[0].startswith("# "):
                yield TableLine(reader.line_num, [cell.strip() for cell in cells])


def _rows_match_columns(body: list[TableLine], targets: list[str]) -> bool:
    """Whether at least two names head both a row and a column, as they do only in a matrix."""
    sources = {line.cells[0].casefold() for line in body}
    return len(sources & {target.casefold() for target in targets}) > 1


def _volumes(targets: list[str], body: list[TableLine], delimiter: str) -> list[TrafficVolume]:
    """The matrix's cells, read by `read_table` so that decimal commas work as in any table."""
    table, original_line = _as_table(targets, body, delimiter)
    try:
        rows = read_table(table, _COLUMNS, ["weight"], targets, ignore)
    except BadInputAt as error:
        line = original_line[error.where] if isinstance(error.where, int) else 0
        raise BadInputAt(str(error), line) from None
    traffic = []
    for row in rows:
        line = original_line[row.line]
        with at(line):
            volume = number(row.cells.get("weight", 0), "a weight")
        traffic.append(TrafficVolume(row.cells["source"], row.cells["target"], line, volume))
    return traffic


def _as_table(targets: list[str], body: list[TableLine], delimiter: str) -> tuple[str, list[int]]:
    """The matrix as rows of source, target and weight, and each row's line in the user's file."""
    table = StringIO()
    writer = csv.writer(table, delimiter=delimiter, lineterminator="\n")
    writer.writerow(_COLUMNS)
    original_line = [0, 0]  # Lines are numbered from 1, and line 1 is the header.
    for line, (source, *cells) in body:
        if len(cells) > len(targets):
            raise BadInputAt(f"the row has {len(cells)} weights for {len(targets)} columns", line)
        for target, cell in zip(targets, cells, strict=False):
            is_blank = not cell.strip("-–")  # People put a dash on the diagonal.
            writer.writerow([source, target, 0 if is_blank else cell])
            original_line.append(line)
    return table.getvalue(), original_line
