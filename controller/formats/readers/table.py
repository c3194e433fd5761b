"""Rows of two nodes and some numbers, as spreadsheets and people save them."""

import csv
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from difflib import get_close_matches
from io import StringIO
from itertools import islice
from typing import NamedTuple
from unicodedata import normalize

from ...errors import BadInput
from ...model.limits import MAX_VALUES, require_within
from ...model.values import folded
from ...model.wording import Warn, counted, shown, some
from ..locations import BadInputAt

#: For each column, the titles that it goes by, as `folded` spells them, the most telling first.
Columns = Mapping[str, tuple[str, ...]]

_SOURCES = "source src from origin sourcenode fromnode nodea node1 aend start a u"
_TARGETS = "target dst dest destination to targetnode tonode nodeb node2 zend end b z v"
ENDS: Columns = {"source": tuple(_SOURCES.split()), "target": tuple(_TARGETS.split())}
#: A space stands for any run of blanks.
_DELIMITERS = "\t;|, "
#: How far down the header is sought, and how many rows decide the delimiter.
_SAMPLE = 50
_NUMERIC = re.compile(r"[-+]?[.,]?\d[\d.,'’\s]*(e[-+]?\d+)?(km)?", re.IGNORECASE)
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_PADDING = re.compile(r"['’\s]|km$", re.IGNORECASE)
#: What a failed formula leaves in its cell. It starts as a comment does, but is a row's.
_SPREADSHEET_ERROR = re.compile(r"#(N/A|DIV/0!|[A-Z]{3,}[!?])")


class NoTable(BadInput):
    """The text is no table at all."""


class Row(NamedTuple):
    line: int
    cells: dict[str, str]


class _Line(NamedTuple):
    number: int
    cells: list[str]

    @property
    def commented(self) -> bool:
        first = self.cells[0]
        return first.startswith(("#", "//")) and not _SPREADSHEET_ERROR.fullmatch(first)


def read_table(
    text: str, columns: Columns, numeric: Collection[str], known: Collection[str], warn: Warn
) -> list[Row]:
    """The rows, with each numeric cell respelt with a decimal point. Empty cells are left out.

    Without a header, the cells are the first three columns. `known` holds names that are
    nodes even though they start as a comment does.
    """
    require_within(text.count("\n"), MAX_VALUES, "lines")
    delimiter, header = _layout(text, columns)
    lines = _without_comments(list(_split(text, delimiter)), known)
    if header:
        places = _places(header, columns, warn)
        _report_skipped([line for line in lines if line.number < header.number], warn)
        lines = [
            line for line in lines if line.number > header.number and line.cells != header.cells
        ]
        width = len(header.cells)
    else:
        places = {column: place for place, column in enumerate(list(columns)[:3])}
        _refuse_half_a_header(lines, known)
        lines, width = _without_preamble(lines, known, warn), 3
    rows = [_row(line, places, width) for line in lines]
    for column in numeric:
        _respell([row for row in rows if column in row.cells], column, delimiter)
    return rows


def _split(text: str, delimiter: str) -> Iterator[_Line]:
    """The lines that hold something, less their empty last cells."""
    if delimiter == " ":
        text = re.sub(r"[ \t\xa0]+#[ \t].*", "", re.sub(r"[ \t\xa0]+", " ", text))
    # A quotation mark in a comment opens no cell.
    source = (line.replace('"', "") if line.startswith("# ") else line for line in StringIO(text))
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            cells = [re.sub(r'^="(.*)"$', r"\1", cell.strip()) for cell in cells]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield _Line(number, cells)
            number = reader.line_num + 1
    except csv.Error:
        raise BadInputAt("a cell is too long; is a quotation mark left open?", number) from None


