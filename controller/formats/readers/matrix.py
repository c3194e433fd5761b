"""Square tables of traffic, with nodes along the top and down the side."""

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

_COLUMNS: Columns = {**ENDS, "weight": ("weight",)}
#: How far down the heading is sought.
_TITLES = 10


def read_matrix(text: str, node: Callable[[str], str]) -> list[TrafficVolume]:
    """A volume for each cell, or none if the table is not square."""

    def is_node(cell: str) -> bool:
        with suppress(BadInput):
            return bool(node(cell))
        return False

    for delimiter in ",;\t":
        for top, (_, (corner, *heads)) in enumerate(islice(_lines(text, delimiter), _TITLES)):
            if is_node(corner):
                break
            if any(map(is_node, heads[:1])) or len(heads) > 2 or not corner:
                body = list(islice(_lines(text, delimiter), top + 1, None))
                labels = {cells[0].casefold() for _, cells in body}
                if len(labels & set(map(str.casefold, heads))) > 1:
                    return _unfolded(heads, body, delimiter)
    return []


def _lines(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(StringIO(text), delimiter=delimiter, skipinitialspace=True)
    with suppress(csv.Error):  # Then it is no square table, and the other reader says why.
        for cells in reader:
            while cells and not cells[-1].strip():
                cells.pop()
            if cells and not cells[0].startswith("# "):
                yield reader.line_num, [cell.strip() for cell in cells]


def _unfolded(
    heads: list[str], body: list[tuple[int, list[str]]], delimiter: str
) -> list[TrafficVolume]:
    """One row for each cell, through the reader of tables, which knows how numbers are spelt."""
    long, origins = StringIO(), [0, 0]
    writer = csv.writer(long, delimiter=delimiter, lineterminator="\n")
    writer.writerow(_COLUMNS)
    for line, (source, *cells) in body:
        if len(cells) > len(heads):
            raise BadInputAt(f"the row has {len(cells)} weights for {len(heads)} columns", line)
        for target, cell in zip(heads, cells, strict=False):
            writer.writerow([source, target, cell if cell.strip("-–") else 0])
            origins.append(line)
    try:
        rows = read_table(long.getvalue(), _COLUMNS, ["weight"], heads, ignore)
    except BadInputAt as error:
        raise BadInputAt(
            str(error), origins[error.where] if isinstance(error.where, int) else 0
        ) from None
    traffic = []
    for line, row in rows:
        with at(origins[line]):
            volume = number(row.get("weight", 0), "a weight")
        traffic.append(TrafficVolume(row["source"], row["target"], origins[line], volume))
    return traffic
