"""Finds a table's delimiter and its header, and matches the header's titles to the columns."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from difflib import get_close_matches
from itertools import islice

from ...errors import BadInput
from ...model.values import folded
from ...model.wording import Warn, counted, shown, some
from ..locations import BadInputAt
from .table_lines import BLANKS, TableLine, looks_like_row, split_lines
from .table_numbers import is_number

#: For each column, the titles that it may have, as `folded` spells them. An earlier title wins.
Columns = Mapping[str, tuple[str, ...]]

_SOURCE_TITLES = "source src from origin sourcenode fromnode nodea node1 aend start a u"
_TARGET_TITLES = "target dst dest destination to targetnode tonode nodeb node2 zend end b z v"
#: The two columns that every table has: the nodes at the ends of a link or a demand.
ENDS: Columns = {"source": tuple(_SOURCE_TITLES.split()), "target": tuple(_TARGET_TITLES.split())}

#: Where two delimiters fit equally well, the earlier wins.
_DELIMITERS = ("\t", ";", "|", ",", BLANKS)
#: The header must be among this many first lines.
_HEADER_SEARCH_LINES = 50
#: Without a header, this many first lines decide the delimiter.
_DELIMITER_SAMPLE_LINES = 200
#: An unknown title that is this similar to a known one, from 0 to 1, is refused as a misspelling.
_MISSPELLING_SIMILARITY = 0.79


class NoTable(BadInput):
    """The text is not a table with any delimiter."""


def find_delimiter_and_header(text: str, columns: Columns) -> tuple[str, TableLine | None]:
    """The first delimiter that yields a header, or else the one that yields the most rows."""
    samples = {
        delimiter: list(islice(split_lines(text, delimiter), _DELIMITER_SAMPLE_LINES))
        for delimiter in _DELIMITERS
    }
    for delimiter, lines in samples.items():
        header = _find_header(lines, columns, delimiter)
        if header:
            return delimiter, header
    scores = {delimiter: _score(lines, delimiter) for delimiter, lines in samples.items()}
    best = max(scores, key=lambda delimiter: scores[delimiter])
    if not scores[best]:
        raise NoTable(
            "no row names two nodes; the header should name the columns source and target"
        )
    return best, None


def _find_header(lines: list[TableLine], columns: Columns, delimiter: str) -> TableLine | None:
    rows_have_begun = False
    for line in lines[:_HEADER_SEARCH_LINES]:
        cells = line.cells
        if delimiter == BLANKS and cells[0] == "#":
            cells = cells[1:]  # An edge list has its header in a comment: `# source target km`.
        may_be_prose = delimiter == BLANKS or line.looks_like_comment
        if _is_header(cells, columns, may_be_prose):
            # Below a row, `Start,End` is a link between two nodes. Only `source,target` is not.
            has_standard_titles = {folded(cell) for cell in cells}.issuperset(ENDS)
            if has_standard_titles or not rows_have_begun:
                return TableLine(line.number, cells)
        if not may_be_prose and len(cells) > 2 and looks_like_row(cells):
            rows_have_begun = True
    return None


def _is_header(cells: list[str], columns: Columns, may_be_prose: bool) -> bool:
    """Whether the cells are titles, with one for the source and one for the target."""
    titles = [folded(cell) for cell in cells]
    if any(set(titles).isdisjoint(columns[end]) for end in ENDS):
        return False
    if any(is_number(cell) for cell in cells):
        return False
    ends = [title for title in titles if title in columns["source"] + columns["target"]]
    others = [title for title in titles if title not in ends]
    known = [title for title in others if any(title in each for each in columns.values())]
    # "Links from Oslo to Rome" has both `from` and `to`. Its unknown words show it to be prose.
    unknown_allowed = 1 if ends == titles[:2] else 0
    if may_be_prose and len(others) - len(known) > unknown_allowed:
        return False
    # `A,B` or `Node1,Node2` with no other known title is more likely a link than a header.
    could_be_nodes = all(re.fullmatch(r"(node)?.", title) for title in ends)
    return bool(known) or not could_be_nodes


def _score(lines: list[TableLine], delimiter: str) -> int:
    """How well a delimiter fits: 2 for each row of two nodes, and 3 if a number follows them."""
    score = 0
    for line in lines:
        if line.looks_like_comment or not looks_like_row(line.cells):
            continue
        # Blanks also split `New York,Boston` in two, but leave the real delimiter in a name.
        if delimiter == BLANKS and re.search("[,;|]", line.cells[0] + line.cells[1]):
            continue
        score += min(len(line.cells), 3)
    return score


def column_indexes(header: TableLine, columns: Columns, warn: Warn) -> dict[str, int]:
    """The index in the header of each column that it has. Other titles get a warning."""
    titles = [folded(cell) for cell in header.cells]
    indexes = {}
    for column, accepted in columns.items():
        title = next((each for each in accepted if each in titles), None)
        if title is None:
            continue
        if titles.count(title) > 1:
            raise BadInputAt(f"the column {column} appears twice; keep one", header.number)
        indexes[column] = titles.index(title)
    used = indexes.values()
    unused = [cell for index, cell in enumerate(header.cells) if cell and index not in used]
    missing = {column: accepted for column, accepted in columns.items() if column not in indexes}
    for cell in unused:
        _refuse_misspelt_title(cell, missing, header.number)
    if unused:
        warn(f"ignored {counted(len(unused), 'column')}: {some(map(shown, unused))}")
    return indexes


def _refuse_misspelt_title(cell: str, missing: Columns, line: int) -> None:
    """Refuse a title such as `lenght`, because ignoring it would lose a column that is meant."""
    titles = [title for accepted in missing.values() for title in accepted]
    similar = get_close_matches(folded(cell), titles, n=1, cutoff=_MISSPELLING_SIMILARITY)
    if similar:
        column = next(column for column, accepted in missing.items() if similar[0] in accepted)
        raise BadInputAt(f"unknown column {shown(cell)}; did you mean {column!r}?", line)


def refuse_incomplete_header(lines: list[TableLine], known_nodes: Collection[str]) -> None:
    """Refuse a header such as `sorce,target`, which would otherwise pass for a title or a row."""
    occurrences = Counter(cell for line in lines for cell in line.cells)
    for number, cells in lines[:_HEADER_SEARCH_LINES]:
        if any(is_number(cell) for cell in cells[1:]):
            return  # The rows have begun.
        # A word that occurs again in the table is a node's name, even if it is "source".
        unique = [cell for cell in cells if occurrences[cell] == 1]
        words = {folded(cell) for cell in unique if cell not in known_nodes}
        absent = [end for end in ENDS if end not in words]
        if len(cells) > 1 and len(absent) == 1:
            raise BadInputAt(f"the header has no column {absent[0]!r}, only {some(cells)}", number)