def _layout(text: str, columns: Columns) -> tuple[str, _Line | None]:
    """The delimiter that yields a header, or else the one that yields the most sound rows."""
    samples = {each: list(islice(_split(text, each), 4 * _SAMPLE)) for each in _DELIMITERS}
    for delimiter, lines in samples.items():
        among_rows = False
        for line in lines[:_SAMPLE]:
            cells = line.cells[1:] if delimiter == " " and line.cells[0] == "#" else line.cells
            plain = {folded(cell) for cell in cells}.issuperset(ENDS)
            if _is_header(cells, columns, delimiter, line.commented) and (plain or not among_rows):
                return delimiter, _Line(line.number, cells)
            if len(cells) > 2 and _is_sound(cells) and not line.commented and delimiter != " ":
                among_rows = True

    def score(delimiter: str) -> int:
        lines = samples[delimiter]
        return sum(
            min(len(line.cells), 3)
            for line in lines
            if _is_sound(line.cells) and not line.commented
            if delimiter != " " or not re.search("[,;|]", "".join(line.cells[:2]))
        )

    best = max(_DELIMITERS, key=score)
    if not score(best):
        raise NoTable(
            "no row names two nodes; the header should name the columns source and target"
        )
    return best, None


def _is_header(cells: list[str], columns: Columns, delimiter: str, commented: bool) -> bool:
    titles = [folded(cell) for cell in cells]
    ends = [title for title in titles if title in columns["source"] + columns["target"]]
    if not all(set(titles) & set(columns[end]) for end in ENDS):
        return False
    others = [title for title in titles if title not in ends]
    recognised = [title for title in others if any(title in each for each in columns.values())]
    if any(_NUMERIC.fullmatch(cell) for cell in cells) or (
        (delimiter == " " or commented) and len(others) > len(recognised) + (ends == titles[:2])
    ):
        return False
    # `A,B` or `Node1,Node2` with nothing more is likelier a link than a header.
    return bool(recognised) or not all(re.fullmatch(r"(node)?.", title) for title in ends)


def _is_sound(cells: list[str]) -> bool:
    """Whether these could be two nodes and perhaps a number."""
    return len(cells) >= 2 and all(cells[:2]) and all(map(_NUMERIC.fullmatch, cells[2:3]))


def _without_comments(lines: list[_Line], known: Collection[str]) -> list[_Line]:
    names = {*known, *(cell for line in lines for cell in line.cells[1:2] if cell != "#")}
    return [line for line in lines if not line.commented or line.cells[0] in names]


def _places(header: _Line, columns: Columns, warn: Warn) -> dict[str, int]:
    """Where each column is. A title that is nearly one of ours is taken for a slip."""
    titles = [folded(cell) for cell in header.cells]
    places = {}
    for column, names in columns.items():
        if title := next((each for each in names if each in titles), None):
            if titles.count(title) > 1:
                raise BadInputAt(f"the column {column} appears twice; keep one", header.number)
            places[column] = titles.index(title)
    missing = [name for column in columns if column not in places for name in columns[column]]
    unused = [cell for at, cell in enumerate(header.cells) if cell and at not in places.values()]
    for cell in unused:
        if near := get_close_matches(folded(cell), missing, n=1, cutoff=0.79):
            column = next(column for column in columns if near[0] in columns[column])
            raise BadInputAt(
                f"unknown column {shown(cell)}; did you mean {column!r}?", header.number
            )
    if unused:
        warn(f"ignored {counted(len(unused), 'column')}: {some(map(shown, unused))}")
    return places


def _refuse_half_a_header(lines: list[_Line], known: Collection[str]) -> None:
    """A header with one end misspelt or missing must not pass for a title or a row."""
    seen = Counter(cell for line in lines for cell in line.cells)
    for number, cells in lines[:_SAMPLE]:
        if any(map(_NUMERIC.fullmatch, cells[1:])):
            return
        titles = {folded(cell) for cell in cells if cell not in known and seen[cell] == 1}
        if len(cells) > 1 and len(absent := [end for end in ENDS if end not in titles]) == 1:
            raise BadInputAt(f"the header has no column {absent[0]!r}, only {some(cells)}", number)


def _without_preamble(lines: list[_Line], known: Collection[str], warn: Warn) -> list[_Line]:
    """Drop what stands above a table with no header: titles, and counts of nodes and links."""
    first = next((at for at, line in enumerate(lines) if _is_sound(line.cells)), len(lines))
    nodes = {*known, *(cell for line in lines[first:] for cell in line.cells[:2])}
    while first and len(above := lines[first - 1].cells) == 3 and not nodes.isdisjoint(above[:2]):
        first -= 1  # No title, but a row with a bad number.
    if len(lines) - first > 2 and not any(cell in known for cell in lines[first].cells):
        top, rest = lines[first].cells, [line.cells for line in lines[first + 1 :]]
        names = {name for cells in rest for name in cells[:2]}
        counts = top == [str(len(names)), str(len(rest))] and not names.issuperset(top)
        if counts or (names.isdisjoint(top[:2]) and len(top) < min(map(len, rest))):
            first += 1
        elif names.isdisjoint(top[:2]) and len(top) == 2 and len(rest) > 3:
            raise BadInputAt(
                f"cannot tell whether {shown(' '.join(top))} is a heading or two nodes; "
                "put the header source,target above the first row",
                lines[first].number,
            )
    preamble, lines = lines[:first], lines[first:]
    stated = [
        int(cell) for _, cells in preamble for cell in cells if re.fullmatch(r"\d{1,9}", cell)
    ]
    if len(stated) == 2 and len(lines) not in (stated[1], 2 * stated[1]):
        warn(f"the file announces {stated[1]:,} links and lists {len(lines):,}")
    _report_skipped([line for line in preamble if not "".join(line.cells).isdecimal()], warn)
    return lines


def _report_skipped(lines: list[_Line], warn: Warn) -> None:
    texts = [" ".join(line.cells) for line in lines if not line.cells[0].startswith("sep=")]
    if texts:
        warn(f"skipped {counted(len(texts), 'line')} above the table: {some(map(shown, texts), 2)}")


def _row(line: _Line, places: Mapping[str, int], width: int) -> Row:
    if any("\n" in line.cells[at] for at in places.values() if at < len(line.cells)):
        raise BadInputAt(
            "a cell runs over the line's end; is a quotation mark left open?", line.number
        )
    if len(line.cells) > width:
        raise BadInputAt(
            f"the row has {len(line.cells)} cells, not {width}; name every column in a header, "
            "and quote any cell that holds the delimiter",
            line.number,
        )
    cells = {key: line.cells[at] for key, at in places.items() if line.cells[at : at + 1] > [""]}
    for end in ENDS:
        if end not in cells:
            raise BadInputAt(f"the row has no {end}; fill it in, or remove the row", line.number)
    return Row(line.number, cells)


def _respell(rows: list[Row], column: str, delimiter: str) -> None:
    """A column has one decimal mark. `1,234` is read only where its other numbers show which."""
    typed = [_PADDING.sub("", normalize("NFKC", row.cells[column])) for row in rows]
    marks = {mark for text in typed if (mark := _decimal_mark(text))}
    for row, text in zip(rows, typed, strict=True):
        if not _NUMERIC.fullmatch(text):
            continue
        mark = _decimal_mark(text)
        if not mark and len(marks) == 1:
            (mark,) = marks
        elif _AMBIGUOUS.fullmatch(text) and ("," in text or delimiter == ";" or marks):
            decimal = text.replace(",", ".")
            decimal = f"{float(decimal):g}" if text.endswith("0") else f"{decimal}0"
            raise BadInputAt(
                f"{shown(text)} may have a decimal mark or a thousands mark; "
                f"write {re.sub('[.,]', '', text)} or {decimal}",
                row.line,
            )
        integer, point, fraction = text.partition(mark or ".")
        if re.fullmatch(r"[-+]?(\d*|\d{1,3}([.,]\d{2,3})*[.,]\d{3})", integer) or "e" in integer:
            row.cells[column] = re.sub("[.,]", "", integer) + (point and ".") + fraction


def _decimal_mark(text: str) -> str | None:
    """The decimal mark that this number shows its writer to use, if it shows one."""
    found = re.findall("[.,]", text)
    if not found or _AMBIGUOUS.fullmatch(text):
        return None
    if len(found) > 1 and len(set(found)) == 1:
        return "," if found[0] == "." else "."
    return str(found[-1])
